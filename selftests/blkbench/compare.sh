#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# compare.sh DRIVE STACK WORKLOAD SETUP: the benchmark's disk as one drive, as an array
# or behind an SSD cache, with SETUP on the drives. Prints the seconds of the first
# run and, for a cache, of the third.

. ./lib.sh

export DM_DISABLE_UDEV=1 MDADM_NO_UDEV=1 SEED=1
FILES=$(seq -s : 8 | sed 's,[0-9],/mnt/&/file,g')
export FILES
drive=$1 stack=$2 workload=$3 setup=$4 members=''
# A fifth of the files.
cache_mib=192

run_fio() {
	[ "$workload" != oltp ] || set -- "$@" --section oltp-log
	fio --minimal --section "$workload" "$@" loads.fio
}

# add_drive TESTDRIVE_OPTION...
add_drive() {
	disk=$(../testdrive/testdrive add "$drive" --store "$PLATTER" "$@")
	sys=/sys/block/$disk members="$members /dev/$disk"
	use_setup "$drive" "$setup"
}

# array LEVEL STRIPE...: its members show their parts of the one image.
array() {
	level=$1
	shift
	for stripe; do
		add_drive --stripe "$stripe"
	done
	# shellcheck disable=SC2086 # a list
	mdadm --quiet --build /dev/md0 --level "$level" --raid-devices $# --chunk 512 \
		--assume-clean $members
	disk=md0
}

new_ssd() {
	echo "/dev/$(../testdrive/testdrive add ssd --size "$1M")"
}

dm_cache() {
	add_drive
	dmsetup create top --table "0 $(cat "$sys/size") cache $(new_ssd 8) $(new_ssd $cache_mib) \
		/dev/$disk 128 1 writeback smq 0"
	disk=mapper/top
}

# Its superblock goes in front of the image.
bcache() {
	add_drive
	printf '0 16 linear %s 0\n16 %s linear %s 0\n' "$(new_ssd 1)" "$(cat "$sys/size")" \
		"/dev/$disk" | dmsetup create backing
	set -- /dev/mapper/backing "$(new_ssd $cache_mib)"
	make-bcache --writeback --bucket 128k -B "$1" -C "$2" >/dev/null
	for member; do
		echo "$member" >/sys/fs/bcache/register
	done
	disk=bcache0
	until [ -e /sys/block/$disk/bcache/cache ]; do sleep 0.1; done
}

one_run() {
	echo 3 >/proc/sys/vm/drop_caches
	if [ "$workload" = tree ]; then
		./workload tree 4 /mnt
	else
		run_fio | awk -F ';' '{ print ($9 > $50 ? $9 : $50) / 1000 }'
	fi
	sync
}

# Before there is a cache, which has to start cold.
if [ "$workload" != tree ]; then
	attach ram
	mount_disk rw
	mkdir /mnt/fio
	run_fio --create_only 1 >/dev/null
	detach
fi

case $stack in
disk) add_drive ;;
raid0) array 0 0 1 ;;
raid10) array 10 0 0 1 1 ;;
bcache) bcache ;;
dm-cache) dm_cache ;;
esac
mount_disk rw
cold=$(one_run) warm=
case $stack in
*cache) for SEED in 2 3; do warm=$(one_run); done ;;
esac
echo "$cold ${warm:-$cold}"
