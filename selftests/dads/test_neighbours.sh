#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Many disks on one tag set.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/dads/lib.sh
. ./lib.sh

# for_each COMMAND...: on each of $disks.
for_each() {
	for one_disk in $disks; do
		use_disk "$one_disk"
		"$@"
	done
}

# keep_busy SECONDS
keep_busy() {
	echo 1 >"$sys/queue/rotational"
	use_scheduler mq-deadline
	put mode auto
	start "$disk" random 0 "$1"
	start "$disk.2" stride 512 "$1"
}

# ask_for SCHEDULER
ask_for() {
	put default "$1"
	put candidates "$1"
}

has_had_its_due() {
	check "$disk" "$(running) $(logged 'cannot switch')" = "$1 0"
	check "rounds of $disk" "$(get stats/rounds)" -ge 2
}

all_luns_are_there() {
	set -- /sys/bus/pseudo/drivers/scsi_debug/adapter*/host*/target*/*/block/*
	disks=$(for path; do basename "$path"; done)
	[ $# = 24 ]
}

each_gets_its_rounds_and_switches() {
	new_scsi_disk max_luns=24 virtual_gb=1 ndelay=8000000
	eventually all_luns_are_there
	log_start=$(dmesg | wc -l)
	for_each keep_busy 8
	sleep 5
	for_each ask_for cfq
	sleep 1
	for_each has_had_its_due cfq
	finish
}

# The first disk takes four seconds over a read, and is being drained meanwhile.
a_stuck_disk_holds_up_no_other() {
	new_null_disk dads0 shared_tags=1 size=1024 irqmode=2 completion_nsec=4000000000
	put mode auto
	new_null_disk dads1 shared_tags=1 size=1024 irqmode=2 completion_nsec=4000000
	log_start=$(dmesg | wc -l)
	keep_busy 4

	use_disk dads0
	start stuck random 0 0.1
	sleep 0.1
	ask_for kyber
	use_disk dads1
	sleep 2
	ask_for cfq
	sleep 0.5
	has_had_its_due cfq
	finish
	between "the longest read" "$(longest_ms dads1)" 0 200
}

needs_virtual_time
run_cases each_gets_its_rounds_and_switches a_stuck_disk_holds_up_no_other
