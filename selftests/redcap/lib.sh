# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For REDCAP's tests. Places are in sectors, and a segment has 256 of them.

# shellcheck source=selftests/testdrive/lib.sh
. ../testdrive/lib.sh

[ -d /sys/module/redcap ] || skip_all "no REDCAP in this kernel"

total_mb=/sys/module/redcap/parameters/total_mb

io() {
	./blkio "$dev" "$@"
}

# put FILE VALUE and get FILE, under redcap/
put() {
	echo "$2" >"$sys/redcap/$1"
}

get() {
	cat "$sys/redcap/$1"
}

count() {
	get "stats/$1"
}

# counts NAME VALUE...
counts() {
	while [ $# -gt 0 ]; do
		check "$1" "$(count "$1")" = "$2"
		shift 2
	done
}

# Prefetch always and forget nothing. The last close would empty the cache.
turn_on() {
	settle
	exec 9<"$dev"
	# That close waits for held pieces, and comes before all that is deferred.
	case $disk in
	ublk*) trap '[ ! -e "$sys" ] || drive release' EXIT ;;
	esac
	# udev leaves a locked disk alone.
	[ ! -e /run/udev/control ] || flock 9
	put max_age_ms 3600000
	put mode on
}

# A cached test drive whose first 4 MiB hold version 1.
cached_drive() {
	new_drive ram "$@"
	io write 0 8192 1
	turn_on
}

# A drive under the area policy, with nothing tuned.
auto_drive() {
	new_drive "$@"
	turn_on
	put max_age_ms 30000
	put mode auto
}

# fetched KIB: wait until prefetch has come to that much in all.
fetched() {
	eventually prints "$1" count prefetched_kb
}

# reached NAME VALUE
reached() {
	[ "$(count "$1")" -ge "$2" ]
}

# The reads that went to the drive.
went_by() {
	echo $(($(count misses) + $(count bypassed)))
}

# Fetch the second segment, and see that it serves.
warm() {
	kb=$(count prefetched_kb)
	io expect 256 8 1
	fetched $((kb + 124))
	hits=$(count hits)
	io expect 264 8 1
	counts hits $((hits + 1))
}

# hold_a_piece [WRAPPER...]: the rest of the second segment has been read, and stays
# in the drive. Other reads from sector 272 on get through.
hold_a_piece() {
	drive hold-reads 264 8
	"$@" ./blkio "$dev" expect 256 8 1
	eventually prints 1 drive held
}

# The same piece is booked. It is not sent while no read has shown the drive to be
# awake, and that of $buyer is held.
book_a_piece() {
	reads=$(drive reads)
	drive hold-reads 256 8
	io expect 256 8 1 &
	# shellcheck disable=SC2034 # for the tests
	buyer=$!
	eventually prints 1 drive held
	counts misses 1
	check "requests" $(($(drive reads) - reads)) = 1
}

# mid_sweep [WRAPPER...]: of the first MiB's 64 pieces, some are in the drive and
# the rest are booked. Their buyer has left. With few $tags, one waits for a tag.
mid_sweep() {
	cached_drive --max-pages 4 --depth "${tags:-2}"
	echo none >"$sys/queue/scheduler"
	put segment_kb 1024
	drive hold-reads 8 2040
	"$@" ./blkio "$dev" expect 0 8 1
	eventually holds_two
}

holds_two() {
	[ "$(drive held)" -ge 2 ]
}

# new_group NAME CONTROLLER...: sets $group.
new_group() {
	group=/sys/fs/cgroup/redcap-$1
	shift
	for controller; do
		use_controller "$controller"
	done
	mkdir "$group"
	defer "[ ! -d $group ] || eventually rmdir $group"
}

in_group() {
	sh -c 'echo $$ >"$0/cgroup.procs" && exec "$@"' "$group" "$@"
}

# set_total MIB
set_total() {
	own_machine
	defer "echo auto >$total_mb"
	echo "$1" >$total_mb
}

# readers_end STATUS: those in $readers.
# shellcheck disable=SC2154 # set by the tests
readers_end() {
	for pid in $readers; do
		status=0
		wait "$pid" || status=$?
		check "a reader's status" $status = "$1"
	done
}

# trace_events SYSTEM/NAME...: into the tracing instance $trace.
trace_events() {
	trace=/sys/kernel/tracing/instances/redcap-test
	mkdir $trace || skip "no tracing"
	defer "rmdir $trace"
	for event; do
		echo 1 >"$trace/events/$event/enable"
	done
}

# traced EVENT: prints the first sector and the size of each.
traced() {
	sed -n "s/.* $1: $disk \([0-9]*\) + \([0-9]*\) .*/\1 \2/p" "$trace/trace"
}

sleeping_readers() {
	cat /proc/[0-9]*/stat 2>/dev/null | grep -c '(blkio) D'
}

# The kernel's log since mark_log.
mark_log() {
	mark="redcap selftest mark $$ $(cat /proc/uptime)"
	echo "$mark" >/dev/kmsg
}

new_log() {
	dmesg | sed "1,/$mark/d"
}
