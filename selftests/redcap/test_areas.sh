#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The area policy buys where reads cluster, and stays within its credit elsewhere.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# The largest that a disk can have.
stake_ms=250
# What is in the drive when the credit runs out cannot be called back.
in_flight_ms=50

# cluster START_MIB: 1,024 reads that cover 16 MiB, in no order.
cluster() {
	io shuffle $(($1 * 2048)) 32 0 1024
}

# scatter READS: all over the disk.
scatter() {
	../testdrive/measure "$dev" read 1 4096 "$1" random >/dev/null
}

# stride READS: of 4 KiB, skipping 20.
stride() {
	io scan 0 8 0 48 "$1"
}

# job KIND START_MIB SECONDS
job() {
	../iosched/job "$dev" "$@" >/dev/null
}

# In KiB, in the order of their purchase.
window_sizes() {
	traced redcap_region | awk '{ print $2 / 2 }'
}

# windows_grow PROFILE
windows_grow() {
	set_total 512
	auto_drive "$1" --size 16G
	trace_events redcap/redcap_region
	cluster 1000
	check state "$(get state)" = active
	between "KiB of the first window" "$(window_sizes | sed -n 1p)" 64 512
	between "KiB of the largest" "$(window_sizes | sort -n | tail -n 1)" 2048 8192
	between hits "$(count hits)" 750 1024
	between prefetched_kb "$(count prefetched_kb)" 12000 32768
	between "ms gained" $(($(count saved_ms) - $(count spent_ms))) 1 1000000
}

# The first window is small, but must not be too small to be bought.
large_reads_buy_too() {
	auto_drive hdd-old --size 16G
	io shuffle 0 128 0 256
	between hits "$(count hits)" 64 256
}

# stays_within_its_credit PROFILE SIZE COMMAND...
stays_within_its_credit() {
	auto_drive "$1" --size "$2"
	shift 2
	"$@"
	sleep 1
	saved=$(count saved_ms) busy=$(($(drive busy_us) / 1000))
	echo "saved_ms: $saved, busy: $busy"
	# Unless it has tried, the bound proves nothing.
	between spent_ms "$(count spent_ms)" 1 $((saved + stake_ms + busy / 100 + in_flight_ms))
}

# With the reads that bought them, pieces are all that the drive does.
spent_ms_is_the_drives_time() {
	auto_drive hdd-new --size 1G
	put mode on
	put segment_kb 1024
	before=$(drive busy_us)
	io scan 0 8 0 1024 200
	sleep 1
	busy=$((($(drive busy_us) - before) / 1000))
	between spent_ms "$(count spent_ms)" $((busy * 6 / 10)) $busy
}

each_half_gets_what_suits_it() {
	auto_drive hdd-new --size 16G
	trace_events redcap/redcap_region
	job random 12000 2 &
	job stride 1000 2
	wait $!
	traced redcap_region >"$scratch/windows"
	between "windows for the strides" "$(awk '$1 < 8192 * 2048' "$scratch/windows" | wc -l)" 3 1000
	between "for the random reader" "$(awk '$1 >= 8192 * 2048' "$scratch/windows" | wc -l)" 0 0
}

a_fixed_size_is_kept() {
	auto_drive cloud
	put segment_kb 64
	trace_events redcap/redcap_fill
	io scan 0 8 0 24 600
	between "KiB of the largest piece" \
		"$(traced redcap_fill | awk '{ print $2 / 2 }' | sort -n | tail -n 1)" 52 60
}

it_stops_when_the_reads_scatter() {
	auto_drive cloud --size 16G
	stride 500
	check state "$(get state)" = active
	io scan 2097152 8 0 16384 600
	check state "$(get state)" = inactive
	kb=$(count prefetched_kb)
	io scan 16777216 8 0 16384 1000
	counts prefetched_kb "$kb"
}

# Readers of four times as much as fits would otherwise push out each other's windows.
a_small_store_does_not_thrash() {
	auto_drive hdd-new --size 16G
	put cache_mb 16
	for n in 0 1 2 3 4 5 6 7; do
		io shuffle $((n * 2097152)) 64 0 256 &
		readers="${readers:-} $!"
	done
	readers_end 0
	between used_kb "$(count used_kb)" $(($(count prefetched_kb) / 4)) 65536
	between hits "$(count hits)" 200 2048
}

# grown -gt|-eq: each of the two, against what it was at the last call.
grown() {
	check saved_ms "$(count saved_ms)" "$1" "$saved"
	check spent_ms "$(count spent_ms)" "$1" "$spent"
	saved=$(count saved_ms) spent=$(count spent_ms)
}

saved_and_spent_only_grow() {
	auto_drive hdd-new --size 16G
	saved=0 spent=0 start=0
	for change in "put mode off" "put controller average" "put segment_kb 64" "io flushbuf"; do
		io shuffle $((start += 2097152)) 32 0 256
		sleep 1
		grown -gt
		$change
		put controller vdisk
		put segment_kb auto
		put mode auto
		grown -eq
	done
}

needs_virtual_time
run_cases "windows_grow hdd-old" "windows_grow cloud-slow" large_reads_buy_too \
	"stays_within_its_credit hdd-new 512M scatter 1000" \
	"stays_within_its_credit cloud-slow 2G scatter 2000" \
	"stays_within_its_credit thin 16G stride 2000" \
	"stays_within_its_credit thin 64M scatter 1000" spent_ms_is_the_drives_time \
	each_half_gets_what_suits_it a_fixed_size_is_kept it_stops_when_the_reads_scatter \
	a_small_store_does_not_thrash saved_and_spent_only_grow
