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
		3) put mode auto && { [ $((n / 8 % 2)) = 1 ] || put segment_kb auto; } ;;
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
	../testdrive/stress "$dev" 12 "${REDCAP_OPERATIONS:-800}" "$2"
	touch "$scratch/done"
	wait $!
	between hits "$(count hits)" 500 1000000000
	check invalidated_kb "$(count invalidated_kb)" -gt 0
	put mode off
	eventually prints 0 count memory_kb
}

run_cases "under_churn none 1" "under_churn mq-deadline 2"
