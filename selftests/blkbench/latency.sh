#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# latency.sh DRIVE KIND SETUP: for a minute, a reader of one scattered 4 KiB block
# every 100 ms runs beside ten streams of that kind. Prints its 99th percentile in
# ms, with and without the first 3 s, then the streams' MiB/s, and that as a
# percentage of what they then get in 10 s without the reader.

. ./lib.sh

# start_streams KIND SECONDS
start_streams() {
	for n in $(seq 10); do
		../iosched/job "/dev/$disk" "$1" $((n * 1024)) "$2" >"/tmp/stream.$n" &
	done
}

# speed SECONDS: a stream's reads have 64 KiB.
speed() {
	cat /tmp/stream.* | awk -v seconds="$1" '{ n += $1 } END { printf "%.1f", n / 16 / seconds }'
}

attach "$1"
use_setup "$1" "$3"
start_streams "$2" 60
percentiles=$(../iosched/job "/dev/$disk" random 0 60 100000 | cut -d ' ' -f 3,4)
wait
beside=$(speed 60)
echo 3 >/proc/sys/vm/drop_caches
start_streams "$2" 10
wait
echo "$* $percentiles $beside $(awk "BEGIN { printf \"%.0f\", 100 * $beside / $(speed 10) }")"
../testdrive/testdrive remove "$disk"
