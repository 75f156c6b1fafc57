#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# What is prefetched, served and passed through.
# flavours: guest debug full

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# The first sector and the size of each read that $disk was sent.
requests() {
	sed -n "s/.*block_rq_issue: $(tr : , <"$sys/dev") R.*() \([0-9]*\) + \([0-9]*\) .*/\1 \2/p" \
		"$trace/trace"
}

# The read goes as it is. Then comes what lies after it, and last what lies before.
a_miss_buys_its_segment() {
	cached_drive
	echo none >"$sys/queue/scheduler"
	trace_events block/block_rq_issue
	io expect 384 8 1
	fetched 124
	io scan 256 8 1 8 16
	io scan 504 8 1 -8 15
	check requests "$(requests | xargs)" = "384 8 392 120 256 128"
	counts misses 1 hits 31 prefetched_kb 124 used_kb 124
	eventually prints 0 count memory_kb
}

a_second_read_reaches_the_drive() {
	cached_drive
	warm
	trace_events block/block_rq_issue
	io expect 264 8 1
	io expect 264 8 1
	check "requests for it" "$(requests | grep -cx '264 8')" = 2
	counts hits 1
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
	fetched $(((2 * 256 - 10) / 2))
	io expect 512 8 1
	fetched $(((3 * 256 - 18) / 2))
	io expect 0 251 1
	io expect 261 251 1
	counts misses 2 hits 2
}

a_read_spans_many_pieces() {
	cached_drive --max-pages 4
	io expect 256 1 1
	io expect 259 250 1
	counts misses 1 hits 1 used_kb 125
}

# a_read_waits_for_a_piece OPERATION [WRAPPER...]
a_read_waits_for_a_piece() {
	operation=$1
	shift
	cached_drive
	reads=$(drive reads)
	hold_a_piece
	"$@" ./blkio "$dev" "$operation" 400 8 1 &
	eventually prints 1 sleeping_readers
	counts hits 0
	drive release
	wait $!
	check "requests" $(($(drive reads) - reads)) = 2
	counts misses 1 hits 1
}

# nobody_waits_for WRAPPER...: a piece that was bought under that.
nobody_waits_for() {
	cached_drive
	hold_a_piece "$@"
	io expect 400 8 1 &
	eventually prints 2 went_by
	wait $!
	counts hits 0

	# Once it has come, it is everybody's.
	drive release
	eventually reached prefetched_kb 124
	io expect 408 8 1
	counts hits 1
}

nobody_waits_for_an_idle_class_piece() {
	nobody_waits_for ionice -c 3
}

nobody_waits_for_another_cgroups_piece() {
	new_group other io
	nobody_waits_for in_group
}

nowait_buys_and_hits() {
	cached_drive
	io expect-nowait 256 8 1
	io expect-nowait 400 8 1
	counts misses 1 hits 1
}

io_uring_buys_and_hits() {
	cached_drive
	../testdrive/measure "$dev" read 1 4096 128 0+4 >/dev/null
	counts misses 4 hits 124 bypassed 0
}

# a_throttled_read_buys_nothing LIMIT
a_throttled_read_buys_nothing() {
	new_group limited io
	cached_drive
	echo "$(cat "$sys/dev") $1" >"$group/io.max"
	in_group ./blkio "$dev" scan 0 8 1 256 4
	counts bypassed 4 misses 0 memory_kb 0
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

# pieces_are_never_split KIB: the drive takes 64, and max_sectors_kb is that.
pieces_are_never_split() {
	new_drive ram --max-pages 16
	io write 0 8192 1
	io partition 63 4000
	turn_on
	echo "$1" >"$sys/queue/max_sectors_kb"
	put segment_kb 1024
	trace_events block/block_rq_issue block/block_split redcap/redcap_fill
	BLKIO_START=63 ./blkio "${dev}p1" expect 1000 8 1
	fetched 1020
	check "requests beside the read" "$(requests | sed 1d | sort)" = "$(traced redcap_fill | sort)"
	check splits "$(grep -c "block_split: $(tr : , <"$sys/dev") " "$trace/trace")" = 0
	check "the largest" "$(requests | cut -d ' ' -f 2 | sort -n | tail -n 1)" = $(($1 * 2))
	BLKIO_START=63 ./blkio "${dev}p1" scan 0 64 1 64 15
	counts misses 1 hits 15 fill_errors 0
}

a_bad_sector_fails_alone() {
	cached_drive
	drive bad 300 1
	io expect 256 1 1
	eventually prints 1 count fill_errors
	io scan 256 1 1 1 44
	io scan 301 1 1 1 211
	io expect 250 10 1
	status=0
	io expect 300 1 1 || status=$?
	check "status of the bad read" $status = 3
	counts fill_errors 1
}

# a_failed_piece_lets_its_waiters_retry bad|fail OPERATION
a_failed_piece_lets_its_waiters_retry() {
	cached_drive
	drive "$1" 300 1
	hold_a_piece
	io "$2" 400 20 1 &
	good=$!
	io "$2" 296 8 1 &
	readers=$!
	eventually prints 2 sleeping_readers
	counts bypassed 0
	drive release
	wait $good
	readers_end 3
	counts fill_errors 1 bypassed 2 hits 0
	eventually prints 0 count memory_kb
}

run_cases a_miss_buys_its_segment a_second_read_reaches_the_drive \
	a_whole_segment_passes_through a_read_spans_two_segments a_read_spans_many_pieces \
	"a_read_waits_for_a_piece expect" "a_read_waits_for_a_piece expect-nowait" \
	"a_read_waits_for_a_piece expect ionice -c 3" nobody_waits_for_an_idle_class_piece \
	nobody_waits_for_another_cgroups_piece nowait_buys_and_hits io_uring_buys_and_hits \
	"a_throttled_read_buys_nothing rbps=1000000" "a_throttled_read_buys_nothing riops=100" \
	segments_expire "odd_capacity 512" "odd_capacity 4096" a_partition_at_an_odd_offset \
	"pieces_are_never_split 64" "pieces_are_never_split 16" a_bad_sector_fails_alone \
	"a_failed_piece_lets_its_waiters_retry bad expect" \
	"a_failed_piece_lets_its_waiters_retry fail expect-nowait"
