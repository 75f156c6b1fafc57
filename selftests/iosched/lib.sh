# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the tests of cfq and anticipatory.

# shellcheck source=selftests/testdrive/lib.sh
. ../testdrive/lib.sh

use_scheduler() {
	echo "$1" 2>/dev/null >"$sys/queue/scheduler" || skip "no scheduler $1"
}

# tune NAME VALUE
tune() {
	echo "$2" >"$sys/queue/iosched/$1"
}

# start NAME [ionice CLASS LEVEL] KIND START_MIB SECONDS [THINK_US]
start() {
	name=$1 prefix=
	shift
	if [ "$1" = ionice ]; then
		prefix="ionice -c $2 -n $3"
		shift 3
	fi
	$prefix ../iosched/job "$dev" "$@" >"$scratch/$name" &
	pids="${pids:-} $!"
}

finish() {
	for pid in $pids; do
		wait "$pid"
	done
	pids=
}

requests() {
	cut -d ' ' -f 1 "$scratch/$1"
}

longest_ms() {
	cut -d ' ' -f 2 "$scratch/$1"
}

# percent A B: A's requests as a percentage of B's.
percent() {
	echo $((100 * $(requests "$1") / $(requests "$2")))
}

# under_both CASE...: run each with the scheduler's name as its first argument.
under_both() {
	for case; do
		shift
		for scheduler in cfq anticipatory; do
			set -- "$@" "$(echo "$case" | sed "s/^[^ ]*/& $scheduler/")"
		done
	done
	run_cases "$@"
}
