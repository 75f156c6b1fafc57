#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# No read is stale, however a write and a fill overlap in time.
# Most cases take an operation and the version that it leaves behind.
# flavours: debug guest full

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

after_a_fill() {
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
	# Other segments go on as usual.
	io scan 512 8 1 8 2
	counts hits 1
	drive release
	wait $!
	io expect 400 8 "$2"
	io expect 408 8 1
	counts hits 2
}

during_a_fill() {
	cached_drive
	drive hold-reads 256 8
	io expect 256 8 1 &
	first=$!
	eventually prints 1 drive held
	io "$1" 400 8 "$2"

	# The fill has the old data. This read must not join it, nor the last one find it.
	io expect 400 4 "$2" &
	eventually prints 2 drive held
	drive release
	wait $first
	wait $!
	io expect 404 4 "$2"
}

the_tail_of_a_split_write() {
	cached_drive
	echo 4 >"$sys/queue/max_sectors_kb"
	drive hold-writes 520 8
	io write 400 128 2 &
	eventually prints 1 drive held
	io expect 600 8 1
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
		io write $((n * 256)) 8 2 &
	done
	eventually prints 80 drive held
	io scan 8 8 1 256 80
	drive release
	wait
	io scan 0 8 2 256 80
	io scan 16 8 1 256 80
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
	drive release
	wait $!
	io expect 400 8 2
	io expect 408 8 1
	counts hits 1
}

set --
for case in after_a_fill held_while_a_neighbour_is_read during_a_fill; do
	set -- "$@" "$case write 2" "$case discard 0" "$case zero 0"
done
run_cases "$@" the_tail_of_a_split_write more_writes_than_the_table_holds \
	held_while_it_is_turned_on held_while_the_cache_rests
