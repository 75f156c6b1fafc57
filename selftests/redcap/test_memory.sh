#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The memory limit, failing allocations, and swap on the cached disk.
# guest: --memory 384

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# Touch every segment of the first $1 MiB.
flood() {
	step=$(($(get segment_kb | sed s/auto/128/) * 2))
	io scan 0 8 0 $step $(($1 * 2048 / step))
}

# within_the_limit SEGMENT_KB
within_the_limit() {
	new_drive ram
	turn_on
	put segment_kb "$1"
	for mb in 16 1; do
		put cache_mb $mb
		check "after the cut" "$(count memory_kb)" -le $((mb * 1024 * 102 / 100))
		flood 32
		# The page that was read is freed, but may still count for bookkeeping.
		between "memory_kb of $mb MiB" "$(count memory_kb)" $((mb * 1024 * 7 / 8)) \
			$((mb * 1024 * 102 / 100))
	done
	put mode off
	counts memory_kb 0
}

# What the system has free, with the per-CPU lists that meminfo leaves out.
free_kb() {
	echo 1 >/proc/sys/vm/stat_refresh
	awk '$1 == "nr_free_pages" || $1 == "count:" { pages += $2 } END { print pages * 4 }' \
		/proc/zoneinfo
}

the_system_agrees_with_memory_kb() {
	own_machine
	new_drive ram --size 128M --depth 1
	turn_on
	flood 128
	held=$(count memory_kb)
	check memory_kb "$held" -gt 60000
	before=$(free_kb)
	put mode off
	between "KiB freed by turning 64 MiB off" $(($(free_kb) - before)) \
		$((held * 98 / 100)) $((held * 102 / 100))
}

the_shrinker_gives_it_back() {
	cached_drive
	warm
	echo 2 >/proc/sys/vm/drop_caches
	counts memory_kb 0
}

# failing failslab|fail_page_alloc: in this case's processes, if they cannot wait.
failing() {
	own_machine
	knobs=/sys/kernel/debug/$1
	[ -d "$knobs" ] || skip "no $1"
	cached_drive
	defer "echo 0 >$knobs/probability"
	echo 0 >"$knobs/verbose"
	echo Y >"$knobs/task-filter"
	echo -1 >"$knobs/times"
	[ ! -e "$knobs/min-order" ] || echo 0 >"$knobs/min-order"
	echo 1 >/proc/self/make-it-fail

	echo 100 >"$knobs/probability"
	io scan 0 8 1 8 64
	counts bypassed 64 hits 0
	eventually prints 0 count memory_kb

	echo "$2" >"$knobs/probability"
	../testdrive/stress "$dev" 6 500 3
	echo 0 >"$knobs/probability"
	check hits "$(count hits)" -gt 0
	counts fill_errors 0
	put mode off
	eventually prints 0 count memory_kb
}

swap_on_the_cached_disk() {
	own_machine
	new_drive ram --size 96M --depth 8 --pin
	io partition 16384 180224
	mkswap "${dev}p1" >/dev/null
	swapon "${dev}p1"
	defer "swapoff ${dev}p1"
	turn_on

	../testdrive/stress "$dev" 4 1500 4 &
	./hog 10
	wait $!
	between "pages swapped in" "$(awk '$1 == "pswpin" { print $2 }' /proc/vmstat)" 1000 10000000
	check hits "$(count hits)" -gt 0
}

run_cases "within_the_limit 32" "within_the_limit 128" "within_the_limit 1024" \
	the_system_agrees_with_memory_kb the_shrinker_gives_it_back "failing failslab 20" \
	"failing fail_page_alloc 2" swap_on_the_cached_disk
