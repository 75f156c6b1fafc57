#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# recover.sh SEED COUNT...: after the kill, replay the journals through the cache
# and find that many synced files on each file system. Then make room again.

# shellcheck source=selftests/soak/lib.sh
. ./lib.sh

seed=$1
mount_all
for fs in $filesystems; do
	shift
	./ledger check "/mnt/$fs/ledger" "$seed" "$1"
	tally "$1" synced files found whole
	rm -r "/mnt/$fs/ledger" "/mnt/$fs/churn"
	# What was in mid-write stays, for the host to check.
	[ ! -e "/mnt/$fs/dying" ] || mv "/mnt/$fs/dying" "/mnt/$fs/dead-$seed"
done
unmount_all
