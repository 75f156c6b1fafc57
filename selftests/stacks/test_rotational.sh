#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Which disks "rotational" chooses as time goes by, and what the log says.
# flavours: guest debug
# guest: --icount --append testdrive_virtual_time=1 --append redcap.disks=rotational,nullb0,sdz --append dads.disks=rotational,,serial:none --append vdisk.disks=rotational

# shellcheck source=selftests/stacks/lib.sh
. ./lib.sh

modes() {
	cat "$sys/redcap/mode" "$sys/dads/mode" "$sys/vdisk/enabled" | xargs
}

# becomes ROTATIONAL MODES
becomes() {
	echo "$1" >"$sys/queue/rotational"
	check "with rotational $1" "$(modes)" = "$2"
}

the_layers_follow_a_correction() {
	new_drive ssd
	check "at first" "$(modes)" = "off off 0"
	becomes 1 "auto auto 1"
	becomes 0 "off off 0"
}

a_choice_by_hand_or_by_name_stays() {
	new_drive ssd
	echo off >"$sys/redcap/mode"
	put mode advise
	echo 1 >"$sys/vdisk/enabled"
	becomes 1 "off advise 1"
	becomes 0 "off advise 1"

	use_disk nullb0
	becomes 1 "auto auto 1"
	becomes 0 "auto off 0"
}

# Its file can be written behind the cache.
a_loop_device_is_left_alone() {
	new_drive hdd-new --size 1G
	loop=$(losetup -f) dev_below=$dev
	losetup "$loop" "$dev"
	defer "losetup -d $loop"
	use_disk "${loop##*/}"
	check "$disk" "$(cat "$sys/queue/rotational") $(modes)" = "1 off off 0"
	echo 0 >"$sys/queue/rotational"
	echo 1 >"$sys/queue/rotational"
	check "after a write" "$(modes)" = "off off 0"
	echo 0 >"$sys/queue/rotational"
	losetup -d "$loop"
	eventually losetup "$loop" "$dev_below"
	check "with its next file" "$(cat "$sys/queue/rotational")" = 1
}

a_rescan_keeps_the_correction() {
	new_scsi_disk
	# scsi_debug calls itself an SSD, so this is the other way round.
	becomes 1 "auto auto 1"
	../testdrive/measure "$dev" read 1 4096 40 random >/dev/null
	vdisk save "$disk" "$scratch/before"
	grep -q '^samples [1-9]' "$scratch/before"
	echo 1 >"$sys/device/rescan"
	check "after a rescan" "$(cat "$sys/queue/rotational") $(modes)" = "1 auto auto 1"
	vdisk save "$disk" - | cmp - "$scratch/before"
}

flip_until_gone() {
	while echo 1 >"$sys/queue/rotational" && echo 0 >"$sys/queue/rotational"; do
		echo >>"$scratch/flips"
	done 2>/dev/null
}

flipped_under_load_and_removed() {
	new_drive ram --depth 8
	flip_until_gone &
	eventually test -s "$scratch/flips"
	../testdrive/stress "$dev" 2 30 7
	kill -9 "$(drive pid)"
	wait $!
	eventually test ! -e "$sys"
}

each_change_is_logged_once() {
	new_drive ssd
	echo "the test begins" >/dev/kmsg
	for mode in auto auto off off; do
		echo $mode >"$sys/redcap/mode"
		put mode $mode
		echo 64 >"$sys/redcap/cache_mb"
	done
	check log "$(dmesg | sed -n "1,/the test begins/d; s/, caching.*//; s/.*\] \(.*\) $disk:/\1/p" |
		xargs)" = "redcap: on (auto) vdisk: on (learning) dads: on (auto) \
redcap: off vdisk: off dads: off"
}

the_version_is_told() {
	version=$(cat /sys/module/blktune/version)
	dmesg | grep "blktune: version $version\$"
	check vdisk "$(vdisk --version | xargs)" = "vdisk (blktune) $version kernel: blktune $version"
}

idle_words_are_reported() {
	sleep 65
	check log "$(dmesg | sed -n 's/.*\] \(.*\) has matched no disk.*/\1/p' | xargs)" = \
		"redcap.disks: sdz dads.disks: serial:none"
	check parameter "$(cat /sys/module/dads/parameters/disks)" = rotational,,serial:none
}

needs_virtual_time
run_cases the_layers_follow_a_correction a_choice_by_hand_or_by_name_stays \
	a_loop_device_is_left_alone a_rescan_keeps_the_correction flipped_under_load_and_removed \
	each_change_is_logged_once the_version_is_told idle_words_are_reported
