#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Prefetch does no harm with bad sectors, a sleeping drive or a real-time reader.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/redcap/lib.sh
. ./lib.sh

# after_an_error bad|fail HITS: in that place, once it is cured.
after_an_error() {
	cached_drive
	drive "$1" 300 1
	io expect 256 8 1
	eventually prints 1 count fill_errors
	drive "$1" 0 0

	# Any error brings a pause, which is short after a quick one.
	sleep 10
	io scan 512 8 1 8 2
	counts misses 2 hits 1
	io scan 256 8 1 8 2
	counts hits $((1 + $2)) fill_errors 1
}

# slow_bad_sectors_stall_once MODE: there is one in every 128 KiB, between the reads.
slow_bad_sectors_stall_once() {
	auto_drive hdd-new --size 16G
	put mode "$1"
	drive bad 200 1
	drive bad-every 256
	drive bad-delay 2000
	for n in 0 1 2 3; do
		io scan $((n * 2097152 + 65536)) 8 0 -256 200
	done
	sleep 10
	# The pieces that are in the drive together fail together.
	between "reads that the drive failed" "$(drive errors)" 1 4
	counts fill_errors "$(drive errors)"
}

# Sound sectors are prefetched again, in time.
the_pause_after_a_stall_ends() {
	cached_drive
	drive bad 300 1
	drive bad-delay 600
	io expect 256 8 1
	eventually prints 1 count fill_errors
	io scan 512 8 1 8 2
	counts hits 0
	sleep 130
	io scan 768 8 1 8 2
	counts hits 1
}

only_the_read_meets_the_spin_up() {
	cached_drive
	reads=$(drive reads)
	drive standby 5000
	io expect 256 8 1 &
	sleep 2
	check "requests in the spin-up" $(($(drive reads) - reads)) = 1
	wait $!
	fetched 124
	between spent_ms "$(count spent_ms)" 0 10
}

# hit_all_that_is_ahead COMMAND...: run that between a strided scan and the hits.
# Sets $end to where the data ended, and $kb to what had been prefetched.
hit_all_that_is_ahead() {
	set_total 512
	auto_drive cloud --size 1G
	trace_events redcap/redcap_fill
	# To just past 32 MiB, where a window of any size starts.
	io scan 0 8 0 48 1370
	sleep 0.2
	end=$(traced redcap_fill | awk '$1 + $2 > end { end = $1 + $2 } END { print end }')
	reads=$(((end - 1370 * 48) / 48)) hits=$(count hits) kb=$(count prefetched_kb)
	between "reads that are fetched ahead" $reads 1 1000
	"$@"
	io scan $((end - 8 - (reads - 1) * 48)) 8 0 48 $reads
	sleep 2
	counts hits $((hits + reads))
}

hits_buy_from_a_drive_that_is_awake() {
	hit_all_that_is_ahead true
	check prefetched_kb "$(count prefetched_kb)" -gt "$kb"
}

fall_asleep() {
	sleep 2
	drive standby 1000
}

hits_do_not_wake_the_drive() {
	hit_all_that_is_ahead fall_asleep
	counts prefetched_kb "$kb"
	check wakeups "$(drive wakeups)" = 0
	io expect "$end" 8 0
	check "wakeups after a miss" "$(drive wakeups)" = 1
}

# The driver starts it for a read that may be retried, which a piece may not.
a_stopped_scsi_drive_logs_no_error() {
	new_scsi_disk
	echo 1 | tee "$sys"/device/scsi_disk/*/allow_restart >/dev/null
	io write 0 8192 1
	turn_on
	warm
	mark_log
	io sg-stop
	io scan 1024 8 1 8 2
	counts misses 2 hits 2 fill_errors 0
	check "errors in the log" "$(new_log | grep -ci 'error\|FAILED')" = 0
}

# The worker gets no CPU. The test drive's server would not either.
a_real_time_reader_waits_for_no_worker() {
	new_scsi_disk ndelay=1000000
	echo none >"$sys/queue/scheduler"
	turn_on
	ms=$(taskset 1 ./blkio "$dev" scan-realtime 0 8 0 8 20)
	between "ms for 20 reads of 1 ms" "$ms" 0 40
	check "reads that bought" "$(count misses)" -ge 1
	check "reads that passed an unsent piece" "$(count bypassed)" -ge 1
}

needs_virtual_time
run_cases "after_an_error bad 0" "after_an_error fail 1" "slow_bad_sectors_stall_once on" \
	"slow_bad_sectors_stall_once auto" the_pause_after_a_stall_ends \
	only_the_read_meets_the_spin_up hits_buy_from_a_drive_that_is_awake hits_do_not_wake_the_drive \
	a_stopped_scsi_drive_logs_no_error a_real_time_reader_waits_for_no_worker
