#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# fill.sh FILE_SYSTEM PROCESSES: give each process the source tree in /data/tree.tar
# and a 64 MiB file, and data for the real programs if /data/table.db is there.
# They are written through the file system, as mkfs -d lays them out otherwise.

. ./lib.sh

# A fixed hash seed and UUID keep the order of directory entries the same.
uuid=0b1c7e2a-5d34-4f60-9a18-c3e5f7092b4d

# Replace a third of the files at a time, so that neighbours part.
age() {
	tar -tf /data/tree.tar | grep -v '/$' >/tmp/files
	for third in 0 1 2; do
		awk "NR % 3 == $third" /tmp/files >/tmp/third
		for n in $(seq "$1"); do
			/data/programs/tar -xf /data/tree.tar -C "/mnt/$n/tree" -T /tmp/third
			sync
		done
	done
}

attach "$([ -n "${PLATTER:-}" ] && echo ram || echo disk)"
case $1 in
ext4*) mkfs.ext4 -Fq -U $uuid -E "nodiscard,lazy_journal_init=1,hash_seed=$uuid" "/dev/$disk" ;;
xfs) /data/programs/mkfs.xfs -fqK -m uuid=$uuid -l size=64m "/dev/$disk" ;;
btrfs) /data/programs/mkfs.btrfs -fqK -U $uuid "/dev/$disk" >/dev/null ;;
esac
mount_disk rw
for n in $(seq "$2"); do
	mkdir -p "/mnt/$n/tree"
	tar -xf /data/tree.tar -C "/mnt/$n/tree"
	sync
	dd if=/dev/zero of="/mnt/$n/file" bs=1M count=64 conv=fsync status=none
	echo "files for process $n of $2"
done
[ "$1" != ext4-aged ] || age "$2"

[ ! -e /data/table.db ] || for n in $(seq "$2"); do
	cp /data/table.db "/mnt/$n/"
	cp /data/tree.tar "/mnt/$n/text"
	(cd "/mnt/$n/tree" && export GIT_DIR=../git GIT_WORK_TREE=. &&
		/data/programs/git -c init.defaultBranch=main init -q --template= &&
		find . -type f | /data/programs/git update-index --add --info-only --stdin)
	sync
	echo "programs' data for process $n of $2"
done
detach
