#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Changes to a disk that are not write bios.
# guest: --nvme --nvme --drive virtio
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

# keeps COMMAND... and empties COMMAND...: the cache is warm before and after.
keeps() {
	lost=$(count invalidated_kb)
	"$@"
	check "KiB lost to $*" $(($(count invalidated_kb) - lost)) = 0
}

empties() {
	lost=$(count invalidated_kb)
	"$@"
	check "KiB lost to $*" $(($(count invalidated_kb) - lost)) = 120
	warm
}

# ata COMMAND FEATURE LBA_LOW [DATA], in hex
ata() {
	io sg-raw "85 0a 06 00 $2 00 01 00 $3 00 4f 00 c2 00 $1 00" ${4:+"$4"}
}

# action OPCODE SERVICE_ACTION, in hex
action() {
	io sg-raw "$1 $2 00 00 00 00 00 00 00 00 00 00 00 20 00 00"
}

# The disk refuses most of these commands, but nobody knows that when they start.
sg_polls_keep_the_cache() {
	cached_scsi_disk
	warm
	keeps io sg-poll
	keeps io sg-raw "b7 0c 00 00 00 00 00 00 00 08 00 00" # READ DEFECT DATA(12)
	keeps io sg-raw "1d 20 00 00 00 00"                   # a short self-test
	keeps action 9e 10                                    # READ CAPACITY(16)
	keeps action 9e 17                                    # GET PHYSICAL ELEMENT STATUS
	keeps action a3 0c                                    # REPORT SUPPORTED OPERATION CODES
}

ata_polls_keep_the_cache() {
	cached_scsi_disk
	warm
	keeps ata b0 d0 00               # SMART READ DATA
	keeps ata b0 d4 02               # a long self-test
	keeps ata b0 d6 e0 "05 00 01 00" # SCT: the temperature's history
	keeps ata b0 d6 e0 "03 00 02 00" # SCT: the limit on error recovery
	keeps ata 3f 00 e0 "04 00 02 00" # SCT by WRITE LOG EXT: the state of a feature
}

sg_subcommands_that_destroy_data() {
	cached_scsi_disk
	warm
	empties action 9e 18                  # REMOVE ELEMENT AND TRUNCATE
	empties action 9e 19                  # RESTORE ELEMENTS AND REBUILD
	empties action a3 1f                  # the vendor's
	empties io sg-raw "1d 05 00 00 00 00" # a self-test that may write
	empties ata b0 e1 00                  # the vendor's
	empties ata b0 d4 40                  # the vendor's test
	empties ata b0 d6 e0 "02 00 01 00"    # SCT Write Same
	empties ata 3f 00 e0 "01 00 02 00"    # SCT Write Long
	empties ata b0 d6 e1 "05 00 01 00"    # the data of either
}

# cached_guest_disk N: only in a guest whose disks were made for this test.
cached_guest_disk() {
	use_guest_disk "$1" || skip "no disk of ours"
	defer "echo off >$sys/redcap/mode"
	io write 0 8192 1
	turn_on
	warm
}

virtio_serial_keeps_the_cache() {
	cached_guest_disk 2
	keeps grep -q blktune "$sys/serial"
}

nvme_write() {
	cached_guest_disk 0
	io nvme-write 400 8 2
	io expect 400 8 2
}

nvme_admin() {
	cached_guest_disk 0
	identify=0x06 set_features=0x09 self_test=0x14 security_send=0x81 format=0x80
	keeps io nvme-admin $identify
	keeps io nvme-admin $self_test 1
	# The vendor's test and feature
	empties io nvme-admin $self_test 0xe
	empties io nvme-admin $set_features 0xc0
	empties io nvme-admin $security_send
	io nvme-admin $format
	io expect 400 8 0
}

nvme_admin_leaves_other_disks_alone() {
	use_guest_disk 1 || skip "no disk of ours"
	other=$dev format=0x80
	cached_guest_disk 0
	keeps ./blkio "$other" nvme-admin $format
	cached_drive
	warm
	keeps ./blkio "$other" nvme-admin $format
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
	ata_polls_keep_the_cache sg_subcommands_that_destroy_data virtio_serial_keeps_the_cache \
	nvme_write nvme_admin nvme_admin_leaves_other_disks_alone \
	loop_change_fd resize "emptied_by io flushbuf" \
	"emptied_by last_close" "emptied_by drop_caches" "emptied_by suspend" \
	"changed_under_a_piece io flushbuf" "changed_under_a_piece drop_caches" \
	"cancelled_by io flushbuf" only_a_switch_by_dads_keeps_the_cache \
	a_multipath_path_turns_itself_off multipath_by_bios_is_not_served
