# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# The benchmark's disk, in a guest that has its image at $PLATTER, or a real one.

set -eu
export LD_LIBRARY_PATH=/data/programs
# The layout decides how many page tables a fork copies, and so moves its time by up to 6%.
echo 0 >/proc/sys/kernel/randomize_va_space

# A cell's controller has 128 scatter-gather segments, as many real ones do.
# shellcheck disable=SC2034 # for the scripts
cell_pages=128

# plug_drive PROFILE[+eager][+segments=N] OPTION...
plug_drive() {
	# shellcheck disable=SC2046 # a profile and its options
	disk=$(../testdrive/testdrive add $(echo "$1" | sed 's/+/ --/g' && shift && echo "$*"))
	sys=/sys/block/$disk
}

# drive COMMAND...: see testdrive --help.
drive() {
	echo "$*" >"/tmp/testdrive${disk#ublkb}.ctl"
	read -r answer <"/tmp/testdrive${disk#ublkb}.reply"
	case $answer in
	error*) echo "drive $*: $answer" >&2 && false ;;
	ok) ;;
	*) echo "$answer" ;;
	esac
}

# attach PROFILE[+eager]|disk [TEST_DRIVE_OPTION...]
attach() {
	if [ "$1" = disk ]; then
		disk=nvme0n1
		for _ in $(seq 100); do [ -b /dev/$disk ] || sleep 0.1; done
		# shellcheck disable=SC2154 # from the kernel's command line
		echo "$disk_seeks" >/sys/block/$disk/queue/rotational
	else
		plug_drive "$@" --store "$PLATTER"
	fi
	sys=/sys/block/$disk
}

detach() {
	umount /mnt
	[ "$disk" = nvme0n1 ] || ../testdrive/testdrive remove "$disk"
}

# mount_disk ro|rw
mount_disk() {
	mount -t ext4 -o "$1,noatime,noinit_itable" "/dev/$disk" /mnt 2>/dev/null ||
		mount -t xfs,btrfs -o "$1,noatime" "/dev/$disk" /mnt
}

# mount_cold ro|rw
mount_cold() {
	mount_disk "$1"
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
	hdd* | thin | array) use_scheduler mq-deadline ;;
	# With the two requests that a USB disk gets.
	usb) echo mq-deadline >"$sys/queue/scheduler" ;;
	disk) use_scheduler "$([ "$disk_seeks" = 1 ] && echo mq-deadline || echo none)" ;;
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

wasted_kb() {
	echo $(($(cat "$sys/redcap/stats/prefetched_kb") - $(cat "$sys/redcap/stats/used_kb")))
}

# The guest's console counts as a terminal, and would get progress lines.
vdisk() {
	command vdisk "$@" 2>/tmp/errors || { cat /tmp/errors >&2 && false; }
}
