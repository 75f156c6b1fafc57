#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Learning from, recording and removing real disks; twins; and who may do what.
# guest: --append vdisk.disks=nullb*

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

chosen_at_boot() {
	grep -q 'vdisk.disks=nullb\*' /proc/cmdline || skip "needs its own command line"
	check nullb0 "$(cat /sys/block/nullb0/vdisk/enabled)" = 1
	new_drive ram
	check "$disk" "$(cat "$sys/vdisk/enabled") $(count memory_kb)" = "0 0"
}

learns_while_enabled() {
	new_drive hdd-new --size 1G
	[ -n "${own_machine:-}" ] || prints 0 count memory_kb || skip "it has learned already"
	refused sh -c "echo maybe >$sys/vdisk/enabled"
	says "it has no model" vdisk save "$disk" "$scratch/model"
	echo 1 >"$sys/vdisk/enabled"
	io read 1 4096 40 random
	echo 0 >"$sys/vdisk/enabled"
	samples=$(count samples)
	# Learning rests if a slow guest has made it use more than its share of the CPU.
	between samples "$samples" 2 40
	io read 1 4096 10 random
	check "samples, later" "$(count samples)" = "$samples"
	check measured_us "$(count measured_us)" -gt $((samples * 2500))
	vdisk status "$disk" | grep "predicted the time of $samples requests"
	check "JSON" "$(vdisk --json status "$dev" | field samples)" = "${samples}000"
}

twenty_terabytes() {
	new_drive hdd-new --size 18626G
	echo 1 >"$sys/vdisk/enabled"
	vdisk record "$disk" "$scratch/trace" -- sh -c \
		"../testdrive/measure $dev read 4 4096 100 random; cat $sys/vdisk/stats/memory_kb \
		>$scratch/memory" >/dev/null
	between memory_kb "$(cat "$scratch/memory")" 1000 4096
}

records_what_was_asked() {
	new_drive ssd
	vdisk record "$disk" "$scratch/trace" -- sh -c "
		ionice -c 2 -n 7 dd if=$dev of=/dev/null bs=8k skip=2 count=3 iflag=direct
		dd if=/dev/zero of=$dev bs=4k seek=100 count=1 oflag=direct" 2>/dev/null
	check requests "$(awk '/^[RW]/ { print $1, $2, $3, $6 }' "$scratch/trace" | xargs)" = \
		"Rs 32 16 16391 Rs 48 16 16391 Rs 64 16 16391 Wsd 800 8 16388"
	says "no requests" vdisk record --seconds 1 "$disk" "$scratch/trace"
	grep -q '^end' "$scratch/trace"
}

a_full_buffer_delays_nothing() {
	new_drive ram
	dropped=$(count dropped)
	# shellcheck disable=SC2016 # for the inner shell
	says "faster than" vdisk record "$disk" "$scratch/trace" -- sh -c \
		'kill -STOP $PPID; ../testdrive/measure $0 read 32 512 9000 random; kill -CONT $PPID' \
		"$dev"
	check dropped "$(count dropped)" = $((dropped + 1))
}

switched_under_load() {
	new_drive hdd-new --size 1G
	../testdrive/stress "$dev" 6 300 1 &
	while kill -0 $! 2>/dev/null; do
		echo 1 >"$sys/vdisk/enabled"
		vdisk record "$disk" "$scratch/trace" -- sleep 0.2 >/dev/null 2>&1 || true
		vdisk save "$disk" "$scratch/model"
		vdisk load "$disk" "$scratch/model"
		echo 0 >"$sys/vdisk/enabled"
	done
	wait $!
	check samples "$(count samples)" -gt 0
	check results "$(vdisk simulate "$scratch/model" "$scratch/trace" | grep -c -- -vd)" = 18
}

