#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Many readers and writers on the same few segments, while settings change.

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

churn() {
	n=0
	until [ -e "$scratch/done" ]; do
		n=$((n + 1))
		case $((n % 8)) in
		1) put segment_kb $((32 << n / 8 % 6)) ;;
		2) put cache_mb $((1 << n / 8 % 3)) ;;
		3) put mode auto ;;
		4) put max_age_ms $((n / 8 % 2 ? 20 : 30000)) ;;
		5) put mode off && put mode on ;;
		6) echo $((n / 8 % 2 ? 16 : 1024)) >"$sys/queue/max_sectors_kb" ;;
		7) echo 1 >/proc/sys/vm/drop_caches ;;
		esac
		sleep 0.1
	done
	echo "changes: $n"
}

# under_churn SCHEDULER SEED
under_churn() {
	new_drive ssd
	echo "$1" >"$sys/queue/scheduler" || skip "no scheduler $1"
	turn_on
	churn &
	defer "touch $scratch/done"
	../testdrive/stress "$dev" 12 "${REDCAP_OPERATIONS:-1500}" "$2"
	touch "$scratch/done"
	wait $!
	between hits "$(count hits)" 500 1000000000
	check invalidated_kb "$(count invalidated_kb)" -gt 0
	put mode off
	eventually prints 0 count memory_kb
}

# sweeps START STEP...: readers whose segments of changing sizes meet and overlap.
sweeps() {
	start=$1
	shift
	for step; do
		io scan "$start" 8 1 "$step" $((16000 / step))
	done
}

segments_of_many_sizes() {
	[ $controller = vdisk ] || skip "no vdisk"
	new_drive cloud
	for start in 0 8192 16384 24576; do
		io write $start 8192 1
	done
	turn_on
	put cache_mb 8
	put mode auto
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

run_cases "under_churn none 1" "under_churn mq-deadline 2" segments_of_many_sizes
