#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The switch against I/O, reclaim and compaction.
# flavours: debug guest
# guest: --cpus 2 --memory 256

# shellcheck source=selftests/dulo/lib.sh
. ./lib.sh

read_until_stopped() {
	until [ -e "$scratch/stop" ]; do
		pages scatter "$mnt/one" 64
		pages scan "$mnt/long"
	done
}

has_spared() {
	[ "$(count pages_spared)" -gt 0 ]
}

turned_off_while_it_spares() {
	use_lru "$1"
	new_drive hdd-new --size 32M --depth 8 --pin
	mount_files one:4 long:12
	new_cgroup small 8
	read_until_stopped &
	defer "touch $scratch/stop"
	for _ in 1 2; do
		turn 1
		eventually has_spared
		echo 1 >/proc/sys/vm/compact_memory || true
	done
	turn 0
	touch "$scratch/stop"
	wait $!
}

under_both turned_off_while_it_spares
