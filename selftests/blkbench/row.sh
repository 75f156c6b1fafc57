#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# row.sh DRIVE PROCESSES SETUP WORKLOAD...: run the workloads in a row. Prints
# DADS's switches, its percentage of the CPU, and each workload's seconds.

. ./lib.sh

processes=$2
attach "$1"
mount_cold ro
use_setup "$1" "$3"
shift 3
read -r began _ </proc/uptime
times=
for workload; do
	echo 3 >/proc/sys/vm/drop_caches
	echo "$workload" 2>/dev/null >/sys/kernel/tracing/trace_marker || true
	times="$times $(./workload "$workload" "$processes" /mnt)"
done
share=$(awk "{ print $(cat "$sys/dads/stats/cpu_us") / 1e4 / (\$1 - $began) }" /proc/uptime)
echo "$(cat "$sys/dads/stats/switches") $share$times"
detach
