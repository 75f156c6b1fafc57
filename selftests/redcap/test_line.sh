#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# More readers than the cache has room for: some are held back, and none is lost.
# flavours: guest debug

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

[ -d /sys/module/vdisk ] || skip_all "no vdisk in this kernel"

region=262144

holds() {
	grep -c ' hold$' "$trace/trace" || true
}

has_held() {
	[ "$(holds)" -ge "$1" ]
}

# crowd [FIRST]: six readers, each of 8 MiB in a region of its own, and a cache for one.
crowd() {
	new_drive hdd-old --size 1G --depth 2
	for n in 0 1 2 3 4 5; do
		io write $((n * region)) 16384 1
	done
	exec 9<"$dev"
	put cache_mb 10
	"${1:-true}"
	put mode auto
	trace_event redcap_read
	echo 'outcome == "hold"' >"$trace/events/redcap/redcap_read/filter"

	readers=
	for n in 0 1 2 3 4 5; do
		# A task in its first second would count as its parent.
		(sleep 1 && exec ./blkio "$dev" shuffle $((n * region)) 64 1 256) &
		readers="$readers $!"
	done
	eventually has_held 2
}

everyone_gets_the_right_data() {
	crowd
	readers_end 0
	between hits "$(count hits)" 500 1536
}

stick_a_fill() {
	put mode on
	drive hold-reads $((7 * region)) 256
	io expect $((7 * region)) 8 0 &
	stuck=$!
	eventually prints 1 drive held
}

# With fills in flight for good, only the timer lets the others go on.
a_stuck_fill_stops_nobody_else() {
	crowd stick_a_fill
	readers_end 0
	drive release
	wait "$stuck"
}

turned_off_while_reads_are_held() {
	crowd
	put mode off
	echo none >"$sys/queue/scheduler"
	put mode on
	put cache_mb 64
	readers_end 0
}

the_drive_dies_while_reads_are_held() {
	crowd
	exec 9<&-
	kill -9 "$(drive pid)"
	for pid in $readers; do
		status=0
		wait "$pid" || status=$?
		check "a reader's status" $status != 1
	done
	eventually test ! -e "$sys"
	# Until a forgotten timer would have run.
	sleep 1
}

run_cases everyone_gets_the_right_data a_stuck_fill_stops_nobody_else \
	turned_off_while_reads_are_held the_drive_dies_while_reads_are_held
