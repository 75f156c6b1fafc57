#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# No read is stale, however a write and a piece overlap in time.
# Most cases take an operation and the version that it leaves behind.
# flavours: guest debug full

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

after_a_piece() {
	cached_drive
	warm
	io "$1" 400 8 "$2"
	counts invalidated_kb 4
	io expect 392 8 1
	io expect 408 8 1
	counts hits 3
	io expect 400 8 "$2"
}

held_while_a_neighbour_is_read() {
	cached_drive
	drive hold-writes 400 8
	io "$1" 400 8 "$2" &
	eventually prints 1 drive held
	io expect 256 8 1
	counts misses 0
	# Other segments go on as usual.
	io scan 512 8 1 8 2
	counts hits 1
	drive release
	wait $!
	io expect 400 8 "$2"
	io expect 408 8 1
	counts hits 2
}

while_a_piece_is_in_the_drive() {
	cached_drive
	hold_a_piece
	io "$1" 400 8 "$2"
	counts invalidated_kb 4

	# The piece has the old data. This read must not join it, nor the last one find it.
	io expect 400 4 "$2" &
	eventually prints 2 went_by
	wait $!
	drive release
	eventually reached prefetched_kb 124
	io expect 408 8 1
	counts hits 1
	io expect 404 4 "$2"
}

# The write comes after the booking, and lands after the piece has been read.
while_a_piece_is_booked() {
	cached_drive
	book_a_piece
	drive hold-writes 400 8
	io "$1" 400 8 "$2" &
	eventually prints 2 drive held
	counts invalidated_kb 4 prefetched_kb 0

	# This one buys nothing, and shows that the drive is awake.
	io expect 2048 256 1
	fetched 124
	drive release
	wait $!
	wait "$buyer"
	io expect 408 8 1
	counts hits 1
	io expect 400 8 "$2"
}

# It covers pieces in the drive, the one that is being sent, and booked ones.
across_a_sweep() {
	mid_sweep
	io "$1" 104 400 "$2" &
	eventually prints 200 count invalidated_kb
	drive release
	wait $!
	io expect 96 8 1
	io expect 2040 8 1
	counts hits 2
	io scan 104 8 "$2" 8 50
}

the_tail_of_a_split_write() {
	cached_drive
	echo 4 >"$sys/queue/max_sectors_kb"
	drive hold-writes 520 8
	io write 400 128 2 &
	eventually prints 1 drive held
	io expect 600 8 1
	# All of the segment but the read and the write.
	fetched 116
	drive release
	wait $!
	io expect 520 8 2
}

more_writes_than_the_table_holds() {
	new_drive ram --depth 128
	io write 0 32768 1
	turn_on
	drive hold-writes 0 32768
	for n in $(seq 0 79); do
		io write $((n * 256 + 128)) 8 2 &
	done
	eventually prints 80 drive held
	io scan 0 8 1 256 80
	counts misses 0
	drive release
	wait
	# In halves, as only so many sweeps can be pending.
	for start in 0 $((40 * 256)); do
		io scan $((start + 128)) 8 2 256 40
		io scan $((start + 16)) 8 1 256 40
	done
	counts hits 80
}

held_while_it_is_turned_on() {
	cached_drive
	put mode off
	drive hold-writes 400 8
	io write 400 8 2 &
	eventually prints 1 drive held
	put mode on &
	sleep 1
	check "mode with an unseen write in flight" "$(get mode)" = off
	drive release
	wait
	warm
	io expect 400 8 2
}

# After many writes without a read, they are only counted.
held_while_the_cache_rests() {
	cached_drive
	../testdrive/measure "$dev" write 1 4096 300 8192+8 >/dev/null
	drive hold-writes 400 8
	io write 400 8 2 &
	eventually prints 1 drive held
	io expect 256 8 1
	counts misses 0
	drive release
	wait $!
	io expect 400 8 2
	io expect 408 8 1
	counts hits 1
}

set --
for case in after_a_piece held_while_a_neighbour_is_read while_a_piece_is_in_the_drive \
	while_a_piece_is_booked; do
	set -- "$@" "$case write 2" "$case discard 0" "$case zero 0"
done
run_cases "$@" "across_a_sweep write 2" "across_a_sweep discard 0" the_tail_of_a_split_write \
	more_writes_than_the_table_holds held_while_it_is_turned_on held_while_the_cache_rests
