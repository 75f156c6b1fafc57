#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Disks that go away, or stop, while fills are pending.
# flavours: debug guest full

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# Four held fills, each with a second reader waiting for it.
start_readers() {
	drive hold-reads 0 8192
	readers=
	for offset in 0 8; do
		for n in 0 1 2 3; do
			io expect $((n * 256 + offset)) 8 1 &
			readers="$readers $!"
		done
		eventually prints 4 drive held
	done
	eventually prints 8 sleeping_readers
}

the_drive_dies() {
	cached_drive
	start_readers
	kill -9 "$(drive pid)"
	readers_end 3
	eventually test ! -e "$sys"
}

turned_off_with_fills_pending() {
	cached_drive
	start_readers
	put mode off
	check state "$(get state)" = off
	drive release
	readers_end 0
	counts memory_kb 0
}

a_freeze_waits_for_fills() {
	cached_drive
	start_readers
	echo none >"$sys/queue/scheduler" &
	sleep 0.5
	drive release
	readers_end 0
	wait $!
}

a_busy_scsi_disk_is_deleted() {
	new_scsi_disk
	io write 0 32768 1
	turn_on
	echo 5 >/sys/bus/pseudo/drivers/scsi_debug/delay
	readers=
	for n in 0 1 2 3 4 5; do
		(while io scan $((n * 8)) 8 1 256 127; do :; done; io expect 0 8 1) &
		readers="$readers $!"
	done
	eventually has_filled 20
	echo 1 >"$sys/device/delete"
	readers_end 3
}

has_filled() {
	[ "$(count misses)" -ge "$1" ]
}

run_cases the_drive_dies turned_off_with_fills_pending a_freeze_waits_for_fills \
	a_busy_scsi_disk_is_deleted
