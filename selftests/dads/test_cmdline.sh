#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The kernel command line. Each boot says what it expects in dads_case.
# flavours: guest
# guest: --append dads_case=good_values --append dads.disks=rotational --append dads.mode=advise --append dads.candidates=cfq,mq_deadline --append dads.window-ms=2000
# guest: --append dads_case=bad_values --append dads.disks=ublk* --append dads.disks=/dev/sda --append dads.mode=never --append dads.candidates=cfq,noop --append dads.window_ms

# shellcheck source=selftests/dads/lib.sh
. ./lib.sh

settings() {
	echo "$(get mode) $(get candidates) $(get window_ms)"
}

good_values() {
	new_drive ssd
	check "an SSD" "$(get mode)" = off
	new_drive hdd-new
	check "a hard disk" "$(settings)" = "advise mq-deadline,cfq 2000"
	check default "$(get default)" = "$(running)"
}

bad_values() {
	new_drive ssd
	check settings "$(settings)" = "auto none,mq-deadline,kyber,bfq,cfq,anticipatory 5000"
	for option in disks mode candidates window_ms; do
		check "log lines about $option" "$(dmesg | grep -iv 'command line' |
			grep -c "dads\.$option: bad value.*expected .")" = 1
	done
}

# shellcheck disable=SC2154 # from the kernel's command line
[ -n "$dads_case" ] || skip_all "needs its own command line; use scripts/test"
run_cases "$dads_case"
