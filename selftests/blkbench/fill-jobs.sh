#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# fill-jobs.sh: write the files of the jobs that run as one process, through ext4.
# The source tree is in /data/sources.tar.

. ./lib.sh

# A fixed hash seed and UUID keep the order of directory entries the same.
uuid=6f2d9c41-7b08-4e35-a1d6-52c8e90b37fa
here=$PWD

attach ram
mkfs.ext4 -Fq -U $uuid -E "nodiscard,lazy_journal_init=1,hash_seed=$uuid" "/dev/$disk"
mount_disk rw
mkdir -p /mnt/1/sources
cd /mnt/1
for folder in mail store photos; do
	"$here/populate" $folder
	sync
	echo "wrote $folder"
done
dd if=/dev/zero of=index bs=1M count=128 conv=fsync status=none
tar -xf /data/sources.tar -C sources
cd "$here"
detach
