# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the tests of DADS.

# shellcheck source=selftests/iosched/lib.sh
. ../iosched/lib.sh

[ -d /sys/module/dads ] || skip_all "no DADS in this kernel"

# shellcheck disable=SC2034 # for the tests
all_schedulers="cfq none bfq kyber anticipatory mq-deadline"

get() {
	cat "$sys/dads/$1"
}

put() {
	echo "$2" >"$sys/dads/$1"
}

running() {
	sed 's/.*\[\(.*\)\].*/\1/' "$sys/queue/scheduler"
}

runs() {
	[ "$(running)" = "$1" ]
}

# has COUNTER LEAST
has() {
	[ "$(get "stats/$1")" -ge "$2" ]
}

# steered PROFILE [OPTION...]: a drive under mq-deadline, with DADS in charge.
steered() {
	log_start=$(dmesg | wc -l)
	new_drive "$@"
	use_scheduler mq-deadline
	put mode auto
}

# Have DADS itself switch to a scheduler.
force() {
	put default "$1"
	put candidates "$1"
	eventually runs "$1"
	# That folder may come back a moment later. Reading the scheduler waits until it is whole.
	[ "$1" = none ] || eventually test -d "$sys/queue/iosched"
	runs "$1"
}

# readers KIND SECONDS [APART_MIB]: eight of them, by default so close that a
# queueing drive can sort them well.
readers() {
	for n in 0 1 2 3 4 5 6 7; do
		start "reader$n" "$1" $((n * ${3:-64})) "$2"
	done
}

stop() {
	# shellcheck disable=SC2086 # a list
	kill $pids 2>/dev/null || true
	for pid in $pids; do
		wait "$pid" 2>/dev/null || true
	done
	pids=
}

# logged TEXT: how many lines about this disk have it.
logged() {
	dmesg | tail -n +$((${log_start:-0} + 1)) | grep -c "dads: $disk: .*$1"
}

# repeat COMMAND...: in the background, until switches_end.
repeat() {
	defer "touch $scratch/done"
	(until [ -e "$scratch/done" ]; do "$@" || exit; done) &
	pids="${pids:-} $!"
}

verify_disk() {
	../testdrive/stress "$dev" 3 200 "$(get stats/switches)"
}

# switches COUNT: under verified I/O.
switches() {
	repeat verify_disk
	# shellcheck disable=SC2086 # a list
	./force "$sys" "$1" $all_schedulers
	switches_end
	echo "switches: $(get stats/switches), requests: $(awk '{ print $1 + $5 }' "$sys/stat")"
}

switches_end() {
	touch "$scratch/done"
	finish
}
