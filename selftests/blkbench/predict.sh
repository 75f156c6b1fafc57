#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# predict.sh DRIVE WORKLOAD PROCESSES RUNS: train a model, record the workload under
# the stock scheduler, and print each scheduler's predicted and mean real seconds.

. ./lib.sh

attach "$1" --max-pages $cell_pages
use_stock_scheduler "$1"
vdisk train "$disk" >/dev/null
# Before the recording, which would teach it the workload.
vdisk save "$disk" /tmp/model
mount_cold ro
vdisk record "$disk" /tmp/trace -- ./workload "$2" "$3" /mnt >/dev/null
detach
vdisk simulate /tmp/model /tmp/trace >/tmp/ranks

for scheduler in none mq-deadline kyber bfq cfq anticipatory; do
	predicted=$(awk -v name=$scheduler-vd '$1 == name && $2 == "off" { print $3 }' /tmp/ranks)
	for _ in $(seq "$4"); do
		./cell.sh "$1" "$2" "$3" $scheduler
	done >/tmp/runs
	echo "$1 $2 $3 $scheduler $predicted $(awk '{ sum += $5 } END { print sum / NR }' /tmp/runs)"
done
