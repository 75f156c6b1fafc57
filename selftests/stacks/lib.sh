# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the tests of REDCAP and DADS together, among the rest of a server's kernel.

# shellcheck source=selftests/dads/lib.sh
. ../dads/lib.sh

[ -d /sys/module/redcap ] || skip_all "no REDCAP in this kernel"

needs() {
	command -v "$1" >/dev/null || skip "no $1"
}

# Put both layers on $disk, and add it to $tuned.
turn_on() {
	echo on >"$sys/redcap/mode"
	put mode auto
	tuned="${tuned:-} $disk"
}

# total FILE: the sum over $tuned.
total() {
	for name in $tuned; do
		cat "/sys/block/$name/$1"
	done | awk '{ sum += $1 } END { print sum }'
}

# switching COMMAND...: run it while DADS changes every disk's scheduler.
switching() {
	hits=$(total redcap/stats/hits) switches=$(total dads/stats/switches)
	rm -f "$scratch/done"
	defer "touch $scratch/done"
	for name in $tuned; do
		switch_until_done "/sys/block/$name" &
		pids="${pids:-} $!"
	done
	eventually switched
	"$@"
	touch "$scratch/done"
	finish
	between hits $(($(total redcap/stats/hits) - hits)) 1 1000000000
}

switched() {
	[ "$(total dads/stats/switches)" -gt "$switches" ]
}

switch_until_done() {
	while :; do
		for scheduler in $all_schedulers; do
			../dads/force "$1" 1 "$scheduler" mq-deadline none
			sleep 0.3
			[ ! -e "$scratch/done" ] || return 0
		done
	done
}

# verify DEVICE: mixed reads and writes that check each other.
verify() {
	../testdrive/stress "$1" 4 150 7
}
