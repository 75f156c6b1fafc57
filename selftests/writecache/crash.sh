#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# crash.sh write: load six caches, then ask the host to kill the guest.
# crash.sh check COUNT...: in the next boot, find that many writes in each.
#
# /data/stock.ko is the target without the series, under the name "stockcache".

# shellcheck source=selftests/writecache/lib.sh
. ./lib.sh

set -e
kinds="lru stf lst stack changing stock"
places=32

# Each kind has 8 MiB of the first disk, and 2 MiB of the second for its cache.
share_disks() {
	eventually use_guest_disk 0
	origin=$dev n=0
	eventually use_guest_disk 1
	for kind in $kinds; do
		dmsetup create "$kind-origin" --table "0 16384 linear $origin $((n * 16384))"
		dmsetup create "$kind-cache" --table "0 4096 linear $dev $((n * 4096))"
		n=$((n + 1))
	done
}

# open_as KIND TARGET OPTION...
open_as() {
	name=$1 target=$2
	shift 2
	dmsetup create "$name" --table \
		"0 16384 $target s /dev/mapper/$name-origin /dev/mapper/$name-cache 4096 $# $*"
}

has_synced() {
	[ "$(grep -c '' "/tmp/$1")" -ge 30 ]
}

write() {
	for kind in $kinds; do
		case $kind in
		stock) open_as "$kind" stockcache pause_writeback 0 ;;
		changing) open_as "$kind" writecache ;;
		*) open_as "$kind" writecache pause_writeback 0 cleaning_policy "$kind" ;;
		esac
		: >"/tmp/$kind"
		./skew skewed "/dev/mapper/$kind" $places 100000000 7 | tee "/tmp/$kind" &
	done
	while churn dmsetup message changing 0; do touch /tmp/churned; done &
	for kind in $kinds; do
		eventually has_synced "$kind"
	done
	eventually test -e /tmp/churned
	echo "kill me"
	wait
}

# check_as KIND COUNT TARGET OPTION...: these watermarks leave all that is cached.
check_as() {
	kind=$1 count=$2
	shift 2
	open_as "$kind" "$@" high_watermark 100 low_watermark 100
	./skew check-skewed "/dev/mapper/$kind" $places "$count"
}

check_all() {
	for kind in $kinds; do
		if [ "$kind" != stock ]; then
			check_as "$kind" "$1" stockcache
			dmsetup remove "$kind"
		fi
		check_as "$kind" "$1" writecache cleaning_policy stack
		# Or else the cache has proved nothing.
		refused ./skew check-skewed "/dev/mapper/$kind-origin" $places "$1"
		dmsetup message "$kind" 0 flush
		./skew check-skewed "/dev/mapper/$kind-origin" $places "$1"
		shift
	done
}

insmod /data/stock.ko
share_disks
case $1 in
write) write ;;
check) shift && check_all "$@" ;;
esac
