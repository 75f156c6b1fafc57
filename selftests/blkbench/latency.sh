#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# latency.sh DRIVE KIND SETUP: for a minute, a reader of scattered 4 KiB blocks
# runs beside ten streams of that kind. Prints its 99th percentile in ms,
# with and without the first 3 s.

. ./lib.sh

attach "$1"
use_setup "$1" "$3"
for n in $(seq 10); do
	../iosched/job "/dev/$disk" "$2" $((n * 1024)) 60 >/dev/null &
done
echo "$* $(../iosched/job "/dev/$disk" random 0 60 10000 | cut -d ' ' -f 3,4)"
wait
../testdrive/testdrive remove "$disk"
