#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# react.sh DRIVE BEFORE AFTER SECONDS: eight readers of one kind run for that long
# under DADS, and then eight of another. Prints the scheduler before and after, and
# the seconds from the change to the switch, or "-".

. ./lib.sh

# readers KIND
readers() {
	for n in 0 1 2 3 4 5 6 7; do
		../iosched/job "/dev/$disk" "$1" $((n * 1024)) 1000 &
	done
}

running() {
	sed 's/.*\[\(.*\)\].*/\1/' "$sys/queue/scheduler"
}

attach "$1"
use_setup "$1" dads
readers "$2"
sleep "$4"
killall job
wait 2>/dev/null

old=$(running)
read -r began _ </proc/uptime
readers "$3"
took=-
for _ in $(seq 300); do
	sleep 0.1
	[ "$(running)" = "$old" ] && continue
	took=$(awk "{ print \$1 - $began }" /proc/uptime)
	break
done
echo "$* $old $(running) $took"
killall job
wait 2>/dev/null
../testdrive/testdrive remove "$disk"
