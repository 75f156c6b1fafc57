#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The settings, and what DADS leaves of the administrator's.
# flavours: debug

# shellcheck source=selftests/dads/lib.sh
. ./lib.sh

settings() {
	for file in mode candidates default objective window_ms margin_pct; do
		get $file
	done | xargs
}

defaults() {
	new_drive hdd-new
	use_scheduler kyber
	check settings "$(settings)" = \
		"off none,mq-deadline,kyber,bfq,cfq,anticipatory kyber throughput 5000 5"
	check state "$(get state) $(get best)" = "off unknown"
	check learning "$(cat "$sys/vdisk/enabled")" = 0
	put mode advise
	check learning "$(cat "$sys/vdisk/enabled")" = 1
	put mode off
	check learning "$(cat "$sys/vdisk/enabled")" = 0
}

bad_values_change_nothing() {
	steered hdd-new
	before=$(settings)
	for bad in mode=sometimes mode= candidates= "candidates=," default=cfq,bfq objective=speed \
		window_ms=99 window_ms=60001 window_ms=-1 margin_pct=91 margin_pct=x; do
		refused put "${bad%=*}" "${bad#*=}"
	done
	refused put candidates "$(seq -s , 100)"
	check settings "$(settings)" = "$before"
}

an_unknown_candidate_is_refused_by_name() {
	steered hdd-new
	put candidates "bfq, mq_deadline$(printf '\r')"
	refused put candidates cfq,noop,bfq
	check candidates "$(get candidates)" = mq-deadline,bfq
	check "log lines" "$(logged "candidates: bad value 'noop'.*anticipatory")" = 1
}

a_disk_without_schedulers_is_refused() {
	log_start=$(dmesg | wc -l)
	dmsetup create dads-test --noudevsync --table "0 8192 error" || skip "no device-mapper"
	defer "dmsetup remove --noudevsync dads-test"
	use_disk "dm-$(dmsetup info -c --noheadings -o minor dads-test)"
	write_loudly "$sys/dads/mode" auto | grep 'not supported'
	check mode "$(get mode)" = off
	check "log lines" "$(logged 'not supported')" = 1
}

a_choice_by_hand_stays() {
	steered hdd-new
	use_scheduler kyber
	check state "$(get state) $(get default)" = "pinned kyber"
	put default bfq
	put candidates bfq
	sleep 1
	check scheduler "$(running)" = kyber
	put mode auto
	eventually runs bfq
}

turning_off_restores_the_default() {
	steered hdd-old
	depth=$(cat "$sys/queue/nr_requests")
	force cfq
	check "nr_requests on one tag" "$(cat "$sys/queue/nr_requests")" -ge 64
	put candidates cfq,mq-deadline
	put default mq-deadline
	put mode off
	check scheduler "$(running) $(cat "$sys/queue/nr_requests")" = "mq-deadline $depth"
}

tunables() {
	grep -r . "$sys/queue/iosched/" "$sys/queue/nr_requests" | sort
}

# tunables_survive SCHEDULER NAME=VALUE...
tunables_survive() {
	new_drive hdd-new
	scheduler=$1
	shift
	use_scheduler "$scheduler"
	echo 100 >"$sys/queue/nr_requests"
	for setting; do
		tune "${setting%=*}" "${setting#*=}"
	done
	before=$(tunables)
	put mode auto
	for other in $all_schedulers; do
		force "$other"
		[ "$other" = none ] || check "nr_requests" "$(cat "$sys/queue/nr_requests")" = 100
	done
	force "$scheduler"
	check tunables "$(tunables)" = "$before"
}

write_throttling_survives() {
	steered hdd-new
	echo 12345 >"$sys/queue/wbt_lat_usec" || skip "no BLK_WBT"
	force bfq
	force mq-deadline
	check wbt_lat_usec "$(cat "$sys/queue/wbt_lat_usec")" = 12345
}

run_cases defaults bad_values_change_nothing an_unknown_candidate_is_refused_by_name \
	a_disk_without_schedulers_is_refused a_choice_by_hand_stays \
	turning_off_restores_the_default \
	"tunables_survive mq-deadline read_expire=200 fifo_batch=3 async_depth=20" \
	"tunables_survive bfq low_latency=0 slice_idle_us=3500 max_budget=4096" \
	"tunables_survive cfq slice_idle=3 overtime=0" write_throttling_survives
