#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# fill.sh PROCESSES TARBALL: give each process a source tree and a 64 MiB file.
# They are written through the file system, as mkfs -d lays them out otherwise.

. ./lib.sh

attach ram
# A fixed hash seed and UUID keep the order of directory entries the same.
uuid=0b1c7e2a-5d34-4f60-9a18-c3e5f7092b4d
mkfs.ext4 -q -U $uuid -E "nodiscard,lazy_journal_init=1,hash_seed=$uuid" "/dev/$disk"
mount -t ext4 -o noinit_itable "/dev/$disk" /mnt
for n in $(seq "$1"); do
	mkdir -p "/mnt/$n/tree"
	tar -xf "$2" -C "/mnt/$n/tree"
	sync
	dd if=/dev/zero of="/mnt/$n/file" bs=1M count=64 conv=fsync status=none
	echo "files for process $n of $1"
done
detach
