#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Which pages stay in a small memory cgroup. A bank is 1/64 of RAM, and has to fit in it.
# flavours: guest
# guest: --icount --memory 256 --append testdrive_virtual_time=1

# shellcheck source=selftests/dulo/lib.sh
. ./lib.sh

needs_virtual_time

# Every 64th page of 16 MiB is a set of 64.
set_up() {
	use_lru "$1"
	new_files one:16 two:16 long:36
	new_cgroup small 12
	turn 1
}

# outlast_a_scan LRU scatter|fault
outlast_a_scan() {
	set_up "$1"
	pages "$2" "$mnt/one" 64
	pages scan "$mnt/long"
	between "% of the scattered pages" "$(pages resident "$mnt/one" 64)" 95 100
}

# beside_an_ssd LRU MIB STEP: every STEPth page of a hard disk's file has been read.
# The SSD is $dev, and kept open so that its page cache stays.
beside_an_ssd() {
	use_lru "$1"
	new_files one:4
	new_null_disk dulo-ssd "size=$2" blocksize=4096
	exec 3<"$dev"
	new_cgroup small 12
	turn 1
	pages scatter "$mnt/one" "$3"
}

scan_ssd() {
	in_cgroup dd if="$dev" of=/dev/null bs=64k status=none
}

read_ssd_by_pages() {
	pages litter "$dev" 1
}

write_ssd() {
	in_cgroup dd if=/dev/zero of="$dev" bs=64k count=384 conv=fsync status=none
}

# outlast_an_ssd LRU COMMAND
outlast_an_ssd() {
	beside_an_ssd "$1" 24 16
	$2
	between "% of the scattered pages" "$(pages resident "$mnt/one" 16)" 95 100
}

sectors_read() {
	awk '{ print $3 }' "$sys/stat"
}

# The loop fits once the idle pages have gone. Their credit alone would last 32 trips.
a_loop_on_an_ssd_is_let_in() {
	beside_an_ssd "$1" 11 2
	for _ in $(seq 8); do
		before=$(sectors_read)
		scan_ssd
	done
	check pages_spared "$(count pages_spared)" -gt 0
	check "sectors read in the last pass" $(($(sectors_read) - before)) = 0
}

swap_on_an_ssd_is_left_alone() {
	use_lru "$1"
	new_files one:1
	new_drive ram --size 24M --depth 8 --pin
	mkswap "$dev" >/dev/null
	swapon "$dev"
	defer "swapoff $dev"
	turn 1
	pages scatter "$mnt/one" 64
	new_cgroup small 4
	pages swap 5 64 >/dev/null
	check "KiB swapped in" "$(drive read_kb)" -gt 10000
	check pages_spared "$(count pages_spared)" = 0
}

only_where_the_disk_seeks_and_while_on() {
	set_up "$1"
	for state in 0:1 1:0; do
		echo "${state%:*}" >"$sys/queue/rotational"
		turn "${state#*:}"
		pages scatter "$mnt/one" 64
		pages scan "$mnt/long"
		check "% kept with rotational:enabled $state" "$(pages resident "$mnt/one" 64)" = 0
		check pages_noted "$(count pages_noted)" = 0
	done
}

idle_pages_age_out_and_used_ones_do_not() {
	set_up "$1"
	pages scatter "$mnt/two" 64
	# 32 trips at most, at three to a scan.
	for scan in $(seq 13); do
		pages scatter "$mnt/one" 64
		pages scan "$mnt/long"
		check "% of the used set" "$(pages resident "$mnt/one" 64)" -ge 95
		[ "$scan" != 2 ] || check "% of the idle set" "$(pages resident "$mnt/two" 64)" -ge 95
	done
	check "% of the idle set at last" "$(pages resident "$mnt/two" 64)" = 0
	check pages_aged "$(count pages_aged)" -ge 64
	check pages_renewed "$(count pages_renewed)" -ge 640
}

# A scan in another cgroup has no cheap pages to give to this one.
random_reads_are_left_alone() {
	set_up "$1"
	pages scan "$mnt/one"
	new_cgroup random 8
	turn 1
	pages scatter "$mnt/long" 2
	check "pages reclaimed" "$(sed -n 's/^pgsteal //p' "$cgroup/memory.stat")" -gt 1000
	cgroup=/sys/fs/cgroup/dulo-small
	pages scan "$mnt/two"
	cgroup=/sys/fs/cgroup/dulo-random
	before=$(count pages_spared)
	pages scatter "$mnt/one" 2
	check pages_noted "$(count pages_noted)" -gt 8000
	check pages_spared $(($(count pages_spared) - before)) = 0
}

spared_pages_give_way_to_a_task() {
	set_up "$1"
	pages scatter "$mnt/one" 16
	pages scan "$mnt/long"
	check "% of the scattered pages" "$(pages resident "$mnt/one" 16)" -ge 50
	echo 0 >"$cgroup/memory.swap.max"
	echo 11700K >"$cgroup/memory.max"
	pages hold 11
	check "% after the task" "$(pages resident "$mnt/one" 16)" -le 40
	check OOMs "$(sed -n 's/^oom //p' "$cgroup/memory.events")" = 0
}

mapped_ones_give_way_too() {
	set_up "$1"
	echo 0 >"$cgroup/memory.swap.max"
	pages crowd "$mnt/long" 11
	between pages_spared "$(count pages_spared)" 288 1000000
	check OOMs "$(sed -n 's/^oom //p' "$cgroup/memory.events")" = 0
}

# With a TTL, MGLRU kills when the oldest generation is young.
a_ttl_stops_it_under_mglru() {
	set_up "$1"
	[ -e $mglru ] || skip "no MGLRU"
	set_for_now "${mglru%/*}/min_ttl_ms" 10
	pages scatter "$mnt/one" 64
	pages scan "$mnt/long"
	if [ "$1" = mglru ]; then
		check pages_spared "$(count pages_spared)" = 0
	else
		check pages_spared "$(count pages_spared)" -ge 64
	fi
}

anonymous_pages_outlast_a_sweep_of_swap() {
	use_lru "$1"
	seeking_drive 96
	mkswap "$dev" >/dev/null
	swapon "$dev"
	defer "swapoff $dev"
	new_cgroup small 12
	turn 0
	between "% without DULO" "$(pages swap 24 64)" 0 10
	turn 1
	between "% with it" "$(pages swap 24 64)" 80 100
}

under_both "outlast_a_scan scatter" "outlast_a_scan fault" only_where_the_disk_seeks_and_while_on \
	idle_pages_age_out_and_used_ones_do_not random_reads_are_left_alone \
	spared_pages_give_way_to_a_task mapped_ones_give_way_too a_ttl_stops_it_under_mglru \
	anonymous_pages_outlast_a_sweep_of_swap "outlast_an_ssd scan_ssd" \
	"outlast_an_ssd read_ssd_by_pages" "outlast_an_ssd write_ssd" a_loop_on_an_ssd_is_let_in \
	swap_on_an_ssd_is_left_alone
