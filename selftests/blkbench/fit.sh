#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# fit.sh DRIVE PROCESSES WORKLOAD...: run them in a row while an empty model
# learns, and print the requests and their predicted and measured microseconds.

. ./lib.sh

drive=$1 processes=$2
shift 2
attach "$drive"
use_stock_scheduler "$drive"
echo 1 >"$sys/vdisk/enabled"
mount_cold ro
for workload; do
	echo 3 >/proc/sys/vm/drop_caches
	./workload "$workload" "$processes" /mnt >/dev/null
done
cd "$sys/vdisk/stats"
echo "$drive $processes $(cat samples predicted_us measured_us | xargs)"
