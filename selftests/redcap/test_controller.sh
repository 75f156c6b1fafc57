#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The average controller prefetches when that pays, and only then. The cloud
# profile is slow enough to drown out the guest's own speed.
# guest: --icount

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

average_drive() {
	auto_drive cloud --size 1G
	put controller average
}

# near MIB and far MIB: 4 KiB reads that would hit, and that would not.
near() {
	io scan $(($1 * 2048)) 8 0 8 "$2"
}

far() {
	io scan $(($1 * 2048)) 8 0 512 "$2"
}

follows_the_workload() {
	average_drive
	check "at first" "$(get state)" = inactive
	kb=$(drive read_kb)
	far 0 400
	check "KiB read for scattered reads" $(($(drive read_kb) - kb)) = 1600
	counts memory_kb 0

	near 200 800
	check "after neighbouring reads" "$(get state)" = active
	check hits "$(count hits)" -ge 250

	far 300 1500
	check "after scattered reads" "$(get state)" = inactive
	counts state_changes 2
	kb=$(drive read_kb)
	far 700 400
	check "KiB read for more of them" $(($(drive read_kb) - kb)) = 1600
}

# hold MIB: buy the segment there, and keep its piece in the drive.
hold() {
	drive hold-reads $(($1 * 2048 + 8)) 8
	io expect $(($1 * 2048)) 8 0
	eventually prints 1 drive held
}

# The hundredth read brings the check.
pending_active() {
	average_drive
	near 0 99
	hold 900
	check state "$(get state)" = pending-active
	drive release
	fetched 124
	check state "$(get state)" = active
}

pending_inactive() {
	average_drive
	near 0 200
	hold 900
	far 100 1000
	check state "$(get state)" = pending-inactive
	drive release
	eventually prints inactive get state
}

what_was_prefetched_outlasts_the_state() {
	cached_drive
	warm
	put mode auto
	io expect 400 8 1
	check state "$(get state)" = inactive
	counts hits 2
	io write 408 8 2
	io expect 408 8 2
}

tracepoints() {
	trace_events redcap
	average_drive
	near 0 120
	io write 1000 8 1
	for line in "check: $disk hits=96 misses=4 .* active=1" "state: $disk active" \
		"read: $disk 0 + 8 bypass" "read: $disk 792 + 8 miss" "read: $disk 800 + 8 wait" \
		"read: $disk 808 + 8 hit" "fill: $disk 800 + 224 error=0" \
		"invalidate: $disk sectors=8 why=write"; do
		grep -q "redcap_$line" "$trace/trace" || fail "not traced: $line"
	done
}

run_cases follows_the_workload pending_active pending_inactive \
	what_was_prefetched_outlasts_the_state tracepoints
