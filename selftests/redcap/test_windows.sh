#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Writes race the area policy's largest windows. Those are bought only from a drive
# that transfers quickly, which an emulator's is only in virtual time.
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

seed=${REDCAP_SEED:-1}

windows_of_8_mib() {
	traced redcap_region | grep -c ' 16384$' || true
}

# writes_race_windows SCHEDULER
writes_race_windows() {
	# A window may take only a small part of the limit.
	set_total 512
	auto_drive hdd-new
	echo "$1" >"$sys/queue/scheduler" || skip "no scheduler $1"
	# Data that expires is bought again, so that there is mostly a sweep to race.
	put max_age_ms 2000
	trace_events redcap/redcap_region
	../testdrive/stress "$dev" 6 "${REDCAP_OPERATIONS:-1000}" "$seed" wide
	between "windows of 8 MiB" "$(windows_of_8_mib)" 8 1000000000
	between prefetched_kb "$(count prefetched_kb)" 65536 1000000000
	between invalidated_kb "$(count invalidated_kb)" 1000 1000000000
	between hits "$(count hits)" 1000 1000000000
	put mode off
	eventually prints 0 count memory_kb
}

# sweeps START STEP...
sweeps() {
	start=$1
	shift
	for step; do
		io scan "$start" 8 1 "$step" $((16000 / step))
	done
}

windows_of_many_sizes_meet() {
	auto_drive cloud
	for start in 0 8192 16384 24576; do
		io write $start 8192 1
	done
	put cache_mb 8
	sweeps 0 8 56 16 &
	first=$!
	sweeps 16384 24 8 40 &
	for start in $(seq 100 700 30000); do
		io write "$start" 9 1
	done
	wait $first
	wait $!
	between hits "$(count hits)" 500 1000000000
}

needs_virtual_time
run_cases "writes_race_windows none" "writes_race_windows mq-deadline" windows_of_many_sizes_meet
