# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For every test that uses the test drive: disks, assertions and KTAP.

# shellcheck disable=SC1091
. ../kselftest/ktap_helpers.sh

testdrive=$PWD/../testdrive/testdrive
needs_root=yes

fail() {
	echo "$*" >&2
	exit 1
}

skip() {
	echo "$*" >&2
	exit 4
}

# check WHAT ACTUAL OPERATOR EXPECTED
check() {
	test "$2" "$3" "$4" || fail "$1: got '$2', wanted $3 '$4'"
}

# between WHAT ACTUAL LEAST MOST
between() {
	echo "$1: $2"
	check "$1" "$2" -ge "$3"
	check "$1" "$2" -le "$4"
}

# refused COMMAND...
refused() {
	if "$@" 2>/dev/null; then
		fail "should have failed: $*"
	fi
}

# write_loudly FILE VALUE: print the error, which dash's own echo does not name.
write_loudly() {
	echo "$2" | LC_ALL=C dd of="$1" status=none 2>&1
}

# prints VALUE COMMAND...
prints() {
	[ "$1" = "$(shift && "$@")" ]
}

# eventually COMMAND...: the limit only turns a hang into a failure.
eventually() {
	tries=1200
	until "$@"; do
		[ $((tries -= 1)) -gt 0 ] || fail "never came true: $*"
		sleep 0.05
	done
}

# defer COMMAND: run it when the case ends, latest first.
defer() {
	echo "$*" >>"$scratch/deferred"
}

# For a case that would disturb other users. The rig's guests set the variable.
own_machine() {
	[ -n "${own_machine:-}" ] || skip "needs a guest of its own; use scripts/test"
}

# use_controller NAME: for the cgroups that the case makes.
use_controller() {
	control=/sys/fs/cgroup/cgroup.subtree_control
	! grep -qsw "$1" $control || return 0
	grep -qsw "$1" /sys/fs/cgroup/cgroup.controllers || skip "no $1 controller"
	echo "+$1" >$control
	defer "echo -$1 >$control"
}

# use_disk NAME
use_disk() {
	disk=$1
	# shellcheck disable=SC2034 # for the tests
	dev=/dev/$disk sys=/sys/block/$disk
}

# udev reads a disk that is new or was just written, which would upset the counts.
settle() {
	[ ! -e /run/udev/control ] || udevadm settle
}

# A machine's rules or command line may have turned our layers on for a test's disk too.
claim_disk() {
	[ -z "${own_machine:-}" ] || return 0
	settle
	for file in "$sys"/redcap/mode "$sys"/dads/mode "$sys"/vdisk/enabled; do
		[ ! -e "$file" ] || echo off >"$file"
	done
}

# new_drive PROFILE [OPTION...]
new_drive() {
	[ -e /dev/ublk-control ] || modprobe ublk_drv || skip "no ublk"
	name=$("$testdrive" add "$@")
	use_disk "$name"
	defer "$testdrive remove $disk"
	defer "[ ! -e $sys ] || disk=$disk drive release"
	claim_disk
}

# drive COMMAND...: see testdrive --help.
drive() {
	echo "$*" >"/tmp/testdrive${disk#ublkb}.ctl"
	read -r answer <"/tmp/testdrive${disk#ublkb}.reply"
	case $answer in
	error*) fail "drive $*: $answer" ;;
	ok) ;;
	*) echo "$answer" ;;
	esac
}

# new_scsi_disk [SCSI_DEBUG_OPTION...]
new_scsi_disk() {
	[ ! -d /sys/module/scsi_debug ] || skip "scsi_debug is in use"
	[ -d /sys/bus/scsi/drivers/sd ] || modprobe sd_mod || skip "no SCSI disk driver"
	modprobe scsi_debug dev_size_mb=16 delay=0 "$@" || skip "no scsi_debug"
	defer "eventually rmmod scsi_debug"
	eventually find_scsi_disk
	claim_disk
}

# new_null_disk NAME SETTING=VALUE...: its settings are in $config.
new_null_disk() {
	if [ ! -d /sys/module/null_blk ] && modprobe null_blk nr_devices=0; then
		defer "eventually rmmod null_blk"
	fi
	config=/sys/kernel/config/nullb/$1
	mkdir "$config" || skip "no null_blk"
	defer "rmdir $config"
	use_disk "$1"
	shift
	for setting in "$@" power=1; do
		echo "${setting#*=}" >"$config/${setting%=*}"
	done
	claim_disk
}

# is_ready NAME: a new disk can be opened only once all its sysfs files are there.
is_ready() {
	[ -b "/dev/$1" ] && true 2>/dev/null <"/dev/$1"
}

# use_guest_disk N: the Nth drive that the rig gave this guest, whatever it is called now.
use_guest_disk() {
	for path in /sys/block/*; do
		cat "$path/serial" "$path/device/serial" "$path/device/vpd_pg80" 2>/dev/null |
			grep -q "blktune-d$1" || continue
		use_disk "${path##*/}"
		is_ready "$disk" && return
	done
	false
}

find_scsi_disk() {
	set -- /sys/bus/pseudo/drivers/scsi_debug/adapter*/host*/target*/*/block/*
	is_ready "${1##*/}" && use_disk "${1##*/}"
}

# run_case "FUNCTION [ARGUMENT...]": in a subshell that stops at any error.
run_case() {
	scratch=$(mktemp -d)
	: >"$scratch/deferred"
	(set -e && eval "$1") >"$scratch/log" 2>&1
	status=$?
	eval "$(tac "$scratch/deferred")" >>"$scratch/log" 2>&1
	sed 's/^/# /' "$scratch/log"
	case $status in
	0) ktap_test_pass "$1" ;;
	4) ktap_test_skip "$1" ;;
	*) ktap_test_fail "$1" ;;
	esac
	rm -r "$scratch"
}

skip_all() {
	ktap_print_header
	ktap_skip_all "$*"
	exit 4
}

# Times mean nothing unless the clock counts instructions.
needs_virtual_time() {
	[ -n "${testdrive_virtual_time:-}" ] || skip_all "needs QEMU's -icount; use scripts/test"
}

run_cases() {
	[ "$(id -u)" = 0 ] || [ $needs_root = no ] || skip_all "needs root"
	ktap_print_header
	ktap_set_plan $#
	# The case dies of the signal, and what it has deferred must still be run.
	trap 'interrupted=1' HUP INT TERM
	for one; do
		run_case "$one"
		[ -z "${interrupted:-}" ] || exit 1
	done
	# The runner would report a pass.
	if [ "$KTAP_CNT_SKIP" = $# ]; then
		ktap_print_totals
		exit 4
	fi
	ktap_finished
}
