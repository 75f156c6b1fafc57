# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For the tests of dm-writecache's cleaning policies.

# shellcheck source=selftests/testdrive/lib.sh
. ../testdrive/lib.sh

export DM_DISABLE_UDEV=1
# shellcheck disable=SC2034 # for the tests
cached=/dev/mapper/blktune-wc parameters=/sys/module/dm_writecache/parameters

command -v dmsetup >/dev/null || skip_all "no dmsetup"
dmsetup targets 2>/dev/null | grep -q '^writecache ' || modprobe dm-writecache 2>/dev/null ||
	skip_all "no dm-writecache"
# Built in or as a module, the policies have this symbol.
grep -qw wc_policy_create /proc/kallsyms || skip_all "no cleaning policies"

defaults() {
	(cd $parameters && cat cleaning_policy track_size hot_size idle_delay | xargs)
}

[ -n "${own_machine:-}" ] || prints "lru 512 auto 0" defaults ||
	skip_all "this machine has default settings of its own"

# table OPTION...: for $origin and $cache.
table() {
	echo "0 $(blockdev --getsz "$origin") ${target:-writecache} s $origin $cache" \
		"${block:-4096} $# $*"
}

# create OPTION...: at $cached.
create() {
	dmsetup create blktune-wc --table "$(table "$@")"
	defer "[ ! -e $cached ] || dmsetup remove --retry blktune-wc"
}

# new_cache ORIGIN_PROFILE CACHE_MIB OPTION...: at $cached, over 16 MiB.
new_cache() {
	new_drive "$1" --size 16M
	origin=$dev
	new_drive "${fast:-ram}" --size "$2M"
	cache=$dev
	shift 2
	create "$@"
}

# put KIB LENGTH_KIB: in one write.
put() {
	yes | dd of="$cached" bs="$2k" seek=$(($1 * 1024)) count=1 iflag=fullblock \
		oflag=direct,seek_bytes conv=fsync status=none
}

commit() {
	dd if=/dev/null of="$cached" conv=fsync,notrunc status=none
}

tell() {
	dmsetup message blktune-wc 0 -- "$@"
}

# The optional arguments of the running table, and their number.
options() {
	dmsetup table blktune-wc | cut -d ' ' -f 8-
}

# status N: the Nth number that the target reports.
status() {
	dmsetup status blktune-wc | cut -d ' ' -f $(($1 + 3))
}

count() {
	tell cleaning_stats | tr ' ' '\n' | sed -n "s/^$1=//p"
}

# churn MESSAGE_COMMAND...: send every setting once, with a pause after each.
churn() {
	for words in "cleaning_policy stack" "track_size 56" "cleaning_policy stf" "idle_delay 5" \
		"cleaning_policy lru" "hot_size 30" "cleaning_policy lst" "track_size 2048" \
		"idle_delay 0" "hot_size auto"; do
		# shellcheck disable=SC2086 # a name and a value
		"$@" $words
		sleep 0.1
	done
}
