#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# What is prefetched, served and passed through.
# flavours: guest debug full

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

a_miss_is_one_request() {
	cached_drive
	reads=$(drive reads) kb=$(drive read_kb)
	io expect 384 8 1
	io scan 256 8 1 8 16
	io scan 504 8 1 -8 15
	check "requests" $(($(drive reads) - reads)) = 1
	check "KiB read" $(($(drive read_kb) - kb)) = 128
	counts misses 1 hits 31 prefetched_kb 124 used_kb 124 memory_kb 0
}

a_second_read_reaches_the_drive() {
	cached_drive
	warm
	reads=$(drive reads)
	io expect 264 8 1
	io expect 264 8 1
	check "requests" $(($(drive reads) - reads)) = 2
}

a_whole_segment_passes_through() {
	cached_drive
	io expect 256 256 1
	io expect 520 256 1
	counts bypassed 2 misses 0 memory_kb 0
}

a_read_spans_two_segments() {
	cached_drive
	io expect 251 10 1
	io expect 509 7 1
	io expect 1025 1 1
	io expect 700 1 1
	io expect 1000 24 1
	counts misses 4 hits 1 prefetched_kb $(((5 * 256 - 10 - 4 - 1 - 24) / 2))
}

a_read_waits_for_a_fill() {
	cached_drive
	reads=$(drive reads)
	drive hold-reads 256 256
	io expect 256 8 1 &
	first=$!
	eventually prints 1 drive held
	io expect 400 8 1 &
	eventually prints 2 sleeping_readers
	drive release
	wait $first
	wait $!
	check "requests" $(($(drive reads) - reads)) = 1
	counts misses 1 hits 1
}

nobody_waits_for_an_idle_class_fill() {
	cached_drive
	drive hold-reads 256 8
	ionice -c 3 ./blkio "$dev" expect 256 8 1 &
	eventually prints 1 drive held
	io expect 400 8 1
	drive release
	wait $!
	counts misses 1 bypassed 1
}

nowait_hits_but_does_not_fill() {
	cached_drive
	io expect-nowait 0 8 1
	counts bypassed 1 misses 0
	warm
	io expect-nowait 400 8 1
	counts hits 2
}

a_throttled_read_does_not_fill() {
	group=/sys/fs/cgroup/redcap-test
	use_controller io
	cached_drive
	mkdir $group
	defer "rmdir $group"
	echo "$(cat "$sys/dev") rbps=1000000" >$group/io.max
	echo 0 >$group/cgroup.procs
	io scan 0 8 1 256 4
	counts bypassed 4 misses 0
}

segments_expire() {
	cached_drive
	warm
	put max_age_ms 100
	eventually prints 0 count memory_kb
	io expect 400 8 1
	counts misses 2
}

# odd_capacity BLOCK_SIZE
odd_capacity() {
	step=$(($1 / 512)) last=$((8192 + 3 * $1 / 512))
	cached_drive --block-size "$1" --size $((last * 512))
	io write 8192 $((last - 8192)) 1
	io scan $((last - step)) $step 1 -$step 40
	counts fill_errors 0 bypassed 0
	check hits "$(count hits)" -ge 37
}

# partitioned_drive START SECTORS
partitioned_drive() {
	new_drive ram
	io write 0 8192 1
	io partition "$@"
	turn_on
}

a_partition_at_an_odd_offset() {
	partitioned_drive 63 1001
	export BLKIO_START=63
	./blkio "${dev}p1" scan 0 7 1 7 143
	check hits "$(count hits)" -ge 135

	# Both names lead to the same sectors.
	./blkio "${dev}p1" expect 300 1 1
	./blkio "${dev}p1" write 310 1 2
	BLKIO_START=0 ./blkio "$dev" write 383 1 3
	BLKIO_START=0 ./blkio "$dev" expect 373 1 2
	./blkio "${dev}p1" expect 320 1 3
	counts fill_errors 0
}

a_fill_larger_than_the_drive_takes() {
	partitioned_drive 63 4000
	echo 8 >"$sys/queue/max_sectors_kb"
	put segment_kb 1024
	BLKIO_START=63 ./blkio "${dev}p1" scan 0 64 1 64 62
	counts misses 2 hits 60 fill_errors 0
}

a_bad_sector_fails_alone() {
	cached_drive
	drive bad 300 1
	io scan 256 1 1 1 44
	io scan 301 1 1 1 211
	io expect 250 10 1
	status=0
	io expect 300 1 1 || status=$?
	check "status of the bad read" $status = 3
	counts fill_errors 1

	io scan 512 8 1 8 2
	counts hits 1
}

a_failed_fill_lets_its_waiters_retry() {
	cached_drive
	drive bad 300 1
	drive hold-reads 256 256
	io expect 256 8 1 &
	first=$!
	eventually prints 1 drive held
	io expect 500 20 1 &
	eventually prints 2 sleeping_readers
	drive release
	wait $first
	wait $!
	counts fill_errors 1 bypassed 2
}

run_cases a_miss_is_one_request a_second_read_reaches_the_drive \
	a_whole_segment_passes_through a_read_spans_two_segments a_read_waits_for_a_fill \
	nobody_waits_for_an_idle_class_fill nowait_hits_but_does_not_fill \
	a_throttled_read_does_not_fill segments_expire \
	"odd_capacity 512" "odd_capacity 4096" a_partition_at_an_odd_offset \
	a_fill_larger_than_the_drive_takes a_bad_sector_fails_alone \
	a_failed_fill_lets_its_waiters_retry
