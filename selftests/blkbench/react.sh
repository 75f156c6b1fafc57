#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# react.sh DRIVE BEFORE AFTER SECONDS: eight readers of one kind run for that long
# under DADS, and then eight of another. Prints the scheduler before and after, and
# the seconds from the change to the last switch within the next six, or "-".

. ./lib.sh

# readers KIND
readers() {
	for n in 0 1 2 3 4 5 6 7; do
		../iosched/job "/dev/$disk" "$1" $((n * 1024)) 1000 &
	done
}

attach "$1"
use_setup "$1" dads
readers "$2"
sleep "$4"
killall job 2>/dev/null || true
wait 2>/dev/null

old=$(running)
read -r began _ </proc/uptime
readers "$3"
took=- new=$old
for _ in $(seq 60); do
	sleep 0.1
	[ "$(running)" = "$new" ] && continue
	new=$(running)
	took=$(awk "{ print \$1 - $began }" /proc/uptime)
done
echo "$* $old $new $took"
killall job 2>/dev/null || true
wait 2>/dev/null
../testdrive/testdrive remove "$disk"
