# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For REDCAP's tests. Places are in sectors, and a segment has 256 of them.

# shellcheck source=selftests/testdrive/lib.sh
. ../testdrive/lib.sh

[ -d /sys/module/redcap ] || skip_all "no REDCAP in this kernel"

# The defaults depend on whether vdisk is built.
# shellcheck disable=SC2034 # for the tests
if [ -d /sys/module/vdisk ]; then
	controller=vdisk segment_kb=auto
else
	controller=average segment_kb=128
fi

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

# Fill the second segment, and see that it serves.
warm() {
	io expect 256 8 1
	hits=$(count hits)
	io expect 264 8 1
	counts hits $((hits + 1))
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

# trace_event NAME: into the tracing instance $trace.
trace_event() {
	trace=/sys/kernel/tracing/instances/redcap-test
	mkdir $trace || skip "no tracing"
	defer "rmdir $trace"
	echo 1 >"$trace/events/redcap/$1/enable"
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
