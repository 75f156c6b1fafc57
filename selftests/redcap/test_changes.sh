#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Changes to a disk that are not write bios.
# guest: --nvme
# flavours: guest debug full

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

cached_scsi_disk() {
	new_scsi_disk lbpws=1
	io write 0 8192 1
	turn_on
}

# scsi_delay TICKS: each command takes effect at once, and ends that much later.
# The driver refuses the change while it has commands.
scsi_delay() {
	eventually write_loudly /sys/bus/pseudo/drivers/scsi_debug/delay "$1" >/dev/null
}

one_read_in_flight() {
	grep -q '^ *1 ' "$sys/inflight"
}

# sg_after_a_piece OPERATION VERSION
sg_after_a_piece() {
	cached_scsi_disk
	warm
	io "$1" 400 8 "$2"
	io expect 400 8 "$2"
}

sg_write_held_while_a_neighbour_is_read() {
	cached_scsi_disk
	warm
	scsi_delay 750
	io sg-write 400 8 2 &
	eventually prints 0 count memory_kb
	io expect 272 8 1
	counts misses 1 bypassed 1
	wait $!
	scsi_delay 0
	io expect 400 8 2
	counts misses 2
}

sg_write_while_a_piece_is_in_the_drive() {
	cached_scsi_disk
	scsi_delay 500
	io expect 256 8 1
	eventually one_read_in_flight
	io sg-write 400 8 2
	fetched 124
	scsi_delay 0
	io expect 400 8 2
	counts invalidated_kb 124 hits 0
}

# The piece waits for the end of the first read.
sg_write_while_a_piece_is_booked() {
	cached_scsi_disk
	scsi_delay 750
	io expect 256 8 1 &
	eventually one_read_in_flight
	io sg-write 400 8 2
	wait $!
	scsi_delay 0
	counts invalidated_kb 124 prefetched_kb 0
	io expect 400 8 2
}

sg_polls_keep_the_cache() {
	cached_scsi_disk
	warm
	io sg-poll
	counts invalidated_kb 0
}

# Only in a guest whose NVMe disk was made for this test.
cached_nvme_disk() {
	grep -qs '^blktune-' /sys/block/nvme0n1/device/serial || skip "no NVMe disk of ours"
	use_disk nvme0n1
	defer "echo off >$sys/redcap/mode"
	io write 0 8192 1
	turn_on
	warm
}

nvme_write() {
	cached_nvme_disk
	io nvme-write 400 8 2
	io expect 400 8 2
}

nvme_admin() {
	cached_nvme_disk
	identify=0x06 security_send=0x81 format=0x80
	lost=$(count invalidated_kb)
	io nvme-admin $identify
	counts invalidated_kb "$lost"
	io nvme-admin $security_send
	counts invalidated_kb $((lost + 120))
	warm
	io nvme-admin $format
	io expect 400 8 0
}

# A read-only loop device over a file of version 1, beside one of version 2.
cached_loop() {
	for version in 1 2; do
		: >"$scratch/$version"
		./blkio "$scratch/$version" write 0 8192 $version
	done
	name=$(losetup -f)
	losetup -r "$name" "$scratch/1"
	use_disk "${name##*/}"
	defer "losetup -d $dev; echo off >$sys/redcap/mode"
	defer "echo $(get max_age_ms) >$sys/redcap/max_age_ms"
	turn_on
	warm
}

loop_change_fd() {
	cached_loop
	io change-fd "$scratch/2"
	io expect 400 8 2
}

resize() {
	cached_loop
	truncate -s 0 "$scratch/1"
	truncate -s 2M "$scratch/1"
	losetup -c "$dev"
	io expect 400 8 0
}

# emptied_by COMMAND...
emptied_by() {
	cached_drive
	warm
	"$@"
	io expect 400 8 1
	counts misses 2 invalidated_kb 120
	io expect 408 8 1
	counts hits 2
}

# changed_under_a_piece COMMAND...: behind the kernel's back, which is then told.
changed_under_a_piece() {
	truncate -s 8M "$scratch/store"
	cached_drive --store "$scratch/store"
	hold_a_piece
	./blkio "$scratch/store" write 400 8 2
	"$@"
	drive release
	fetched 124
	io expect 400 8 2
	counts invalidated_kb 124 hits 0
}

# cancelled_by COMMAND...
cancelled_by() {
	cached_drive
	book_a_piece
	"$@"
	drive release
	wait "$buyer"
	eventually prints 0 count memory_kb
	counts invalidated_kb 124 prefetched_kb 0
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

last_close() {
	exec 9<&-
	exec 9<"$dev"
}

drop_caches() {
	echo 1 >/proc/sys/vm/drop_caches
}

suspend() {
	own_machine
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo 0 >/sys/power/sync_on_suspend
	echo freezer >/sys/power/pm_test
	echo freeze >/sys/power/state
}

a_multipath_path_turns_itself_off() {
	command -v dmsetup >/dev/null || skip "no dmsetup"
	cached_scsi_disk
	warm
	mark_log
	export DM_DISABLE_UDEV=1
	dmsetup create redcap-test --table "0 8192 multipath 0 0 1 1 round-robin 0 1 1 $dev 1"
	defer "DM_DISABLE_UDEV=1 dmsetup remove redcap-test"
	./blkio /dev/mapper/redcap-test write 400 8 2
	check mode "$(get mode)" = off
	new_log | grep "redcap: $disk: turned off"
	io expect 400 8 2

	minor=$(dmsetup info -c --noheadings -o minor redcap-test)
	use_disk "dm-$((minor))"
	refused put mode on
}

multipath_by_bios_is_not_served() {
	command -v dmsetup >/dev/null || skip "no dmsetup"
	cached_scsi_disk
	warm
	export DM_DISABLE_UDEV=1
	dmsetup create redcap-test \
		--table "0 8192 multipath 2 queue_mode bio 0 1 1 round-robin 0 1 1 $dev 1"
	defer "DM_DISABLE_UDEV=1 dmsetup remove redcap-test"
	./blkio /dev/mapper/redcap-test expect 400 8 1
	./blkio /dev/mapper/redcap-test expect 1024 8 1
	counts hits 1 misses 1
}

run_cases "sg_after_a_piece sg-write 2" "sg_after_a_piece sg-zero 0" \
	sg_write_held_while_a_neighbour_is_read sg_write_while_a_piece_is_in_the_drive \
	sg_write_while_a_piece_is_booked sg_polls_keep_the_cache \
	nvme_write nvme_admin loop_change_fd resize "emptied_by io flushbuf" \
	"emptied_by last_close" "emptied_by drop_caches" "emptied_by suspend" \
	"changed_under_a_piece io flushbuf" "changed_under_a_piece drop_caches" \
	"cancelled_by io flushbuf" only_a_switch_by_dads_keeps_the_cache \
	a_multipath_path_turns_itself_off multipath_by_bios_is_not_served
