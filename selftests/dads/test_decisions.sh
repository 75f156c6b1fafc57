#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# What DADS makes of whole workloads, starting with no model.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/dads/lib.sh
. ./lib.sh

hard_disk() {
	steered hdd-new --size 128G
	put candidates none,mq-deadline,cfq
}

ranked() {
	awk 'NR > 2 { print $1 }' "/sys/kernel/debug/block/$disk/dads" | xargs
}

it_follows_the_workload_and_settles() {
	hard_disk
	readers stride 100
	eventually runs cfq
	check "log lines" "$(logged 'mq-deadline -> cfq: disk time [0-9]* -> [0-9]* us')" = 1
	sleep 3
	stop
	check switches "$(get stats/switches)" = 1

	readers lap 100
	eventually has switches 2
	check "log lines" "$(logged 'cfq -> [a-z-]*: ..*')" = 1
	rounds=$(get stats/rounds)
	sleep 15
	stop
	check switches "$(get stats/switches)" = 2
	between "rounds in 15 steady seconds" $(($(get stats/rounds) - rounds)) 2 8
}

a_trial_finds_what_no_window_shows() {
	steered hdd-new --size 16G
	put candidates mq-deadline,cfq
	readers roam 100 1024
	eventually runs cfq
	sleep 3
	stop
	check scheduler "$(running)" = cfq
}

a_lost_trial_is_undone_for_good() {
	steered hdd-old --size 16G
	put candidates mq-deadline,cfq
	put margin_pct 90
	readers leap 100 1024
	eventually has switches 2
	sleep 15
	stop
	check outcome "$(running) $(get stats/switches)" = "mq-deadline 2"
	check "log lines" "$(logged 'cfq -> mq-deadline: the trial has shown no gain')" = 1
}

latency_starts_under_cfq_and_can_leave_it() {
	hard_disk
	put objective latency
	eventually runs cfq
	check rounds "$(get stats/rounds)" = 0
	readers lap 100
	eventually has switches 2
	sleep 10
	stop
	check scheduler "$(running)" != cfq

	# Old scores do not count for a new start.
	put mode advise
	sleep 1
	put mode auto
	eventually runs cfq
}

advice_is_only_given() {
	hard_disk
	put mode advise
	readers stride 10
	finish
	check outcome "$(get best) $(running) $(get stats/switches)" = "cfq mq-deadline 0"
	vdisk status "$disk" | tee "$scratch/status"
	grep -q 'mq-deadline  *100% of the time.*(running)' "$scratch/status"
	grep -q "echo cfq >$sys/queue/scheduler" "$scratch/status"
	vdisk status --json "$disk" | grep -q '"best": "cfq".*"scores": \[{"scheduler": "cfq"'
}

flapping_falls_back_and_resumes() {
	hard_disk
	for _ in 1 2 3 4 5 6; do
		for kind in stride lap; do
			switches=$(get stats/switches)
			readers $kind 100
			eventually moved_on
			sleep 1.5
			stop
		done
	done
	check state "$(get state)" = fallback
	eventually runs mq-deadline

	readers stride 200
	sleep 20
	check "too soon" "$(get state) $(running)" = "fallback mq-deadline"
	eventually runs cfq
	check state "$(get state)" = watching
	stop
}

moved_on() {
	has switches $((switches + 1)) || prints fallback get state
}

a_thin_window_decides_nothing() {
	hard_disk
	start slow random 0 20 200000
	finish
	check rounds "$(get stats/rounds)" = 0
	check skipped "$(get stats/skipped)" -ge 2
}

an_idle_disk_wakes_nobody() {
	hard_disk
	readers random 2
	finish
	eventually prints idle get state
	sleep 10

	tracing=/sys/kernel/tracing
	event=$tracing/events/workqueue/workqueue_execute_start/enable
	echo >$tracing/trace
	echo 1 >$event
	defer "echo 0 >$event"
	sleep 120
	check "idle work" "$(grep -c 'dads\|vdisk' $tracing/trace)" = 0
	readers random 2
	finish
	check "busy work" "$(grep -c dads $tracing/trace)" -gt 0
}

priority_classes_are_kept() {
	hard_disk
	put candidates none,anticipatory
	start urgent ionice 1 4 random 0 10 100000
	readers stride 10
	finish
	check outcome "$(running), $(ranked)" = "mq-deadline, mq-deadline"

	readers stride 200
	sleep 40
	eventually runs anticipatory
	stop
}

cgroup_weights_are_kept() {
	new_drive hdd-new --size 16G
	use_scheduler bfq
	use_controller io
	group=/sys/fs/cgroup/dads-test
	mkdir $group
	defer "rmdir $group"
	echo 500 >$group/io.bfq.weight || skip "no BFQ_GROUP_IOSCHED"
	sh -c "echo 0 >$group/cgroup.procs && exec ../iosched/job $dev random 0 0.1"

	put mode auto
	readers lap 10
	finish
	check outcome "$(running), $(ranked)" = "bfq, bfq"
}

needs_virtual_time
run_cases it_follows_the_workload_and_settles a_trial_finds_what_no_window_shows \
	a_lost_trial_is_undone_for_good latency_starts_under_cfq_and_can_leave_it advice_is_only_given \
	flapping_falls_back_and_resumes a_thin_window_decides_nothing an_idle_disk_wakes_nobody \
	priority_classes_are_kept cgroup_weights_are_kept
