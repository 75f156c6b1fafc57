#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Who is waited for, and that nobody waits for ever.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/iosched/lib.sh
. ./lib.sh

# two_jobs IDLE_MS KIND THINK_US: their requests in all.
two_jobs() {
	[ "$scheduler" = cfq ] && file=slice_idle || file=antic_expire
	tune "$file" "$1"
	start a "$2" $(($1 * 100)) 1 "$3"
	start b "$2" $(($1 * 100 + 4096)) 1 "$3"
	finish
	echo $(($(requests a) + $(requests b)))
}

# idling SCHEDULER PROFILE KIND THINK_US LEAST MOST: requests in % of never idling.
idling() {
	scheduler=$1
	new_drive "$2" --size 128G
	use_scheduler "$1"
	never=$(two_jobs 0 "$3" "$4")
	between "with idling" $((100 * $(two_jobs 8 "$3" "$4") / never)) "$5" "$6"
}

# gets_through SCHEDULER VICTIM BULLY
gets_through() {
	new_drive hdd-new --size 128G
	use_scheduler "$1"
	echo $((32 << 20)) >/proc/sys/vm/dirty_bytes
	start bully1 "$3" 0 2.2
	start bully2 "$3" 1024 2.2
	sleep 0.2
	start victim "$2" 60000 2
	finish
	between "longest wait" "$(longest_ms victim)" 0 600
	check "requests" "$(requests victim)" -ge 4
}

# Each of these readers fits the drive's cache, but not all of them at once.
overtime() {
	new_drive hdd-new --size 128G
	use_scheduler "$1"
	for ms in 0 1000; do
		tune overtime $ms
		for n in 0 1 2 3 4 5; do
			start $n roam $((n * 1024 + ms / 10)) 3
		done
		finish
		total=$(cat "$scratch"/[0-5] | awk '{ sum += $1 } END { print sum }')
		[ $ms != 0 ] || without=$total
	done
	between "requests with overtime, in %" $((100 * total / without)) 300 100000
}

# crowd KIND JOBS SECONDS: their requests in all.
crowd() {
	for n in $(seq "$2"); do
		start "crowd.$n" "$1" $((n * 1024)) "$3"
	done
	finish
	cat "$scratch"/crowd.* | awk '{ sum += $1 } END { print sum }'
}

# volume PROFILE|null
volume() {
	if [ "$1" = null ]; then
		new_null_disk iosched0 size=16384 irqmode=2 completion_nsec=6000000 \
			hw_queue_depth=128
	else
		new_drive "$1" --size 128G
	fi
	echo 1 >"$sys/queue/rotational"
}

# keeps_up SCHEDULER PROFILE KIND JOBS SECONDS LEAST: in % of mq-deadline, on a new drive.
# An array's own runs differ by a tenth.
keeps_up() {
	volume "$2"
	use_scheduler mq-deadline
	stock=$(crowd "$3" "$4" "$5")
	[ "$2" = null ] || volume "$2"
	use_scheduler "$1"
	between "in % of $stock" $((100 * $(crowd "$3" "$4" "$5") / stock)) "$6" 100000
}

# Against the streams' pace when mixed, waiting would seem to pay for these too.
other_readers_get_another_trial() {
	volume hdd-new
	use_scheduler mq-deadline
	stock=$(crowd backward 8 3)
	use_scheduler "$1"
	crowd stream 8 1.5 >/dev/null
	between "in % of $stock" $((100 * $(crowd backward 8 3) / stock)) 95 100000
}

# interrupts SCHEDULER BULLY
interrupts() {
	new_drive hdd-new --size 128G
	use_scheduler "$1"
	start light random 0 2.5 100000
	sleep 0.5
	crowd "$2" 6 2 >/dev/null
	between "the light reader's longest wait" "$(longest_ms light)" 0 80
	between "its requests" "$(requests light)" 21 25
}

# It begins late, and so has had no chance to pause.
a_paced_reader_catches_up() {
	new_drive hdd-new --size 128G
	use_scheduler "$1"
	start a roam 1024 2.5 500
	start b roam 2048 2.5 500
	sleep 0.5
	start paced media 0 2
	finish
	between "its reads, of 128" "$(requests paced)" 115 129
}

# beside_light_readers SCHEDULER: the requests of a stream. Each of the others is
# light, but together they ask for more than the drive can do.
beside_light_readers() {
	new_drive hdd-new --size 128G
	use_scheduler "$1"
	for n in $(seq 30); do
		start "$n" random $((n * 4000)) 6 100000
	done
	start heavy stream 0 6
	finish
	requests heavy
}

light_readers_starve_nobody() {
	beside_light_readers mq-deadline >"$scratch/stock"
	beside_light_readers "$1" >"$scratch/ours"
	between "the stream, in % of mq-deadline" "$(percent ours stock)" 100 100000
}

forking_earns_nothing() {
	new_drive hdd-new --size 128G
	use_scheduler "$1"
	start forks fork-random 60000 2
	crowd stream 4 2 >/dev/null
	between "requests from a new process each" "$(requests forks)" 4 35
}

# merges SCHEDULER FIRST_KB STEP_KB
merges() {
	new_drive hdd-new --size 128G --depth 1
	use_scheduler "$1"
	echo 64 >"$sys/queue/nr_requests"
	before=$(drive reads)
	drive hold-reads 0 $((1 << 28))
	../testdrive/measure "$dev" read 20 4096 20 "$2+$3" >/dev/null &
	sleep 0.1
	drive release
	wait $!
	between "requests for 20 reads" $(($(drive reads) - before)) 1 3
}

needs_virtual_time
under_both "idling hdd-new stride 0 500 100000" "idling hdd-new random 0 90 110" \
	"idling hdd-new stride 7000 85 115" "idling cloud stride 200 98 102" \
	"gets_through random stream" "gets_through random buffered-write" \
	"gets_through random direct-write" "gets_through random fork" \
	"gets_through sync-write stream" "gets_through background-write stream" \
	"gets_through background-write fork" "gets_through sync-write buffered-write" \
	"gets_through random roam" "gets_through stream roam" \
	"gets_through background-write roam" overtime "merges 1024 4" "merges 1024 -4" \
	"keeps_up null stream 12 1 97" "keeps_up array leap 8 1 80" \
	"keeps_up hdd-new bound 16 3 80" other_readers_get_another_trial \
	"interrupts stream" "interrupts roam" \
	a_paced_reader_catches_up light_readers_starve_nobody forking_earns_nothing
