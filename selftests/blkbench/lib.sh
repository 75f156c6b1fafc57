# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The benchmark's disk, in a guest that has its image at $PLATTER.

set -eu

# attach PROFILE[+eager]
attach() {
	# shellcheck disable=SC2046 # a profile and its option
	disk=$(../testdrive/testdrive add $(echo "$1" | sed 's/+/ --/') --store "$PLATTER")
	sys=/sys/block/$disk
}

detach() {
	umount /mnt
	../testdrive/testdrive remove "$disk"
}

mount_cold() {
	mount -t ext4 -o ro "/dev/$disk" /mnt
	echo 3 >/proc/sys/vm/drop_caches
}

use_scheduler() {
	echo "$1" >"$sys/queue/scheduler"
	# One tag gives two requests, too few for a scheduler to choose from.
	[ "$1" = none ] || [ "$(cat "$sys/queue/nr_requests")" -ge 64 ] ||
		echo 64 >"$sys/queue/nr_requests"
}

running() {
	sed 's/.*\[\(.*\)\].*/\1/' "$sys/queue/scheduler"
}

# use_stock_scheduler PROFILE
use_stock_scheduler() {
	case $1 in
	hdd*) use_scheduler mq-deadline ;;
	*) use_scheduler none ;;
	esac
}

# use_setup PROFILE SETUP: see scripts/bench.
use_setup() {
	use_stock_scheduler "$1"
	for word in $(echo "$2" | tr + ' '); do
		case $word in
		stock) ;;
		redcap | dads) echo auto >"$sys/$word/mode" ;;
		*=*) echo "${word#*=}" >"$sys/${word%=*}" ;;
		*) use_scheduler "$word" ;;
		esac
	done
}

# The percentage of reads that REDCAP served from its cache.
hit_rate() {
	cd "$sys/redcap/stats" &&
		cat hits misses bypassed |
		awk 'NR == 1 { hits = $1 } { all += $1 } END { printf "%.0f\n", all ? 100 * hits / all : 0 }'
	cd "$OLDPWD"
}

# The guest's console counts as a terminal, and would get progress lines.
vdisk() {
	command vdisk "$@" 2>/tmp/errors || { cat /tmp/errors >&2 && false; }
}
