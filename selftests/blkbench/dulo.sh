#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# dulo.sh DRIVE WORKLOAD classic|mglru 0|1: one run with DULO off or on. Prints the
# seconds, the pages spared, and the KiB of its tables at the end.

. ./lib.sh

dulo=/sys/kernel/mm/dulo

new_file() {
	dd if=/dev/zero of="/mnt/$1" bs=1M count="$2" oflag=direct conv=fsync status=none
}

# limited MIB COMMAND...
limited() {
	echo +memory >/sys/fs/cgroup/cgroup.subtree_control
	mkdir /sys/fs/cgroup/job
	echo "$1M" >/sys/fs/cgroup/job/memory.max
	echo 0 >/sys/fs/cgroup/job/cgroup.procs
	shift
	"$@"
}

search() {
	for _ in 1 2 3 4; do
		./workload tree 1 /mnt
	done | awk '{ sum += $1 } END { print sum }'
}

if [ "$3" = mglru ]; then echo y; else echo n; fi >/sys/kernel/mm/lru_gen/enabled
attach "$1"
use_stock_scheduler "$1"
mount_disk rw
case $2 in
search | scans) new_file set 1 ;;
matrix) new_file swap 512 && mkswap /mnt/swap >/dev/null && swapon /mnt/swap ;;
*) new_file set 128 ;;
esac
if [ "$2" = turns-ssd ]; then
	plug_drive ssd --size 512M
	use_stock_scheduler ssd
	ln -s "/dev/$disk" /mnt/ssd
fi
echo 3 >/proc/sys/vm/drop_caches
echo "$4" >$dulo/enabled

seconds=$(case $2 in
	turns-cgroup) limited 256 ./reclaim turns /mnt ;;
	scatter) limited 32 ./reclaim scatter /mnt ;;
	search) limited 40 search ;;
	matrix) limited 64 ./reclaim matrix /mnt ;;
	*) ./reclaim "$2" /mnt ;;
	esac)
echo "$seconds $(cat $dulo/pages_spared) $(cat $dulo/table_kb)"
