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
echo
echo "Linux $(uname -r), booted with $(grep -o 'redcap\.[^ ]*' /proc/cmdline)"
mode=$(cat "$sys/redcap/mode")
echo "$sys/redcap/mode: $mode"
echo off >"$sys/redcap/mode"
mount_cold
echo "$processes processes each read a tree of $(find /mnt/1/tree -type f | wc -l) kernel" \
	"source files from ext4, on an emulated hard disk."
echo

off=$(walk off)
printf '  REDCAP off:  %6.1f s\n' "$off"
on=$(walk "$mode")
printf '  REDCAP %-5s %6.1f s, hit rate %d%%\n\n' "$mode:" "$on" "$(hit_rate)"
echo "$off $on $(cat "$sys/redcap/state")" |
	awk '{ printf "REDCAP is %s, and the read was %.1f times as fast.\n", $3, $1 / $2 }'
