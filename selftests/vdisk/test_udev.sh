#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The udev rule, as "make install" leaves it. The guest has no netlink for a
# daemon, so udevadm applies the rules and the test runs what they ask for.
# guest: --program udevadm:udev

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

# appears PROPERTY=VALUE...: udev's own rules would get those from the drive.
appears() {
	printf '%s\n' "$@" | sed 's/\(.*\)=\(.*\)/ENV{\1}="\2"/' >/etc/udev/rules.d/60-test.rules
	udevadm test --action=add "$sys" >"$scratch/plan" 2>&1
	eval "$(sed -n "s/^run: '\(.*\)'$/\1/p" "$scratch/plan")"
}

has_old_model() {
	vdisk save "$disk" "$scratch/now"
	grep -v '^#' version1.model | cmp -s - "$scratch/now"
}

# saved_as NAME
saved_as() {
	new_drive hdd-new --size 1G
	mkdir /etc/vdisk
	defer "rm -r /etc/vdisk"
	cp version1.model "/etc/vdisk/$1.model"
}

by_serial() {
	saved_as "DISK 123"
	appears "ID_SERIAL=DISK 124"
	refused has_old_model
	appears ID_WWN=0x5000 "ID_SERIAL=DISK 123"
	has_old_model
}

the_wwn_comes_first() {
	saved_as 0x5000
	echo damaged >/etc/vdisk/DISK.model
	appears ID_WWN=0x5000 ID_SERIAL=DISK
	has_old_model
}

[ -n "${own_machine:-}" ] || skip_all "writes under /etc; use scripts/test"
run_cases by_serial the_wwn_comes_first
