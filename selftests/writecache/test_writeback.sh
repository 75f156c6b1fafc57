#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Flushes and errors while blocks are on their way to the origin.
# flavours: guest debug
# guest: --cpus 1

# shellcheck source=selftests/writecache/lib.sh
. ./lib.sh

cache_flushes() {
	awk '{ print $16 }' "/sys/block/${cache##*/}/stat"
}

an_overwrite_is_flushed() {
	# The hard disks are the drives with a volatile cache.
	fast=hdd-new
	new_cache ram 1
	put 0 4
	use_disk "${origin##*/}"
	drive hold-writes 0 8
	defer "disk=$disk drive release"
	dd if=/dev/zero of="$cached" bs=4k count=1 oflag=direct status=none
	tell cleaner
	eventually prints 1 drive held

	before=$(cache_flushes)
	commit
	check "flushes of the cache" "$(cache_flushes)" -gt "$before"
}

has_failed() {
	[ "$(status 1)" != 0 ]
}

one_copy_fails_and_a_later_one_does_not() {
	new_drive ram --size 1M
	cache=$dev
	new_drive ram --size 16M
	printf '0 8 error\n8 32760 linear %s 8\n' "$dev" | dmsetup create blktune-origin
	defer "dmsetup remove --retry blktune-origin"
	origin=/dev/mapper/blktune-origin
	create
	put 0 4
	put 1024 4
	drive hold-writes 2048 8
	defer "disk=$disk drive release"

	{
		tell flush || true
		touch "$scratch/returned"
	} &
	eventually has_failed
	eventually prints 1 drive held
	drive release
	eventually test -e "$scratch/returned"
	check "the block that failed" \
		"$(dd if="$cached" bs=4k count=1 iflag=direct status=none | head -n 1)" = y
}

run_cases an_overwrite_is_flushed one_copy_fails_and_a_later_one_does_not
