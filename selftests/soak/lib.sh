# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The soak's disks: NVMe drives for swap, and for each of $filesystems.

# shellcheck source=selftests/testdrive/lib.sh
. ../testdrive/lib.sh

set -e
# shellcheck disable=SC2154 # from the kernel's command line
[ -n "$filesystems" ] || fail "this needs a guest of its own; use scripts/test --soak"

# Sets $disks.
mount_all() {
	disks='' n=1
	for fs in $filesystems; do
		eventually use_guest_disk $n
		mkdir "/mnt/$fs"
		mount -t "$fs" -o discard "$dev" "/mnt/$fs"
		disks="$disks $disk" n=$((n + 1))
	done
}

unmount_all() {
	for fs in $filesystems; do
		umount "/mnt/$fs"
	done
}

# tally NUMBER WHAT...: the host adds these up.
tally() {
	echo "tally $*"
}

# roll LIMIT: sets $roll to a number below it, from the sequence that $dice seeds.
roll() {
	dice=$(((dice * 1103515245 + 12345) % 2147483648))
	roll=$((dice / 65536 % $1))
}

# pick WORD...: sets $pick.
pick() {
	roll $#
	shift $roll
	# shellcheck disable=SC2034 # for the caller
	pick=$1
}
