#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The option, the switch and the tables, on a machine that is short of memory as a whole.
# flavours: guest
# guest: --icount --memory 256 --append dulo.enable=on --append dulo_boot=1
# guest: --icount --memory 256 --append dulo.enable=maybe --append dulo_boot=0

# shellcheck source=selftests/dulo/lib.sh
. ./lib.sh

# From the kernel's command line.
dulo_boot=${dulo_boot:-}

the_command_line() {
	check enabled "$(cat $dulo/enabled)" = "$dulo_boot"
	check "log lines" "$(dmesg | grep -c 'dulo\.enable: bad value.*expected .')" = \
		$((1 - dulo_boot))
}

the_switch() {
	turn 0
	for word in on:1 n:0 1:1; do
		echo "${word%:*}" >$dulo/enabled
		refused sh -c "echo maybe >$dulo/enabled"
		check "after ${word%:*}" "$(cat $dulo/enabled)" = "${word#*:}"
	done
	check table_kb "$(cat $dulo/table_kb)" -gt 0
	echo 0 >$dulo/enabled
	check "table_kb when off" "$(cat $dulo/table_kb)" = 0
}

# large_disk MIB: of zeroes, and kept open so that its page cache stays.
large_disk() {
	new_null_disk "dulo$1" "size=$1"
	echo 1 >"$sys/queue/rotational"
	exec 3<"$dev"
}

kswapd_spares_them() {
	use_lru "$1"
	new_files one:64
	large_disk 256
	turn 1
	pages scatter "$mnt/one" 32
	dd if="$dev" of=/dev/null bs=64k status=none
	between "% of the scattered pages" "$(pages resident "$mnt/one" 32)" 95 100
}

compaction_takes_the_marks_along() {
	new_files one:64 long:8
	large_disk 256
	turn 1
	pages scatter "$mnt/one" 32
	pages scan "$mnt/long"
	rm "$mnt/long"
	moved=$(sed -n 's/^pgmigrate_success //p' /proc/vmstat)
	echo 1 >/proc/sys/vm/compact_memory || skip "no compaction"
	check moved $(($(sed -n 's/^pgmigrate_success //p' /proc/vmstat) - moved)) -gt 100
	dd if="$dev" of=/dev/null bs=64k status=none
	between "% of the scattered pages" "$(pages resident "$mnt/one" 32)" 95 100
}

# Lone pages in all of RAM are the worst case for both tables.
the_tables_are_small_and_shrink() {
	large_disk 512
	turn 1
	ram_kb=$(awk '$1 == "MemTotal:" { print $2 }' /proc/meminfo)
	pages litter "$dev" 2
	between table_kb "$(cat $dulo/table_kb)" $((ram_kb / 400)) $((ram_kb / 200))

	pages hold $(($(awk '$1 == "MemAvailable:" { print $2 }' /proc/meminfo) / 1024 - 8))
	check extents_shrunk "$(count extents_shrunk)" -gt 0
	# The marks, the trays and the bank stay, and take 0.17% of RAM.
	between "table_kb after pressure" "$(cat $dulo/table_kb)" 0 $((ram_kb / 500))
}

case $dulo_boot in
1) run_cases the_command_line the_switch "kswapd_spares_them classic" "kswapd_spares_them mglru" ;;
0) run_cases the_command_line compaction_takes_the_marks_along the_tables_are_small_and_shrink ;;
*) run_cases the_switch ;;
esac
