#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Verified I/O through a small cache, while its settings change.
# flavours: debug guest

# shellcheck source=selftests/writecache/lib.sh
. ./lib.sh

sum() {
	dd if="$1" bs=1M count=4 iflag=direct status=none | md5sum
}

disturb() {
	until [ -e "$scratch/done" ]; do
		churn tell
		dmsetup suspend blktune-wc
		dmsetup resume blktune-wc
	done
}

# under_load POLICY WRITES [disturb]
under_load() {
	new_cache hdd-new 1 cleaning_policy "$1" high_watermark 20 low_watermark 10
	defer "touch $scratch/done"
	${3:-true} &
	disturber=$!
	./skew skewed "$cached" 16 "$2" 10 >/dev/null
	touch "$scratch/done"
	wait $disturber

	between disk_writes "$(count disk_writes)" 10 1000000
	./skew check-skewed "$cached" 16 "$2"
	tell flush
	check "free blocks" "$(status 3)" = "$(status 2)"
	./skew check-skewed "$origin" 16 "$2"
}

# Readers and writers side by side, in blocks of one sector.
mixed() {
	block=512
	new_cache ram 1 cleaning_policy "$1" high_watermark 5 low_watermark 3 track_size 56
	../testdrive/stress "$cached" 4 100 7
	between disk_writes "$(count disk_writes)" 10 1000000
	seen=$(sum "$cached")
	tell flush
	check origin "$(sum "$origin")" = "$seen"
}

run_cases "under_load stf 200" "under_load lst 200" "under_load stack 400 disturb" "mixed stack"
