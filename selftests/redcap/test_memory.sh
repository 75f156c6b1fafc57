#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The memory limits, cgroups, failing allocations, and swap on the cached disk.
# guest: --memory 384

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# flood MIB [WRAPPER...]: buy every segment up to there. The second read in each
# waits for it, so that the reader does not outrun the sweeps.
flood() {
	step=$(get segment_kb | sed s/auto/128/) mib=$1
	shift
	"$@" ./blkio "$dev" scan 0 8 0 "$step" $((mib * 2048 / step))
}

# holds LEAST_KIB MOST_KIB [DISK...]: together.
holds() {
	least=$1 most=$2 held=0
	shift 2
	[ $# -gt 0 ] || set -- "$disk"
	for name; do
		held=$((held + $(cat "/sys/block/$name/redcap/stats/memory_kb")))
	done
	[ $held -ge "$least" ] && [ $held -le "$most" ]
}

# large_drive [OPTION...]: the largest segments are the quickest to fill memory with.
large_drive() {
	new_drive ram "$@"
	turn_on
	put segment_kb 1024
}

# within_the_limit SEGMENT_KB
within_the_limit() {
	new_drive ram
	turn_on
	put segment_kb "$1"
	for mb in 8 1; do
		put cache_mb $mb
		eventually holds 0 $((mb * 1024 * 102 / 100))
		flood $((mb + 2))
		eventually holds $((mb * 1024 * 3 / 4)) $((mb * 1024 * 102 / 100))
	done
	put mode off
	eventually prints 0 count memory_kb
}

two_disks_share_the_total() {
	set_total 16
	new_drive ram
	first=$disk
	large_drive
	second=$disk
	flood 24
	eventually holds 10000 16384

	# The first to come gives up what it does not use, and the next gets that.
	eventually holds 10000 12288
	use_disk "$first"
	exec 8<&9
	turn_on
	put segment_kb 1024
	flood 24
	eventually holds 2000 16384
	holds 8192 16384 "$first" "$second" || fail "both hold $held KiB"

	echo 4 >$total_mb
	eventually holds 0 4096 "$first" "$second"
}

# What the system has free, with the per-CPU lists that meminfo leaves out.
free_kb() {
	echo 1 >/proc/sys/vm/stat_refresh
	awk '$1 == "nr_free_pages" || $1 == "count:" { pages += $2 } END { print pages * 4 }' \
		/proc/zoneinfo
}

# What counts as available without being free.
reclaimable_kb() {
	echo 1 >/proc/sys/vm/stat_refresh
	awk '{ kb[$1] = $2 } END { print kb["MemAvailable:"] - kb["MemFree:"] }' /proc/meminfo
}

the_system_agrees_with_memory_kb() {
	set_total 128
	large_drive --depth 1
	flood 64
	eventually holds 64000 66000
	free=$(free_kb) reclaimable=$(reclaimable_kb)
	put mode off
	between "KiB freed by turning 64 MiB off" $(($(free_kb) - free)) \
		$((held * 97 / 100)) $((held * 103 / 100))
	# The kernel holds back up to the low watermark.
	between "KiB that were available" $((reclaimable - $(reclaimable_kb))) \
		$((held * 90 / 100)) $((held * 103 / 100))
}

is_shrunk() {
	echo 2 >/proc/sys/vm/drop_caches
	prints 0 count memory_kb
}

the_shrinker_gives_it_back() {
	cached_drive
	warm
	eventually is_shrunk
}

charged_kb() {
	echo $(($(cat "$group/memory.current") / 1024))
}

# reclaimed_to KIB
reclaimed_to() {
	echo 64M 2>/dev/null >"$group/memory.reclaim" || true
	[ "$(charged_kb)" -le "$1" ]
}

pages_belong_to_the_readers_cgroup() {
	new_group reader memory
	large_drive
	flood 16 in_group
	io scan 65536 8 0 1024 8
	eventually holds 20000 21000
	between "KiB charged" "$(charged_kb)" 16000 18500

	# The other reader's stay.
	eventually reclaimed_to 1500
	between memory_kb "$(count memory_kb)" 4000 4200
}

a_tight_cgroup_kills_nobody() {
	new_group tight memory
	echo 8M >"$group/memory.max"
	large_drive
	flood 32 in_group
	between hits "$(count hits)" 16 32
	eventually holds 2048 8192

	# This fits only in place of the cache.
	in_group dd if=/dev/zero of=/dev/null bs=6M count=1 status=none
	check "OOM events" "$(awk '/^oom/ { n += $2 } END { print n }' "$group/memory.events")" = 0
	counts fill_errors 0
}

a_cgroup_is_removed_while_it_owns_pages() {
	new_group parent memory
	parent=$group group=$group/child
	echo +memory >"$parent/cgroup.subtree_control"
	mkdir "$group"
	defer "[ ! -d $group ] || rmdir $group"
	cached_drive
	in_group ./blkio "$dev" scan 0 8 1 128 64
	rmdir "$group"
	io scan 8 8 1 256 32
	counts misses 32 hits 64

	# Its parent has them now, and nothing keeps the dead cgroup.
	group=$parent
	between "KiB charged" "$(charged_kb)" 3700 6000
	eventually reclaimed_to 1500
	eventually prints 0 count memory_kb
	eventually grep -qx 'nr_dying_descendants 0' "$parent/cgroup.stat"
}

# failing failslab|fail_page_alloc PERCENT: of the allocations that cannot wait.
# In all tasks, as any worker may be the one that fetches.
failing() {
	own_machine
	knobs=/sys/kernel/debug/$1
	[ -d "$knobs" ] || skip "no $1"
	cached_drive
	defer "echo 0 >$knobs/probability"
	echo 0 >"$knobs/verbose"
	echo -1 >"$knobs/times"
	[ ! -e "$knobs/min-order" ] || echo 0 >"$knobs/min-order"

	echo 100 >"$knobs/probability"
	io scan 0 8 1 8 64
	counts hits 0
	check "reads of the drive" "$(went_by)" = 64
	eventually prints 0 count memory_kb

	echo "$2" >"$knobs/probability"
	../testdrive/stress "$dev" 6 500 3
	echo 0 >"$knobs/probability"
	check hits "$(count hits)" -gt 0
	counts fill_errors 0
	put mode off
	eventually prints 0 count memory_kb
}

# The first 8 MiB are left for other use.
swap_drive() {
	own_machine
	new_drive ram --size 96M --depth 8 --pin
	io partition 16384 180224
	mkswap "${dev}p1" >/dev/null
	swapon "${dev}p1"
	defer "swapoff ${dev}p1"
	turn_on
}

swapped_in() {
	awk '$1 == "pswpin" { print $2 }' /proc/vmstat
}

swap_in_hits_while_memory_is_free() {
	new_group swapper memory
	swap_drive
	: >"$scratch/file"
	in_group ./blkio "$scratch/file" write 0 8192 1
	eventually reclaimed_to 600
	pages=$(swapped_in)
	./blkio "$scratch/file" shuffle 0 8 1 1024
	pages=$(($(swapped_in) - pages))
	between "pages swapped in" $pages 850 1100
	between "pages that hit" $(($(count used_kb) / 4)) $((pages / 4)) $pages
}

swap_under_pressure() {
	swap_drive
	pages=$(swapped_in)
	../testdrive/stress "$dev" 4 1000 4 &
	./hog 10
	wait $!
	between "pages swapped in" $(($(swapped_in) - pages)) 1000 10000000
	check hits "$(count hits)" -gt 0
}

run_cases "within_the_limit 32" "within_the_limit 128" "within_the_limit 1024" \
	two_disks_share_the_total the_system_agrees_with_memory_kb the_shrinker_gives_it_back \
	pages_belong_to_the_readers_cgroup a_tight_cgroup_kills_nobody \
	a_cgroup_is_removed_while_it_owns_pages "failing failslab 20" "failing fail_page_alloc 2" \
	swap_in_hits_while_memory_is_free swap_under_pressure
