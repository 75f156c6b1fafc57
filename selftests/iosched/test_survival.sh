#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Data stays right, and the kernel quiet, whatever happens around the scheduler.

# shellcheck source=selftests/iosched/lib.sh
. ./lib.sh

# Verified I/O, beside every other kind in several classes.
load() {
	start stream ionice 2 7 stream 512 1
	start fork fork 512 1
	start idle ionice 3 0 random 512 1
	start urgent ionice 1 4 random 512 1 20000
	start sync sync-write 512 1
	start background background-write 512 1
	../testdrive/stress "$dev" 6 "${1:-100}" 1
	finish
}

hard_disk() {
	new_drive hdd-new --size 1G "$@"
}

switch_for_ever() {
	until [ -e "$scratch/done" ]; do
		for scheduler in "$1" none "$1" cfq anticipatory mq-deadline; do
			use_scheduler "$scheduler"
			[ "$scheduler" = none ] ||
				echo $((4 + switches % 3 * 30)) >"$sys/queue/nr_requests"
			switches=$((switches + 1))
			sleep 0.05
		done
	done
	echo "switches: $switches"
}

switching_under_load() {
	hard_disk
	use_scheduler "$1"
	switches=0
	switch_for_ever "$1" &
	switcher=$!
	defer "touch $scratch/done"
	load 300
	touch "$scratch/done"
	wait $switcher
}

# one_tag SCHEDULER NR_REQUESTS
one_tag() {
	hard_disk --depth 1
	use_scheduler "$1"
	[ "$2" = default ] || echo "$2" >"$sys/queue/nr_requests"
	load 50
}

several_hardware_queues() {
	[ "$(nproc)" -ge 4 ] || skip "null_blk has at most one queue for each CPU"
	new_null_disk iosched0 size=1024 memory_backed=1 submit_queues=4 hw_queue_depth=4 \
		irqmode=2 completion_nsec=200000
	echo 1 >"$sys/queue/rotational"
	use_scheduler "$1"
	(sleep 0.5 && echo 2 >"$config/submit_queues" && echo 4 >"$config/submit_queues") &
	changer=$!
	load
	wait $changer
	check "hardware queues" "$(find "$sys/mq" -maxdepth 1 -name '[0-9]' | wc -l)" -ge 4
	grep -q "\[$1\]" "$sys/queue/scheduler"
}

requeues() {
	hard_disk
	use_scheduler "$1"
	drive short 0 $((1 << 21))
	load
	check "reads cut short" "$(drive shortened)" -gt 20
}

flushes_and_a_busy_device() {
	new_scsi_disk virtual_gb=1 ndelay=200000 max_queue=2
	echo 1 >"$sys/queue/rotational"
	use_scheduler "$1"
	start sync sync-write 512 2
	start more sync-write 512 2
	start stream stream 0 2
	start fork fork 0 2
	finish
	check flushes "$(awk '{ print $16 }' "$sys/stat")" -gt 0
}

killed_with_requests_queued() {
	hard_disk --depth 1
	use_scheduler "$1"
	echo 64 >"$sys/queue/nr_requests"
	for _ in 1 2 3; do
		victims=
		for n in 1 2 3 4; do
			../testdrive/measure "$dev" read 8 4096 100000 $((n * 100000))+8 &
			victims="$victims $!"
			./job "$dev" fork $((n * 100)) 100 &
			victims="$victims $!"
		done
		sleep 0.5
		# shellcheck disable=SC2086 # a list
		kill -9 $victims
		wait 2>/dev/null
	done
	load 20
}

the_drive_dies() {
	hard_disk
	use_scheduler "$1"
	for n in 0 1 2 3; do
		./job "$dev" stream $((n * 100)) 100 2>/dev/null &
	done
	sleep 0.5
	kill -9 "$(drive pid)"
	wait
	eventually test ! -e "$sys"
}

tunables() {
	hard_disk
	use_scheduler "$1"
	for file in "$sys"/queue/iosched/*; do
		echo 7 >"$file"
		for value in -1 x "" 99999999999; do
			refused tune "${file##*/}" "$value"
		done
		check "${file##*/}" "$(cat "$file")" = 7
		echo 1 >"$file"
	done
	load 20
}

under_both switching_under_load "one_tag default" "one_tag 64" several_hardware_queues \
	requeues flushes_and_a_busy_device killed_with_requests_queued the_drive_dies \
	tunables
