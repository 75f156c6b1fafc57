#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# md, device-mapper and bcache, on top of disks that have both layers on.
# flavours: guest full
# guest: --program mdadm:mdadm --program lvm:lvm2 --program make-bcache:bcache-tools

# shellcheck source=selftests/stacks/lib.sh
. ./lib.sh

export DM_DISABLE_UDEV=1 MDADM_NO_UDEV=1

# members COUNT: sets $devices. Each keeps its data in $scratch/<its number>.
members() {
	devices=
	for n in $(seq "$1"); do
		truncate -s 32M "$scratch/$n"
		new_drive ram --depth 8 --store "$scratch/$n"
		turn_on
		devices="$devices $dev"
	done
}

# new_array LEVEL MEMBERS: sets $array, and $md to its settings.
new_array() {
	needs mdadm
	members "$2"
	n=100
	while [ -e /sys/block/md$n ]; do n=$((n + 1)); done
	array=/dev/md$n md=/sys/block/md$n/md
	# shellcheck disable=SC2086 # a list
	mdadm --quiet --create $array --run --level "$1" --raid-devices "$2" --data-offset 1M \
		--homehost test $devices
	defer "mdadm --quiet --stop $array"
}

# scrub check|repair: prints the sectors that differed.
scrub() {
	eventually prints idle cat "$md/sync_action"
	echo "$1" >"$md/sync_action"
	eventually prints idle cat "$md/sync_action"
	cat "$md/mismatch_cnt"
}

raid() {
	new_array "$@"
	switching verify "$array"
	[ "$1" = 0 ] || check mismatches "$(scrub check)" = 0
}

# plant FILE: spoil a block in the first half of a segment, which md reads in halves.
plant() {
	yes | dd of="$1" bs=4k seek=$((256 + 1024 + 4)) count=1 iflag=fullblock conv=notrunc,fsync \
		status=none
}

has_fetched() {
	[ "$(total redcap/stats/prefetched_kb)" -ge "$1" ]
}

# a_mismatch LEVEL MEMBERS
a_mismatch() {
	new_array "$@"
	eventually prints idle cat "$md/sync_action"
	hits=$(total redcap/stats/hits)
	check "a new array" "$(scrub check)" = 0
	check "hits in a check" "$(total redcap/stats/hits)" -gt "$hits"

	# The drive decays, unknown to the kernel.
	plant "$scratch/$2"
	check "after decay" "$(scrub check)" -gt 0
	check "in the repair" "$(scrub repair)" -gt 0
	check "after the repair" "$(scrub check)" = 0

	# A stray write, to a block that a read of the other half has prefetched.
	echo 3600000 >"$sys/redcap/max_age_ms"
	kb=$(total redcap/stats/prefetched_kb)
	../redcap/blkio "$dev" expect $(((256 + 1024 + 28) * 8)) 8 0
	eventually has_fetched $((kb + 124))
	plant "$dev"
	check "after a stray write" "$(scrub check)" -gt 0
}

# run_lvm COMMAND ARGUMENT...: it sees no disks but ours.
run_lvm() {
	verb=$1
	shift
	lvm "$verb" -qq --devices "$(echo "$devices" | xargs | tr ' ' ,)" \
		--config 'backup { backup = 0 archive = 0 } activation { monitoring = 0 }
			devices { obtain_device_list_from_udev = 0 types = [ "blkext", 1 ] }' "$@"
}

grow_while_verifying() {
	verify /dev/mapper/blktune-lv &
	run_lvm lvextend -L 24M blktune/lv
	wait $!
}

a_striped_logical_volume() {
	needs lvm
	members 2
	# shellcheck disable=SC2086 # a list
	run_lvm vgcreate blktune $devices
	run_lvm lvcreate --stripes 2 --stripesize 16k -L 8M -n lv --zero n blktune
	defer "dmsetup remove --retry blktune-lv"
	switching grow_while_verifying
	check sectors "$(blockdev --getsz /dev/mapper/blktune-lv)" = $((24 * 2048))
}

# map NAME SECTORS TARGET ARGUMENT...
map() {
	name=blktune-$1
	shift
	dmsetup targets | grep -q "^$2 " || modprobe "dm-$2" || skip "no dm-$2"
	dmsetup create "$name" --table "0 $*"
	defer "dmsetup remove --retry $name"
}

dm_crypt() {
	members 1
	map crypt 32768 crypt aes-xts-plain64 "$(echo key | sha256sum | cut -c 1-64)" 0 "$dev" 3
	switching verify /dev/mapper/blktune-crypt
}

dm_cache() {
	members 2
	# shellcheck disable=SC2086 # a list
	set -- $devices
	map metadata 16384 linear "$2" 0
	# Half of what is used, so that blocks move both ways.
	map blocks 4096 linear "$2" 16384
	map cache 32768 cache /dev/mapper/blktune-metadata /dev/mapper/blktune-blocks "$1" \
		64 1 writeback smq 0
	switching verify /dev/mapper/blktune-cache
	between promotions "$(dmsetup status blktune-cache | cut -d ' ' -f 13)" 1 1000000
}

bcache() {
	needs make-bcache
	[ -d /sys/fs/bcache ] || modprobe bcache || skip "no bcache"
	members 2
	# shellcheck disable=SC2086 # a list
	set -- $devices
	make-bcache --writeback --bucket 32k -B "$1" -C "$2" >/dev/null
	backing=/sys/block/${1##*/}/bcache cache=/sys/block/${2##*/}/bcache
	for member; do
		echo "$member" >/sys/fs/bcache/register_quiet
	done
	defer "echo 1 >$cache/set/stop; eventually test ! -e $cache"
	defer "echo 1 >$backing/stop; eventually test ! -e $backing"
	eventually test -e "$backing/cache"
	switching verify "/dev/$(basename "$(readlink "$backing/dev")")"
	check "written to the cache" "$(cat "$cache/written")" != 0.0k
}

run_cases "raid 0 2" "raid 1 2" "raid 10 4" "a_mismatch 1 2" "a_mismatch 10 4" \
	a_striped_logical_volume dm_crypt dm_cache bcache