the_disk_goes_while_recorded() {
	new_drive hdd-new --size 1G
	echo 1 >"$sys/vdisk/enabled"
	says "No such device" vdisk record "$disk" "$scratch/trace" -- sh -c "
		../testdrive/measure $dev read 8 4096 100000 random 2>/dev/null &
		sleep 1; kill -9 $(drive pid)
		for _ in \$(seq 300); do [ ! -e $sys ] || sleep 0.1; done; sleep 1"
	grep -q '^end' "$scratch/trace"
}

train_writes_only_when_told() {
	new_drive ram --size 128M
	vdisk train "$disk"
	says "spelled out" vdisk train --de "$disk"
	echo 0 >"$sys/vdisk/enabled"
	mkfs.ext4 -q "$dev"
	mkdir "$scratch/mnt"
	mount -o ro "$dev" "$scratch/mnt"
	defer "umount $scratch/mnt 2>/dev/null"
	writes=$(drive writes)
	vdisk train "$disk"
	says "is in use" vdisk train --destroy-data "$disk"
	check writes "$(drive writes)" = "$writes"
	refused grep -q '^write ' "$sys/vdisk/model"

	umount "$scratch/mnt"
	# shellcheck disable=SC2217 # only to hold it open
	sleep 1000 <"$dev" &
	eventually test -b /proc/$!/fd/0
	says "in use by process" vdisk train --destroy-data "$disk"
	kill $!
	wait $! || true
	loop=$(losetup -f)
	losetup "$loop" "$dev"
	says "in use by loop" vdisk train --destroy-data "$disk"
	settle
	losetup -d "$loop"
	settle
	vdisk train --destroy-data "$disk"
	grep -q '^write ' "$sys/vdisk/model"
}

a_twin_stores_nothing() {
	new_twin version1.model
	check size "$(cat "$sys/size") $(cat "$sys/queue/rotational")" = "2097152 1"
	io write 4 65536 16 0+64
	check data "$(dd if="$dev" bs=1M count=1 iflag=direct status=none | tr -d '\0' | wc -c)" = 0
	settle
	says busy vdisk destroy "$disk" <"$dev"
	vdisk destroy "$dev"
	test ! -e "$sys"
	says "there is no $disk" vdisk destroy "$disk"
}

a_replay_can_be_killed() {
	{
		echo vdisk-trace 1
		seq 20000 | awk '{ print "R", $1 * 97, 8, $1, 50, 0, $1 % 50 + 2, 0, 0, 0 }'
		echo end
	} >"$scratch/trace"
	for scheduler in bfq cfq kyber; do
		vdisk simulate --scheduler $scheduler version1.model "$scratch/trace" >/dev/null &
		until [ "$(cut -d ' ' -f 19 /proc/$!/stat)" = 19 ]; do :; done
		kill -9 $!
		wait $! || true
	done
	check "the next one" "$(predicted_ms version1.model version1.trace bfq)" -gt 0
}

as_nobody() {
	su -s /bin/sh nobody -c "$*"
}

only_root() {
	[ -e /etc/passwd ] || echo nobody:x:65534:65534::/: >/etc/passwd
	new_drive hdd-new --size 1G
	vdisk load "$disk" version1.model
	chmod 666 "$dev"
	# The tree may be in a private home folder.
	cp "$(command -v vdisk)" version1.model "$scratch"
	chmod a+rX "$scratch" "$scratch/vdisk" "$scratch/version1.model"
	cd "$scratch"
	as_nobody "./vdisk status $disk" | grep "not learning"
	for verb in "load $disk version1.model" "record $disk /tmp/nobody" "save $disk -" \
		"create version1.model"; do
		says "only root" as_nobody "./vdisk $verb"
	done
	says denied as_nobody "cat $sys/vdisk/model"
	says denied as_nobody "echo 1 >$sys/vdisk/enabled"
}

run_cases chosen_at_boot learns_while_enabled twenty_terabytes records_what_was_asked \
	a_full_buffer_delays_nothing switched_under_load the_disk_goes_while_recorded \
	train_writes_only_when_told a_twin_stores_nothing a_replay_can_be_killed only_root
