#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# What happens to a server's disks while they work.
# flavours: guest full
# guest: --memory 384 --program fio:fio --drive virtio --drive ahci --drive nvme --drive scsi --append redcap.disks=vd*,sd*,nvme* --append redcap.mode=on --append dads.disks=vd*,sd*,nvme* --append rcupdate.rcu_expedited=1

# shellcheck source=selftests/stacks/lib.sh
. ./lib.sh

# on virtio|ahci|nvme|scsi
on() {
	own_machine
	case $1 in
	virtio) eventually use_guest_disk 0 ;;
	ahci) eventually use_guest_disk 1 ;;
	nvme) eventually use_guest_disk 2 ;;
	scsi) eventually use_guest_disk 3 ;;
	esac
	check modes "$(cat "$sys/redcap/mode") $(get mode)" = "on auto"
	tuned="${tuned:-} $disk"
}

# Runs COMMAND... in $group.
limited() {
	sh -c 'echo $$ >"$0/cgroup.procs" && exec "$@"' "$group" "$@"
}

beside_a_limited_reader() {
	limited ../redcap/blkio "$dev" scan 16384 8 0 8 100 &
	verify "$dev"
	wait $!
}

io_max() {
	on virtio
	group=/sys/fs/cgroup/limited
	use_controller io
	mkdir $group
	defer "eventually rmdir $group"
	echo "$(cat "$sys/dev") rbps=204800" >$group/io.max

	# Prefetch would read more than the limit allows.
	before=$(awk '{ print $3 }' "$sys/stat")
	limited ../redcap/blkio "$dev" scan 32768 8 0 256 50
	check "sectors read" $(($(awk '{ print $3 }' "$sys/stat") - before)) = 400
	switching beside_a_limited_reader
}

io_uring() {
	needs fio
	on nvme
	# Give the first writes something to outdate.
	exec 9<"$dev"
	../redcap/blkio "$dev" write 16384 8192 1
	../redcap/blkio "$dev" scan 16384 8 1 256 32
	switching fio --eta never --output "$scratch/fio" --filename "$dev" --ioengine io_uring --iodepth 8 \
		--size 2M --rw randwrite --bsrange 4k-32k --verify crc32c --verify_fatal 1 \
		--verify_state_save 0 --loops 2 \
		--name direct --direct 1 --invalidate 0 --offset 8M \
		--name fixed --direct 1 --invalidate 0 --offset 10M --fixedbufs --registerfiles \
		--name buffered --stonewall --offset 12M
}

fill_memory() {
	verify "$dev" &
	../redcap/hog 10
	wait $!
}

swap() {
	on scsi
	../redcap/blkio "$dev" partition 16384 114688
	mkswap "${dev}1" >/dev/null
	swapon "${dev}1"
	defer "swapoff ${dev}1"
	switching fill_memory
	between "pages swapped in" "$(awk '$1 == "pswpin" { print $2 }' /proc/vmstat)" 1 10000000
}

# The controller goes away in mid-read, and its disk comes back with both layers on.
hot_plug() {
	on "$1"
	../redcap/blkio "$dev" write 8192 2048 5
	../redcap/blkio "$dev" scan 8192 8 5 8 256
	for _ in 1 2; do
		../testdrive/measure "$dev" read 4 4096 1000000 0+8 >/dev/null 2>&1 &
	done
	# shellcheck disable=SC2086 # a list
	../dads/force "$sys" 1000000 $all_schedulers 2>/dev/null &
	eventually has switches $(($(get stats/switches) + 2))
	echo 1 >"$(readlink -f "$sys" | cut -d / -f 1-5)/remove"
	killall measure 2>/dev/null || true
	wait
	test ! -e "$sys"

	echo 1 >/sys/bus/pci/rescan
	tuned=
	on "$1"
	switching ../redcap/blkio "$dev" scan 8192 8 5 8 256
}

resize_while_verifying() {
	verify "$dev" &
	for gb in 2 0 1; do
		echo $gb >/sys/bus/pseudo/drivers/scsi_debug/virtual_gb
		echo 1 >"$sys/device/rescan"
	done
	wait $!
}

resize() {
	new_scsi_disk
	turn_on
	switching resize_while_verifying
	check sectors "$(cat "$sys/size")" = 2097152
	switching ../redcap/blkio "$dev" scan $((2097152 - 512)) 8 0 8 64
}

suspend_while_verifying() {
	loads=
	for name in $tuned; do
		verify "/dev/$name" &
		loads="$loads $!"
	done
	for _ in 1 2; do
		sleep 1
		echo freeze >/sys/power/state
	done
	for pid in $loads; do
		wait "$pid"
	done
}

# The drivers really suspend; the kernel's test mode stands in for the wake-up.
suspend() {
	for bus in virtio ahci nvme scsi; do
		on $bus
	done
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo devices >/sys/power/pm_test
	switching suspend_while_verifying
	check suspends "$(cat /sys/power/suspend_stats/success)" = 2
}

run_cases io_max io_uring swap "hot_plug virtio" "hot_plug ahci" "hot_plug nvme" \
	"hot_plug scsi" resize suspend
