#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# cell.sh DRIVE WORKLOAD PROCESSES SETUP: one measurement on a new, cold drive.
# Prints the arguments, the seconds and REDCAP's hit rate. See scripts/bench.

. ./lib.sh

attach "$1"
use_stock_scheduler "$1"
for word in $(echo "$4" | tr + ' '); do
	case $word in
	stock) ;;
	redcap) echo auto >"$sys/redcap/mode" ;;
	*=*) echo "${word#*=}" >"$sys/${word%=*}" ;;
	*) use_scheduler "$word" ;;
	esac
done
mount_cold
seconds=$(./workload "$2" "$3" /mnt)
echo "$* $seconds $(hit_rate)"
detach
