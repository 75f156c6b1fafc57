#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# cell.sh DRIVE WORKLOAD PROCESSES SETUP: one measurement on a new, cold drive.
# Prints the arguments, the seconds, and REDCAP's hit rate and wasted KiB.

. ./lib.sh

attach "$1"
use_setup "$1" "$4"
mount_cold "$([ "$2" = tree-write ] && echo rw || echo ro)"
seconds=$(./workload "$2" "$3" /mnt)
echo "$* $seconds $(hit_rate) $(wasted_kb)"
detach
