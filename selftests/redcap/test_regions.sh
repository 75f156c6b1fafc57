#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The vdisk controller chooses whether and how much to prefetch, region by region.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

[ -d /sys/module/vdisk ] || skip_all "no vdisk in this kernel"

auto_drive() {
	new_drive "$1" --size 16G
	exec 9<"$dev"
	put mode auto
}

# job KIND START_MIB SECONDS
job() {
	../iosched/job "$dev" "$@" >/dev/null
}

# fills FROM_MIB TO_MIB
fills() {
	sed -n "s/.*redcap_fill: $disk //p" "$trace/trace" |
		awk "\$1 >= $1 * 2048 && \$1 < $2 * 2048 { n++ } END { print n + 0 }"
}

it_needs_the_model_only_while_in_charge() {
	auto_drive hdd-new
	check learning "$(cat "$sys/vdisk/enabled")" = 1
	put controller average
	check learning "$(cat "$sys/vdisk/enabled")" = 0
	put controller vdisk
	put mode off
	check learning "$(cat "$sys/vdisk/enabled")" = 0
}

each_half_gets_what_suits_it() {
	auto_drive hdd-new
	trace_event redcap_fill
	job random 12000 5 &
	job stride 1000 5
	wait $!
	between "fills for the strides" "$(fills 0 8192)" 20 1000
	between "fills for the random reader" "$(fills 8192 16384)" 0 0
}

the_size_follows_the_drive() {
	auto_drive hdd-new
	job stride 1000 3 &
	job stride 9000 3
	wait $!
	between "KiB a fill" $(($(count prefetched_kb) / $(count misses))) 500 1024
}

a_fixed_size_is_kept() {
	auto_drive hdd-new
	put segment_kb 64
	job stride 1000 1 &
	job stride 9000 1
	wait $!
	check "KiB a fill" $(($(count prefetched_kb) / $(count misses))) = 60
}

it_stops_when_the_reads_scatter() {
	auto_drive cloud
	job stride 0 0.2
	check state "$(get state)" = active
	job random 0 1
	check state "$(get state)" = inactive
	kb=$(count prefetched_kb)
	job random 0 2
	counts prefetched_kb "$kb"
}

# Each of the eight areas would fit in the cache.
one_reader_does_not_thrash_the_cache() {
	auto_drive hdd-new
	job roam-widely 0 30
	check "plain reads" "$(count bypassed)" -gt 3000
	between fills "$(count misses)" 0 100
}

a_sweep_holds_little_memory() {
	auto_drive hdd-new
	io scan 0 8 0 24 12000
	check prefetched_kb "$(count prefetched_kb)" -gt 100000
	between memory_kb "$(count memory_kb)" 1 32000
}

only_a_switch_by_dads_keeps_the_cache() {
	cached_drive
	echo auto >"$sys/dads/mode" || skip "no DADS"
	warm
	echo kyber | tee "$sys/dads/default" >"$sys/dads/candidates"
	eventually grep -q '\[kyber\]' "$sys/queue/scheduler"
	io expect 272 8 1
	counts hits 2
	echo none >"$sys/queue/scheduler"
	io expect 280 8 1
	counts hits 2
}

needs_virtual_time
run_cases it_needs_the_model_only_while_in_charge each_half_gets_what_suits_it \
	the_size_follows_the_drive a_fixed_size_is_kept it_stops_when_the_reads_scatter \
	one_reader_does_not_thrash_the_cache a_sweep_holds_little_memory \
	only_a_switch_by_dads_keeps_the_cache
