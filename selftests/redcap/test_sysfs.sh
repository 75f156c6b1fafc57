#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Settings, their errors, and the disks that are refused.

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

settings() {
	for file in mode controller cache_mb segment_kb max_age_ms state; do
		get $file
	done | xargs
}

# rejects FILE VALUE ERROR MESSAGE
rejects() {
	before=$(settings)
	mark_log
	if error=$(write_loudly "$sys/redcap/$1" "$2"); then
		fail "$1 took '$2'"
	fi
	echo "$error" | grep -q "$3" || fail "$1 '$2': $error"
	check "log lines for $1 '$2'" "$(new_log | grep -c "redcap: $disk: $4")" = 1
	check "settings after $1 '$2'" "$(settings)" = "$before"
}

defaults() {
	new_drive ram
	check settings "$(settings)" = "off vdisk $(cat $total_mb) auto 30000 off"
	io scan 0 8 0 8 4
	check counters "$(cat "$sys"/redcap/stats/* | xargs)" = "0 0 0 0 0 0 0 0 0 0 0"
}

# takes FILE WRITTEN READ
takes() {
	printf '%b' "$2" >"$sys/redcap/$1"
	check "$1 after '$2'" "$(get "$1")" = "$3"
}

good_values() {
	new_drive ram
	takes mode auto auto
	takes mode 'on\r\n' on
	takes mode 0 off
	takes mode y on
	takes mode 'n\n' off
	takes mode 1 on
	takes controller average average
	takes controller vdisk vdisk
	takes cache_mb ' 4096 \n' 4096
	takes cache_mb 16777216 16777216
	takes cache_mb auto "$(cat $total_mb)"
	takes segment_kb 32 32
	takes segment_kb auto auto
	takes segment_kb 1024 1024
	takes max_age_ms 1 1
}

# bad_values FILE VALUE...
bad_values() {
	cached_drive
	warm
	file=$1
	shift
	for value in "$@" "" " " "-1" "1 2" 99999999999999999999 "$(seq -s '' 60)"; do
		rejects "$file" "$value" "Invalid argument" "$file: bad value ignored, expected ."
	done
	counts invalidated_kb 0
}

cache_mb_follows_the_total_until_it_is_set() {
	new_drive ram
	set_total 100
	check cache_mb "$(get cache_mb)" = 100
	put cache_mb 7
	echo 16777216 >$total_mb
	check "both" "$(get cache_mb) $(cat $total_mb)" = "7 16777216"
	echo auto >$total_mb
	check "an eighth of RAM" "$(cat $total_mb)" = \
		"$(awk '$1 == "MemTotal:" { print int($2 / 8192) }' /proc/meminfo)"
}

bad_totals() {
	set_total 100
	for value in 0 16777217 64M off "" -1 "1 2" 99999999999999999999; do
		mark_log
		if error=$(write_loudly $total_mb "$value"); then
			fail "total_mb took '$value'"
		fi
		echo "$error" | grep -q "Invalid argument" || fail "'$value': $error"
		check "log lines for '$value'" \
			"$(new_log | grep -c 'redcap.total_mb: bad value ignored, expected .')" = 1
		check "total_mb after '$value'" "$(cat $total_mb)" = 100
	done
}

# unsupported WHY
unsupported() {
	rejects mode on "not supported" "not supported: .*$1"
	rejects mode auto "not supported" "not supported: .*$1"
	put mode off
}

# scsi_disk_that_is WHY OPTION...
scsi_disk_that_is() {
	why=$1
	shift
	new_scsi_disk "$@"
	unsupported "$why"
}

a_bio_based_disk() {
	command -v dmsetup >/dev/null || skip "no dmsetup"
	new_drive ram
	export DM_DISABLE_UDEV=1
	dmsetup create redcap-test --table "0 8192 linear $dev 0"
	defer "DM_DISABLE_UDEV=1 dmsetup remove redcap-test"
	use_disk "dm-$(($(dmsetup info -c --noheadings -o minor redcap-test)))"
	unsupported "disks below"
}

run_cases defaults good_values "bad_values mode only active 2" "bad_values controller best" \
	"bad_values cache_mb 0 16777217 64M" "bad_values segment_kb 0 16 96 2048" \
	"bad_values max_age_ms 0 3600001 1s" cache_mb_follows_the_total_until_it_is_set \
	bad_totals "scsi_disk_that_is removable removable=1" \
	"scsi_disk_that_is zoned zbc=managed zone_size_mb=4" \
	"scsi_disk_that_is integrity dix=1 dif=1" a_bio_based_disk
