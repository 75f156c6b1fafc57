#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Disks and cgroups that go away, or stop, in mid-sweep.
# flavours: debug guest full
# guest: --append rcupdate.rcu_expedited=1

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# For pieces in the drive, and for those that are not there yet.
start_readers() {
	readers=
	for sector in 8 16 50 80 1000 2040; do
		io expect $sector 8 1 &
		readers="$readers $!"
	done
	eventually prints 6 sleeping_readers
}

# With all of its tags in a dead server, ublk would take 30 s to notice.
the_drive_dies() {
	tags=32
	mid_sweep
	start_readers
	kill -9 "$(drive pid)"
	readers_end 3
	eventually test ! -e "$sys"
}

# Nothing but the sweep is using it.
an_unused_drive_dies() {
	tags=32
	mid_sweep
	kill -9 "$(drive pid)"
	exec 9<&-
	eventually test ! -e "$sys"
}

# is_blocked PID
is_blocked() {
	grep -q '^State:.D' "/proc/$1/status"
}

the_last_close_waits_for_what_was_sent() {
	mid_sweep
	reads=$(drive reads)
	sleep 1000 &
	exec 9<&-
	kill $!
	eventually prints 1020 count invalidated_kb
	eventually is_blocked $!
	drive release
	wait $! || true
	check "in flight" "$(xargs <"$sys/inflight")" = "0 0"
	# Only the piece that was waiting for a tag may follow.
	check "more requests" $(($(drive reads) - reads)) -le 1
	eventually prints 0 count memory_kb
}

the_buyers_cgroup_is_removed() {
	new_group buyer io memory
	mid_sweep in_group
	rmdir "$group"
	drive release
	fetched 1020
	io scan 8 8 1 8 255
	counts hits 255 fill_errors 0
	eventually prints 0 count memory_kb
}

turned_off() {
	mid_sweep
	start_readers
	put mode off
	check state "$(get state)" = off
	drive release
	readers_end 0
	eventually prints 0 count memory_kb
}

a_freeze_waits_for_pieces() {
	mid_sweep
	start_readers
	echo mq-deadline >"$sys/queue/scheduler" &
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
	eventually reached prefetched_kb 2000
	echo 1 >"$sys/device/delete"
	readers_end 3
}

run_cases the_drive_dies an_unused_drive_dies the_last_close_waits_for_what_was_sent \
	the_buyers_cgroup_is_removed turned_off a_freeze_waits_for_pieces a_busy_scsi_disk_is_deleted
