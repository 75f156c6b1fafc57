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
	sleep 1
	stop
	check switches "$(get stats/switches)" = 1

	# This keeps the drive from sorting deep queues.
	tune quantum 1
	for _ in 1 2; do
		../testdrive/measure "$dev" read 16 4096 1000000 random &
		pids="$pids $!"
	done
	eventually runs mq-deadline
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

# An empty model takes it for granted that a drive reads ahead.
a_lost_trial_is_undone() {
	steered hdd-new --size 16G --ahead 0
	put candidates mq-deadline,cfq
	readers stride 100
	eventually has switches 2
	check "log lines" "$(logged 'cfq -> mq-deadline: the trial has shown no gain')" = 1
	sleep 20
	stop
	between switches "$(get stats/switches)" 2 6
}

begin_a_trial() {
	hard_disk
	put window_ms 3000
	readers stride 100
	until runs cfq; do sleep 0.01; done
	stop
}

a_trial_without_requests_is_lost() {
	begin_a_trial
	sleep 5
	check scheduler "$(running)" = mq-deadline
}

a_choice_by_hand_ends_a_trial() {
	begin_a_trial
	use_scheduler none
	put mode auto
	sleep 5
	check scheduler "$(running)" = none
}

latency_is_that_of_the_small_reads() {
	steered hdd-new --size 128G
	put objective latency
	readers stream 12 1024
	start small random 60000 12 100000
	finish
	between "its percentile after 3 s" "$(awk '{ printf "%d", $4 }' "$scratch/small")" 0 50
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

without_credit_the_default_stays() {
	hard_disk
	drive hold-reads $((1 << 27)) 8
	../testdrive/measure "$dev" read 1 4096 1 $((1 << 26))+8 >/dev/null &
	eventually prints 1 drive held
	readers stride 100
	eventually prints fallback get state
	drive release
	sleep 20
	stop
	check outcome "$(running) $(get stats/switches)" = "mq-deadline 0"
	check "log lines" "$(logged 'cannot switch to cfq')" = 1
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

under_bfq() {
	new_drive hdd-new --size 16G
	use_scheduler bfq
	use_controller io
	for group in /sys/fs/cgroup/dads-a /sys/fs/cgroup/dads-b; do
		mkdir $group
		defer "rmdir $group"
	done
	[ -e "$group/io.bfq.weight" ] || skip "no BFQ_GROUP_IOSCHED"
}

# in_cgroup NAME KIND START_MIB SECONDS
in_cgroup() {
	sh -c "echo 0 >/sys/fs/cgroup/dads-$1/cgroup.procs && exec ../iosched/job $dev $2 $3 $4" \
		>"$scratch/$1" &
	pids="${pids:-} $!"
}

cgroup_weights_are_kept() {
	under_bfq
	echo 500 >/sys/fs/cgroup/dads-a/io.bfq.weight
	in_cgroup a random 0 0.1
	finish

	put mode auto
	readers lap 10
	finish
	check outcome "$(running), $(ranked)" = "bfq, bfq"
}

one_against_twelve() {
	in_cgroup a random 0 10
	for n in $(seq 12); do
		in_cgroup b random $((n * 1024)) 10
	done
	finish
}

equal_shares_are_kept_too() {
	under_bfq
	one_against_twelve
	cp "$scratch/a" "$scratch/stock"
	put mode auto
	one_against_twelve
	check "the lone reader's requests, in % of stock" "$(percent a stock)" -ge 85
	check outcome "$(running), $(ranked)" = "bfq, bfq"
}

a_second_cgroup_brings_bfq_back() {
	under_bfq
	put mode auto
	force kyber
	put default bfq
	in_cgroup b random 1024 100
	sleep 1.5
	check "with one cgroup" "$(running)" = kyber
	in_cgroup a random 0 100
	sleep 1.5
	check "with two" "$(running)" = bfq
	stop
}

# parallel_service_is_kept OBJECTIVE KIND
parallel_service_is_kept() {
	new_null_disk dads0 size=16384 irqmode=2 completion_nsec=6000000 hw_queue_depth=128
	echo 1 >"$sys/queue/rotational"
	use_scheduler mq-deadline
	put objective "$1"
	put mode auto
	readers "$2" 8 1024
	finish
	check rounds "$(get stats/rounds)" -gt 0
	check switches "$(get stats/switches)" = 0
}

needs_virtual_time
run_cases it_follows_the_workload_and_settles a_trial_finds_what_no_window_shows \
	a_trial_without_requests_is_lost a_choice_by_hand_ends_a_trial \
	a_lost_trial_is_undone latency_is_that_of_the_small_reads advice_is_only_given \
	without_credit_the_default_stays a_thin_window_decides_nothing an_idle_disk_wakes_nobody \
	priority_classes_are_kept cgroup_weights_are_kept equal_shares_are_kept_too \
	a_second_cgroup_brings_bfq_back "parallel_service_is_kept throughput stride" \
	"parallel_service_is_kept latency stream"
