#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# chaos.sh SEED STOP_FILE DISK...: change one thing after another under the load.

# shellcheck source=selftests/soak/lib.sh
. ./lib.sh

dice=$1 stop=$2
shift 2

# set_one FILE VALUE...
set_one() {
	file=$1
	shift
	pick "$@"
	echo "$pick" >"$file"
}

schedulers="none mq-deadline kyber bfq cfq anticipatory"

# These may be refused: a queue may not drain in time, or memory may be short.
try_one() {
	set_one "$@" 2>/dev/null || true
}

# Nothing under queue/ is written. The stock kernel takes sysfs locks there with the
# queue frozen, which lockdep reports once reclaim depends on that disk.
# shellcheck disable=SC2086 # lists
change() {
	roll 17
	case $roll in
	0 | 1 | 2) try_one "$sys/redcap/mode" on on on auto auto off ;;
	3) set_one "$sys/redcap/cache_mb" 1 4 16 auto ;;
	4) set_one "$sys/redcap/segment_kb" auto auto 32 128 512 1024 ;;
	5) set_one "$sys/redcap/max_age_ms" 20 1000 30000 3600000 ;;
	6) try_one "$sys/redcap/controller" average vdisk ;;
	7 | 8) try_one "$sys/dads/mode" auto auto auto advise off ;;
	9) set_one "$sys/dads/objective" throughput latency ;;
	10) set_one "$sys/dads/window_ms" 100 500 5000 ;;
	11 | 12)
		try_one "$sys/dads/mode" auto
		try_one "$sys/dads/default" $schedulers
		try_one "$sys/dads/candidates" "$pick" "$(echo $schedulers | tr ' ' ,)"
		;;
	13) set_one /proc/sys/vm/drop_caches 1 2 3 ;;
	14) set_one /proc/sys/vm/watermark_scale_factor 10 100 1000 ;;
	15) set_one /sys/module/redcap/parameters/total_mb 2 16 auto auto ;;
	16)
		# The area policy needs all three, which chance seldom brings together.
		set_one "$sys/redcap/segment_kb" auto
		try_one "$sys/redcap/controller" vdisk
		try_one "$sys/redcap/mode" auto
		;;
	esac
}

# A boost grows with the scale factor, and can lift "min" to a third of this small
# guest's memory. Swap then has only the two bios of its mempool, for minutes.
echo 0 >/proc/sys/vm/watermark_boost_factor

changes=0
until [ -e "$stop" ]; do
	pick "$@"
	use_disk "$pick"
	change
	changes=$((changes + 1))
	sleep 0.1
done
tally $changes changes of a setting
