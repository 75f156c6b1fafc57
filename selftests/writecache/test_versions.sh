#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# A write that begins on an uncached block gives all its blocks new places in the cache.
# A block that was there already has two versions until the next commit.
# flavours: guest debug
# guest: --cpus 1

# shellcheck source=selftests/writecache/lib.sh
. ./lib.sh

# quiet_cache MIB OPTION...: it commits and cleans only when told to.
quiet_cache() {
	mib=$1
	shift
	new_cache ram "$mib" high_watermark 100 low_watermark 100 autocommit_time 3600000 "$@"
}

# mark BLOCK COUNT LETTER: in one write, which is not committed.
mark() {
	yes "$3" | dd of="$cached" bs=$(($2 * 4))k seek=$(($1 * 4096)) count=1 iflag=fullblock \
		oflag=direct,seek_bytes conv=notrunc status=none
}

# letters DEVICE BLOCK...
letters() {
	device=$1
	shift
	for n; do
		dd if="$device" bs=4k skip="$n" count=1 iflag=direct status=none | head -c 1
	done
}

is_empty() {
	[ "$(status 3)" = "$(status 2)" ]
}

# wrap_around HOLE: free that many blocks from block 100, and use up all other places.
# They are handed out in order, so the hole's are next.
wrap_around() {
	rest=$(status 3)
	blkdiscard -o $((100 * 4096)) -l $(($1 * 4096)) "$cached"
	mark 1000 "$rest" z
}

requests() {
	awk '{ print $5 }' "/sys/block/${1##*/}/stat"
}

# a_rewritten_range_stays_whole commit|true POLICY
a_rewritten_range_stays_whole() {
	new_drive ram --size 32M
	cache=$dev
	new_drive ram --size 8M
	origin=$dev
	create autocommit_time 3600000 cleaning_policy "$2"
	../testdrive/measure "$cached" write 1 4096 512 random >/dev/null
	$1
	used=$(($(status 2) - $(status 3)))
	dd if=/dev/urandom of="$scratch/data" bs=1M count=8 status=none
	tell clear_stats
	before=$(requests "$cache")
	dd if="$scratch/data" of="$cached" bs=1M oflag=direct status=none
	between "writes to the cache" $(($(requests "$cache") - before)) 8 30
	check overwrites "$(count overwrites)" = $used

	tell flush
	between "writes to the disk" "$(drive writes)" 8 30
	check origin "$(md5sum <"$origin")" = "$(md5sum <"$scratch/data")"
}

# The crash comes when the superblock is written, and no old version has been freed.
a_crash_within_a_commit() {
	block=512
	quiet_cache 4
	# Now the entries of the next blocks lie beyond the superblock's 64 KiB.
	put 4096 2048
	mark 1 1 a
	mark 0 2 b
	use_disk "${cache##*/}"
	drive hold-writes 0 1
	commit &
	eventually prints 1 drive held
	dd if="$cache" of="$scratch/image" bs=1M iflag=direct status=none
	drive release
	wait $!
	dmsetup remove blktune-wc
	dd if="$scratch/image" of="$cache" bs=4k skip=1 seek=1 conv=fsync status=none

	create high_watermark 100 low_watermark 100
	check error "$(status 1)" = 0
	check data "$(letters "$cached" 0 1)" = bb
}

# cleaning_meets_the_older commit|true POLICY
cleaning_meets_the_older() {
	quiet_cache 1 cleaning_policy "$2"
	mark 1 1 a
	$1
	mark 0 2 b
	tell cleaner
	eventually is_empty
	check origin "$(letters "$origin" 0 1)" = bb
}

# In the cache, block 11 follows the newer version of block 10 and not the older.
a_run_goes_on_from_the_older() {
	quiet_cache 1
	mark 10 1 a
	mark 100 2 z
	mark 11 1 b
	mark 102 1 z
	wrap_around 3
	commit
	mark 9 2 c
	tell cleaner
	eventually is_empty
	check origin "$(letters "$origin" 9 10 11)" = ccb
}

# In the cache, the older version of block 11 follows the newest of block 10.
an_overwrite_reaches_the_newer() {
	quiet_cache 1
	mark 100 2 z
	mark 11 1 a
	mark 102 1 z
	mark 10 2 b
	wrap_around 3
	mark 9 2 c
	mark 10 2 d
	check data "$(letters "$cached" 9 10 11)" = cdd
}

# Or else another block could be written to the place that is being read.
a_commit_waits_for_a_read_of_the_older() {
	quiet_cache 1
	mark 1 1 a
	use_disk "${cache##*/}"
	drive hold-reads 0 2048
	defer "disk=$disk drive release"
	letters "$cached" 1 >/dev/null &
	eventually prints 1 drive held
	mark 0 2 b
	{ commit && touch "$scratch/committed"; } &
	sleep 1
	refused test -e "$scratch/committed"
	drive release
	eventually test -e "$scratch/committed"
	check "blocks in use" $(($(status 2) - $(status 3))) = 2
}

run_cases "a_rewritten_range_stays_whole true lru" "a_rewritten_range_stays_whole commit lru" \
	"a_rewritten_range_stays_whole true stack" a_crash_within_a_commit \
	"cleaning_meets_the_older true lru" "cleaning_meets_the_older commit lru" \
	"cleaning_meets_the_older true stack" "cleaning_meets_the_older commit stack" \
	a_run_goes_on_from_the_older an_overwrite_reaches_the_newer \
	a_commit_waits_for_a_read_of_the_older
