#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The kernel command line. Each boot says what it expects in redcap_case.
# flavours: guest
# guest: --append redcap_case=names --append redcap.disks=nullb0,,ublk?[1-9],dm-* --append redcap.mode=y --append redcap.cache-mb=8 --append redcap.segment_kb=64
# guest: --append redcap_case=rotational --append redcap.disks=rotational --append redcap.total_mb=48
# guest: --append redcap_case=bad_values --append redcap.disks=nullb0 --append redcap.disks=/dev/sda --append redcap.mode=only --append redcap.cache_mb=0 --append redcap.segment_kb=100 --append redcap.total_mb=16777217
# guest: --append redcap_case=bad_values --append redcap.disks=nullb0 --append redcap.disks --append redcap.mode --append redcap.cache_mb= --append redcap.segment_kb=-128 --append redcap.total_mb

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# has "MODE CACHE_MB SEGMENT_KB"
has() {
	check "$disk" "$(get mode) $(get cache_mb) $(get segment_kb)" = "$1"
}

names() {
	use_disk nullb0
	has "on 8 64"
	new_drive ram
	has "off 8 64"
	new_drive ram
	has "on 8 64"
	kb=$(count prefetched_kb)
	io expect 1024 8 0
	fetched $((kb + 60))

	dmsetup create redcap-test --noudevsync --table "0 8192 error"
	use_disk dm-0
	has "off 8 64"
	check "log lines" "$(dmesg | grep -c 'redcap: dm-0: not supported')" = 1
}

rotational() {
	new_drive ssd
	has "off 48 auto"
	new_drive hdd-new
	has "auto 48 auto"
}

bad_values() {
	use_disk nullb0
	has "auto $(awk '$1 == "MemTotal:" { print int($2 / 8192) }' /proc/meminfo) auto"
	for option in disks mode cache_mb segment_kb total_mb; do
		check "log lines about $option" "$(dmesg | grep -iv 'command line' |
			grep -c "redcap\.$option")" = 1
		dmesg | grep "redcap\.$option: bad value ignored, expected ."
	done
}

# shellcheck disable=SC2154 # from the kernel's command line
[ -n "$redcap_case" ] || skip_all "needs its own command line; use scripts/test"
run_cases "$redcap_case"
