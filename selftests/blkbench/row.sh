#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# row.sh DRIVE PROCESSES SETUP WORKLOAD...: run the workloads in a row. Prints
# DADS's switches, the seconds for which the CPU was busy, and each workload's.

. ./lib.sh

processes=$2
attach "$1"
mount_cold
use_setup "$1" "$3"
shift 3
before=$(cat /proc/uptime) times=
for workload; do
	echo 3 >/proc/sys/vm/drop_caches
	echo "$workload" 2>/dev/null >/sys/kernel/tracing/trace_marker || true
	times="$times $(./workload "$workload" "$processes" /mnt)"
done
busy=$(echo "$before $(cat /proc/uptime)" | awk '{ print ($3 - $4) - ($1 - $2) }')
echo "$(cat "$sys/dads/stats/switches") $busy$times"
detach
