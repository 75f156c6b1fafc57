#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# demo.sh PROCESSES: the guest's part of scripts/demo.

. ./lib.sh

# walk MODE
walk() {
	echo "$1" >"$sys/redcap/mode"
	echo 3 >/proc/sys/vm/drop_caches
	./workload tree "$processes" /mnt
}

processes=$1
attach hdd-new
use_stock_scheduler hdd-new
echo
echo "Linux $(uname -r), booted with $(grep -o 'redcap\.[^ ]*' /proc/cmdline)"
mode=$(cat "$sys/redcap/mode")
echo "$sys/redcap/mode: $mode"
echo off >"$sys/redcap/mode"
mount_cold ro
echo "$processes processes each read a tree of $(find /mnt/1/tree -type f | wc -l) kernel" \
	"source files from ext4, on an emulated hard disk."
echo

off=$(walk off)
printf '  REDCAP off:  %6.1f s\n' "$off"
on=$(walk "$mode")
printf '  REDCAP %-5s %6.1f s, hit rate %d%%\n\n' "$mode:" "$on" "$(hit_rate)"
echo "$off $on $(cat "$sys/redcap/state")" |
	awk '{ printf "REDCAP is %s, and the read was %.1f times as fast.\n", $3, $1 / $2 }'

# leaps: reads far apart, for which waiting does not pay.
leaps() {
	echo 3 >/proc/sys/vm/drop_caches
	./workload stride-512k "$processes" /mnt
}

# row WHAT SECONDS_UNDER_STOCK SECONDS_UNDER_DADS
row() {
	printf '  %-16s %9.1f s %6.1f s  %s\n' "$@" "$(running)"
}

echo
echo "Now DADS alone and untrained, on the trees and then on reads 516 KiB apart."
echo
echo off >"$sys/redcap/mode"
stock=$(leaps)
echo auto >"$sys/dads/mode"
printf '  %-16s %11s %8s  %s\n' '' "$(running)" DADS 'which chose'
row trees "$off" "$(walk off)"
row 'distant reads' "$stock" "$(leaps)"
echo
dmesg | sed -n "s/.*dads: $disk: /  /p"
