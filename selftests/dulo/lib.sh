# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the tests of DULO, which switch it and MGLRU for the whole machine.

# shellcheck source=selftests/testdrive/lib.sh
. ../testdrive/lib.sh

dulo=/sys/kernel/mm/dulo
mglru=/sys/kernel/mm/lru_gen/enabled
[ -d $dulo ] || skip_all "no DULO"

# set_for_now FILE VALUE
set_for_now() {
	defer "echo $(cat "$1") >$1"
	echo "$2" >"$1"
}

# turn 1|0: with empty tables, and counts from now on.
turn() {
	set_for_now $dulo/enabled 0
	echo "$1" >$dulo/enabled
	grep . $dulo/* >"$scratch/counters"
	[ "$1" = 0 ] || defer "[ \$status = 0 ] || counts"
}

count() {
	echo $(($(cat "$dulo/$1") - $(sed -n "s,^$dulo/$1:,,p" "$scratch/counters")))
}

counts() {
	for file in "$dulo"/pages_*; do
		echo "${file##*/}: $(count "${file##*/}")"
	done
}

# use_lru classic|mglru
use_lru() {
	if [ -e $mglru ]; then
		set_for_now $mglru "$([ "$1" = mglru ] && echo y || echo n)"
	elif [ "$1" = mglru ]; then
		skip "no MGLRU"
	fi
}

# seeking_drive MIB: with no delay, as these tests count pages and not time.
seeking_drive() {
	new_drive ram --size "$1M" --depth 8 --pin
	echo 1 >"$sys/queue/rotational"
}

# mount_and_fill NAME:MIB...: the current disk, at $mnt.
mount_and_fill() {
	mnt=$scratch/mnt
	mkdir "$mnt"
	mount "$dev" "$mnt"
	defer "eventually umount $mnt"
	for file; do
		./pages fill "$mnt/${file%:*}" "${file#*:}"
	done
}

mount_files() {
	mkfs.ext4 -q -b 4096 -O ^has_journal "$dev"
	mount_and_fill "$@"
}

new_files() {
	seeking_drive 96
	mount_files "$@"
}

# new_cgroup NAME MIB
new_cgroup() {
	use_controller memory
	cgroup=/sys/fs/cgroup/dulo-$1
	mkdir "$cgroup"
	defer "eventually rmdir $cgroup"
	echo "$2M" >"$cgroup/memory.max"
}

# in_cgroup COMMAND...: in $cgroup, if there is one.
in_cgroup() {
	(
		[ -z "${cgroup:-}" ] || echo 0 >"$cgroup/cgroup.procs"
		exec "$@"
	)
}

pages() {
	in_cgroup ./pages "$@"
}

# under_both CASE...: run each with the LRU's name as its first argument.
under_both() {
	for case; do
		shift
		for lru in classic mglru; do
			set -- "$@" "$(echo "$case" | sed "s/^[^ ]*/& $lru/")"
		done
	done
	run_cases "$@"
}
