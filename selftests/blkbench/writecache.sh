#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# writecache.sh DRIVE WORKLOAD OPTION...: one run through a new dm-writecache on ssd.
# Prints the seconds without and with emptying the cache, and then the writes to disk,
# the stalls, the overwrites and the hot blocks.

. ./lib.sh

export DM_DISABLE_UDEV=1
drive=$1 workload=$2 cached=/dev/mapper/wc fast=ssd block=4096 mib=32
shift 2

case $workload in
trace) mib=1 block=512 && set -- track_size 56 "$@" ;;
cpu-small) drive=ram fast=ram mib=4 ;;
cpu-large) drive=ram fast=ram mib=40 ;;
esac

attach "$drive"
use_stock_scheduler "$drive"
cache=$(../testdrive/testdrive add $fast --size ${mib}M)
dmsetup create wc --table \
	"0 $(cat "$sys/size") writecache s /dev/$disk /dev/$cache $block $# $*"

case $workload in
trace) seconds=$(./retrace $cached /data/traces/hplajw-disk0.csv) ;;
stream) seconds=$(../writecache/skew stream $cached $((mib * 12)) $((mib * 12))) ;;
cpu-*)
	# Each block in a track of its own, and the cache full before the clock starts.
	../writecache/skew uniform $cached 500000 $((mib * 256)) >/dev/null
	dmsetup message wc 0 clear_stats
	seconds=$(../writecache/skew uniform $cached 499999 5000)
	;;
*) seconds=$(../writecache/skew "$workload" $cached 8192 12000) ;;
esac

counters=$(dmsetup message wc 0 cleaning_stats | sed 's/^[^ ]* //; s/[a-z_]*=//g')
began=$(cut -d ' ' -f 1 /proc/uptime)
[ "$drive" = ram ] || dmsetup message wc 0 flush
echo "$seconds $(awk "{ print $seconds + \$1 - $began }" /proc/uptime) $counters"
