#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# cell.sh DRIVE WORKLOAD PROCESSES SETUP: one measurement on a new, cold drive.
# Prints the arguments, the seconds and REDCAP's hit rate. See scripts/bench.

. ./lib.sh

attach "$1"
use_setup "$1" "$4"
mount_cold
seconds=$(./workload "$2" "$3" /mnt)
echo "$* $seconds $(hit_rate)"
detach
