#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The settings and counters, and which blocks reach the disk first.
# flavours: guest debug
# guest: --cpus 1

# shellcheck source=selftests/writecache/lib.sh
. ./lib.sh

# on_disk KIB...: those whose block has reached the origin.
on_disk() {
	for kib; do
		if dd if="$origin" bs=4k skip=$((kib / 4)) count=1 iflag=direct status=none |
			grep -q y; then
			echo "$kib"
		fi
	done | xargs
}

# The cache has 254 blocks, and cleaning keeps them under 127.
small_cache() {
	new_cache ram 1 high_watermark 50 low_watermark 50 "$@"
}

is_clean_enough() {
	[ "$(status 3)" -ge 128 ] && [ "$(status 4)" = 0 ]
}

an_old_table_reads_as_before() {
	new_cache ram 1 high_watermark 60 max_age 1000
	check table "$(options)" = "4 high_watermark 60 max_age 1000"
	check "words of status" "$(dmsetup status blktune-wc | wc -w)" = 17
	check policy "$(count policy)" = lru
}

settings_read_back() {
	new_cache ram 1 idle_delay 20 CLEANING_POLICY Stack hot_size 25 track_size 56 metadata_only
	check table "$(options)" = \
		"9 metadata_only cleaning_policy stack track_size 56 hot_size 25 idle_delay 20"
	check "words of status" "$(dmsetup status blktune-wc | wc -w)" = 17
	check hot_blocks "$(count hot_blocks)" = 63

	tell cleaning_policy stf
	tell hot_size auto
	line=$(dmsetup table blktune-wc)
	dmsetup reload blktune-wc --table "$line"
	dmsetup resume blktune-wc
	check "after a reload" "$(options)" = \
		"9 metadata_only cleaning_policy stf track_size 56 hot_size auto idle_delay 20"
}

complaints() {
	dmesg | grep -c "writecache.* $1, expected" || true
}

bad_values_change_nothing() {
	small_cache cleaning_policy lst
	put 0 8
	before=$(options)
	for words in "cleaning_policy fifo" "track_size 0" "track_size 12" "track_size 65536" \
		"hot_size 101" "hot_size -1" "idle_delay 60001" "idle_delay 5s"; do
		logged=$(complaints "${words% *}")
		# shellcheck disable=SC2086 # a name and a value
		refused tell $words && refused dmsetup reload blktune-wc --table "$(table $words)"
		check "log lines for $words" "$(complaints "${words% *}")" = $((logged + 2))
	done
	refused tell cleaning_policy
	refused tell cleaning_policy stf now
	refused dmsetup reload blktune-wc --table "$(table cleaning_policy)"
	check table "$(options)" = "$before"
	check data "$(dd if="$cached" bs=4k count=1 iflag=direct status=none | head -n 1)" = y
}

# 126 blocks in five tracks. The oldest is at 4096, the fullest cold one at 2048, and
# the one at 12288 is fuller but was written last. The arm is left near 8192.
fill_to_the_mark() {
	put 4096 4
	put 2048 128
	put 8192 16
	put 10240 116
	put 12288 240
	dd if="$cached" of=/dev/null bs=4k skip=2000 count=1 iflag=direct status=none
}

tip_over() {
	put 12528 4
	eventually is_clean_enough
}

# cleans_first POLICY KIB
cleans_first() {
	small_cache cleaning_policy "$1" hot_size 27
	fill_to_the_mark
	tip_over
	check cleaned "$(on_disk 2048 4096 8192 10240 12288)" = "$2"
}

a_new_policy_takes_over_the_blocks() {
	small_cache
	fill_to_the_mark
	[ "$1" = running ] || dmsetup suspend blktune-wc
	tell cleaning_policy lst
	dmsetup resume blktune-wc
	tip_over
	check cleaned "$(on_disk 2048 4096 8192 10240 12288)" = 12288
}

max_age_takes_the_oldest() {
	new_cache ram 1 cleaning_policy lst max_age 4000
	put 4096 4
	sleep 3
	put 2048 128
	eventually prints 4096 on_disk 4096
	check "the younger track" "$(on_disk 2048)" = ""
}

cleaning_waits_until_idle_or_full() {
	small_cache cleaning_policy "$1" idle_delay 60000
	put 0 800
	sleep 0.5
	check "writes while it waits" "$(count disk_writes)" = 0
	tell idle_delay 100
	eventually is_clean_enough

	tell idle_delay 60000
	tell clear_stats
	put 4096 $(($(status 3) * 4))
	eventually has_cleaned
}

has_cleaned() {
	[ "$(count disk_writes)" -gt 0 ]
}

the_counters() {
	new_cache ram 1 cleaning_policy "$1" high_watermark 100 low_watermark 100
	put 0 64
	put 16 32
	put 1024 4
	tell flush
	check counters "$(tell cleaning_stats | cut -d ' ' -f 2-4)" = \
		"disk_writes=2 stalls=0 overwrites=8"

	use_disk "${origin##*/}"
	drive hold-writes 0 8192
	dd if=/dev/zero of="$cached" bs=1016k count=1 oflag=direct status=none
	dd if=/dev/zero of="$cached" bs=4k seek=2048 count=1 oflag=direct status=none &
	eventually prints 1 count stalls
	drive release
	wait $!
	tell clear_stats
	check "cleared stalls" "$(count stalls)" = 0
}

run_cases an_old_table_reads_as_before settings_read_back bad_values_change_nothing \
	"cleans_first lru 4096" "cleans_first stf 8192" "cleans_first lst 12288" \
	"cleans_first stack 2048" "a_new_policy_takes_over_the_blocks running" \
	"a_new_policy_takes_over_the_blocks suspended" max_age_takes_the_oldest \
	"cleaning_waits_until_idle_or_full lru" "cleaning_waits_until_idle_or_full stack" \
	"the_counters lru" "the_counters stack"
