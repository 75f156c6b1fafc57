#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# XFS builds its own bios, and has large folios.
# flavours: full
# guest: --cpus 1 --memory 768 --program mkfs.xfs:xfsprogs

# shellcheck source=selftests/dulo/lib.sh
. ./lib.sh

command -v mkfs.xfs >/dev/null || skip_all "no mkfs.xfs"
grep -qw xfs /proc/filesystems || modprobe xfs || skip_all "no XFS"

# kept_with 0|1
kept_with() {
	turn "$1"
	pages scatter "$mnt/one" 64
	pages scan "$mnt/long"
	kept=$(pages resident "$mnt/one" 64)
}

scattered_pages_outlast_a_scan() {
	use_lru "$1"
	new_drive ram --size 320M --depth 8
	echo 1 >"$sys/queue/rotational"
	# A discard would make the drive touch all of its memory.
	mkfs.xfs -qK "$dev"
	mount_and_fill one:16 long:64
	new_cgroup small 24
	kept_with 0
	between "% without DULO" "$kept" 0 10
	kept_with 1
	between "% with it" "$kept" 90 100
}

under_both scattered_pages_outlast_a_scan
