#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Switches under verified I/O, racing all else that can happen to a queue.
# flavours: debug
# guest: --append rcupdate.rcu_expedited=1 --timeout 1800

# shellcheck source=selftests/dads/lib.sh
. ./lib.sh

null_disk() {
	new_null_disk dads0 size=64 memory_backed=1 submit_queues=2 hw_queue_depth=4
	put mode auto
}

with_redcap_on_a_hard_disk() {
	steered hdd-new --size 1G
	echo on >"$sys/redcap/mode" || skip "no REDCAP"
	put window_ms 100
	switches 50
}

change_queues() {
	echo 1 >"$config/submit_queues" && sleep 0.05 && echo 2 >"$config/submit_queues"
}

a_change_of_hardware_queues() {
	null_disk
	repeat change_queues
	switches 50
}

choose_by_hand() {
	use_scheduler kyber && sleep 0.1 && use_scheduler none && sleep 0.1
}

a_write_to_queue_scheduler() {
	null_disk
	repeat choose_by_hand
	switches 50
	use_scheduler bfq
	sleep 1
	check "the last word" "$(running) $(get state)" = "bfq pinned"
}

# removal COMMAND...: the disk must go, and take the switching with it.
removal() {
	readers=
	for _ in 1 2; do
		../testdrive/measure "$dev" read 4 4096 1000000 0+8 >/dev/null 2>&1 &
		readers="$readers $!"
	done
	# shellcheck disable=SC2086 # a list
	./force "$sys" 1000000 $all_schedulers 2>/dev/null &
	eventually has switches 3
	"$@"
	eventually test ! -e "$sys"
	# shellcheck disable=SC2086 # a list
	kill $readers 2>/dev/null || true
	wait
}

kill_drive() {
	kill -9 "$(drive pid)"
}

the_drive_dies() {
	for _ in 1 2 3 4; do
		steered ssd --size 4G
		removal kill_drive
	done
}

delete_scsi_disk() {
	echo 1 >"$sys/device/delete"
}

a_scsi_disk_is_deleted() {
	new_scsi_disk virtual_gb=4
	for _ in 1 2 3 4; do
		eventually find_scsi_disk
		put mode auto
		removal delete_scsi_disk
		echo - - - | tee /sys/bus/pseudo/drivers/scsi_debug/adapter*/host*/scsi_host/*/scan
	done
}

# The queue outlives the disk, and must not keep its old debugfs directories.
a_scsi_disk_is_bound_anew() {
	new_scsi_disk
	unit=$(basename "$(readlink "$sys/device")")
	echo "$unit" >/sys/bus/scsi/drivers/sd/unbind
	echo "$unit" >/sys/bus/scsi/drivers/sd/bind
	eventually find_scsi_disk
	put mode auto
	force kyber
	eventually test -d "/sys/kernel/debug/block/$disk/hctx0/sched"
	force bfq
	test ! -e "/sys/kernel/debug/block/$disk/hctx0/sched"
}

a_queue_that_does_not_drain() {
	steered hdd-new
	drive hold-reads 0 8
	../testdrive/measure "$dev" read 1 4096 1 0+8 &
	eventually prints 1 drive held
	put default bfq
	put candidates bfq
	eventually prints 1 logged 'cannot switch to bfq.*mq-deadline is running'
	../testdrive/measure "$dev" read 1 4096 1 1000+8
	drive release
	wait $!
	force bfq
}

failing() {
	for setting; do
		echo "${setting#*=}" >"/sys/kernel/debug/failslab/${setting%=*}"
	done
}

# The worker alone fails its first allocation, then its second, and so on.
allocations_fail() {
	own_machine
	[ -d /sys/kernel/debug/failslab ] || skip "no failslab"
	steered ram --depth 2
	echo 20 >"$sys/queue/nr_requests"
	tune fifo_batch 5
	echo 1 >/sys/kernel/tracing/events/dads/dads_switch/enable
	defer "echo 0 >/sys/kernel/tracing/events/dads/dads_switch/enable"
	defer "failing ignore-gfp-wait=Y"
	for nth in $(seq 12); do
		echo >/sys/kernel/tracing/trace
		failing_switch "$nth"
		if grep -q 'error=-12' /sys/kernel/tracing/trace; then
			failures=$((${failures:-0} + 1))
			check "after a failure" "$(running)" = mq-deadline
		fi
		force mq-deadline
		check settings "$(cat "$sys/queue/nr_requests" "$sys/queue/iosched/fifo_batch" |
			xargs)" = "20 5"
	done
	between "failed switches" "${failures:-0}" 4 12
	verify_disk
}

# An idle worker may exit at any time.
fail_nth() {
	for worker in $workers; do
		echo "$1" 2>/dev/null >"${worker}fail-nth" || true
	done
}

failing_switch() {
	put default bfq
	eventually prints idle get state
	workers=$(grep -l '^kworker/u' /proc/[0-9]*/comm | sed 's/comm$//')
	fail_nth "$1"
	failing ignore-gfp-wait=N verbose=0
	put candidates bfq
	eventually grep -q dads_switch /sys/kernel/tracing/trace
	fail_nth 0
}

a_module_on_the_disk_itself() {
	own_machine
	modules=/lib/modules/$(uname -r)
	[ -n "$(find "$modules" -name 'cfq-iosched.ko*')" ] || skip "cfq is not a module"
	new_drive hdd-new --size 128M
	mkfs.ext4 -q -E nodiscard "$dev"
	mount -t ext4 "$dev" /mnt
	cp -a "$modules/." /mnt
	umount /mnt
	rmmod cfq_iosched as_iosched iosched_common 2>/dev/null || true
	[ ! -d /sys/module/cfq_iosched ] || skip "cfq is in use"
	mount -t ext4 "$dev" "$modules"
	defer "umount $modules"

	put candidates mq-deadline
	put mode auto
	force cfq
	refused rmmod cfq_iosched
	force mq-deadline
	eventually rmmod cfq_iosched
}

run_cases a_module_on_the_disk_itself with_redcap_on_a_hard_disk a_change_of_hardware_queues \
	a_write_to_queue_scheduler the_drive_dies a_scsi_disk_is_deleted \
	a_scsi_disk_is_bound_anew a_queue_that_does_not_drain allocations_fail
