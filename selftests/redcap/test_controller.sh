#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The average controller prefetches when that pays, and only then. The cloud
# profile is slow enough to drown out the guest's own speed.
# guest: --icount

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

auto_drive() {
	new_drive cloud --size 1G
	turn_on
	put controller average
	put mode auto
}

# near MIB and far MIB: 4 KiB reads that would hit, and that would not.
near() {
	io scan $(($1 * 2048)) 8 0 8 "$2"
}

far() {
	io scan $(($1 * 2048)) 8 0 512 "$2"
}

follows_the_workload() {
	auto_drive
	check "at first" "$(get state)" = inactive
	kb=$(drive read_kb)
	far 0 400
	check "KiB read for scattered reads" $(($(drive read_kb) - kb)) = 1600
	check "ghosts' memory" "$(count memory_kb)" -le 100

	near 200 600
	check "after neighbouring reads" "$(get state)" = active
	check hits "$(count hits)" -ge 250

	far 300 1500
	check "after scattered reads" "$(get state)" = inactive
	counts state_changes 2
	kb=$(drive read_kb)
	far 700 400
	check "KiB read for more of them" $(($(drive read_kb) - kb)) = 1600
}

# hold MIB: keep one read there in the drive.
hold() {
	drive hold-reads $(($1 * 2048)) 8
	io expect $(($1 * 2048)) 8 0 &
	eventually prints 1 drive held
}

pending_active() {
	auto_drive
	hold 900
	near 0 300
	check state "$(get state)" = pending-active
	drive release
	wait $!
	check state "$(get state)" = active
}

pending_inactive_and_back() {
	auto_drive
	near 0 200
	hold 900
	far 100 1000
	check state "$(get state)" = pending-inactive
	near 400 600
	check "state, reversed" "$(get state)" = active
	drive release
	wait $!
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
	trace=/sys/kernel/tracing/instances/redcap-test
	mkdir $trace || skip "no tracing"
	defer "rmdir $trace"
	echo 1 >$trace/events/redcap/enable
	auto_drive
	near 0 120
	io write 1000 8 1
	for line in "check: $disk hits=96 misses=4 .* active=1" "state: $disk active" \
		"read: $disk 0 + 8 bypass" "read: $disk 800 + 8 miss" "read: $disk 808 + 8 hit" \
		"fill: $disk 768 + 256 error=0" "invalidate: $disk sectors=8 why=write"; do
		grep -q "redcap_$line" $trace/trace || fail "not traced: $line"
	done
}

run_cases follows_the_workload pending_active pending_inactive_and_back \
	what_was_prefetched_outlasts_the_state tracepoints
