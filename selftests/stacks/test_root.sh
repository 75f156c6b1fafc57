#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The root file system on a disk that the command line names, on each kind of controller.
# flavours: guest full
# guest: --root virtio --append root_disk=vda --append redcap.disks=vd* --append dads.disks=vd* --append redcap.mode=on
# guest: --root ahci --append root_disk=sda --append redcap.disks=rotational --append dads.disks=rotational --append redcap.mode=on
# guest: --root nvme --append root_disk=nvme0n1 --append redcap.disks=nvme* --append dads.disks=nvme* --append redcap.mode=on
# guest: --root scsi --append root_disk=sda --append redcap.disks=sda --append dads.disks=sda --append redcap.mode=on

# shellcheck source=selftests/stacks/lib.sh
. ./lib.sh

# shellcheck disable=SC2154 # from the kernel's command line
[ -n "$root_disk" ] || skip_all "needs its own command line; use scripts/test"
use_disk "$root_disk"
tuned=$disk

it_booted_through_the_cache() {
	check "the root's device" "$(stat -c %d /)" = "$(awk -F : '{ print $1 * 256 + $2 }' "$sys/dev")"
	check modes "$(cat "$sys/redcap/mode") $(get mode)" = "on auto"
	between hits "$(total redcap/stats/hits)" 1 1000000000
}

sums() {
	echo 3 >/proc/sys/vm/drop_caches
	(cd "$1" && find . -type f | sort | xargs md5sum)
}

copy_and_compare() {
	before=$(sums /selftests)
	cp -a /selftests /copy
	sync
	check "the copy" "$(sums /copy)" = "$before"
}

files_stay_whole() {
	switching copy_and_compare
}

# With direct I/O, as dropping the page cache would empty REDCAP too.
a_cached_file_is_overwritten() {
	: >/file
	hits=$(total redcap/stats/hits)
	for version in 1 2 3; do
		../redcap/blkio /file write 0 2048 $version
		# A page that has been read may be given back, so each round takes others.
		../redcap/blkio /file scan $((version * 8)) 8 $version 64 4
	done
	check hits "$(total redcap/stats/hits)" -gt "$hits"
}

run_cases it_booted_through_the_cache a_cached_file_is_overwritten files_stay_whole
