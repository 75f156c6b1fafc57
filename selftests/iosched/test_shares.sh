#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# How cfq shares out the drive's time. The jobs are in one zone of the disk, so
# equal time means an equal number of requests.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/iosched/lib.sh
. ./lib.sh

hard_disk() {
	new_drive "${1:-hdd-new}" --size 128G
	use_scheduler cfq
}

# equal_readers PROFILE KIND SECONDS MIB_APART. Random readers are in the drive's
# queue together, and it favours those in the middle, so they share one area.
equal_readers() {
	hard_disk "$1"
	for n in 0 1 2 3; do
		start $n "$2" $((n * $4)) "$3"
	done
	finish
	for n in 1 2 3; do
		between "reader $n against the first" "$(percent $n 0)" 85 115
	done
}

time_counts_not_requests() {
	hard_disk
	start alone stride 0 1
	finish
	start small stride 1024 3
	start large stream 2048 3
	finish
	between "the small reader's share of 3 s, in % of 1 s" "$(percent small alone)" 125 160
}

a_small_reader_waits_for_one_turn_at_most() {
	hard_disk
	for n in 1 2 3 4 5 6; do
		start $n stream $((n * 1024)) 2
	done
	start small random 0 2 10000
	finish
	between "its longest wait" "$(longest_ms small)" 50 180
}

levels() {
	hard_disk
	start high ionice 2 0 stream 0 6
	start normal stream 1024 6
	start low ionice 2 7 stream 2048 6
	finish
	between "level 0 against 4" "$(percent high normal)" 155 215
	between "level 7 against 4" "$(percent low normal)" 28 50
}

# outranks HIGH_CLASS LOW_CLASS KIND
outranks() {
	hard_disk
	start alone "$3" 3072 1
	finish
	start high ionice "$1" 4 "$3" 0 6
	start low ionice "$2" 4 stream 1024 6
	finish
	between "the higher class against itself alone" $(($(percent high alone) / 6)) 90 110
	between "the lower class's longest wait" "$(longest_ms low)" 1000 2200
}

the_idle_class_gets_a_free_drive() {
	hard_disk
	start normal stream 0 1
	finish
	sleep 1
	start idle ionice 3 0 stream 1024 1
	finish
	between "idle against normal" "$(percent idle normal)" 95 105
}

needs_virtual_time
run_cases "equal_readers hdd-new stream 4 1024" "equal_readers hdd-old stride 4 1024" \
	"equal_readers hdd-new random 30 1" time_counts_not_requests levels "outranks 1 2 stream" \
	"outranks 2 3 stream" "outranks 2 3 random" the_idle_class_gets_a_free_drive \
	a_small_reader_waits_for_one_turn_at_most
