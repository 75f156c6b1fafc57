#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# No commit is held up by waiting for its own task, or by the idle class.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1 --program mkfs.xfs:xfsprogs --program mkfs.btrfs:btrfs-progs

# shellcheck source=selftests/iosched/lib.sh
. ./lib.sh

# new_file_system PROFILE TYPE [MOUNT_OPTION]: in $mnt.
new_file_system() {
	grep -qw "$2" /proc/filesystems || modprobe "$2" || skip "no $2 in this kernel"
	command -v "mkfs.$2" >/dev/null || skip "no mkfs.$2"
	new_drive "$1" --size 2G
	echo 1 >"$sys/queue/rotational"
	case $2 in
	ext4) mkfs.ext4 -q -E nodiscard,lazy_journal_init=1 "$dev" && options=noinit_itable ;;
	*) "mkfs.$2" -qK "$dev" >/dev/null && options=rw ;;
	esac
	mnt=$scratch/mnt
	mkdir "$mnt"
	mount -t "$2" -o "$options,${3:-rw}" "$dev" "$mnt"
	defer "umount $mnt"
}

# commits PROFILE TYPE SECONDS
commits() {
	new_file_system "$1" "$2"
	for kind in commit direct-commit; do
		for scheduler in mq-deadline cfq anticipatory; do
			use_scheduler $scheduler
			# btrfs sleeps in fsync once a second task has used its log.
			sync
			./job "$mnt/$kind.$scheduler" $kind 0 "$3" >"$scratch/$scheduler"
		done
		for scheduler in cfq anticipatory; do
			between "$kind under $scheduler, in % of $(requests mq-deadline)" \
				"$(percent $scheduler mq-deadline)" 90 1000
		done
	done
}

# The reader never leaves the drive alone for long enough to let the idle class in.
busy_foreground() {
	use_scheduler cfq
	start reader random 1024 "$1" 50000
	sleep 0.2
}

# timed COMMAND...: prints its milliseconds.
timed() {
	read -r began _ </proc/uptime
	"$@"
	awk "{ printf \"%d\", 1000 * (\$1 - $began) }" /proc/uptime
}

# behind_an_idle_writer TYPE [MOUNT_OPTION]: one that makes a commit wait for all data.
behind_an_idle_writer() {
	new_file_system hdd-new "$@"
	busy_foreground 4
	ionice -c 3 dd if=/dev/zero of="$mnt/large" bs=1M count=48 conv=fsync status=none &
	writer=$!
	sleep 0.5
	./job "$mnt/small" commit 0 0.8 100000 >"$scratch/small"
	ms=$(timed sync)
	finish
	wait $writer
	between "the longest fsync" "$(longest_ms small)" 0 999
	between "a sync after that" "$ms" 0 999
}

# The idle task reads a directory with its lock held.
behind_an_idle_lookup() {
	new_file_system hdd-new "$1"
	mkdir "$mnt/folder"
	(cd "$mnt/folder" && seq 50 | xargs touch)
	umount "$mnt"
	mount -t "$1" -o "$options" "$dev" "$mnt"
	busy_foreground 2
	ionice -c 3 ls -l "$mnt/folder" >/dev/null &
	lister=$!
	sleep 0.01
	ms=$(timed touch "$mnt/folder/new")
	finish
	wait $lister
	between "creating a file there" "$ms" 0 500
}

# Pages that are on their way to swap are of no use to anybody else.
behind_idle_reclaim() {
	own_machine
	use_controller memory
	new_drive hdd-new --size 2G
	mkswap "$dev" 262144 >/dev/null
	swapon "$dev"
	defer "swapoff $dev"
	group=/sys/fs/cgroup/iosched
	mkdir $group "$scratch/mnt"
	defer "rmdir $group"
	mount -t tmpfs none "$scratch/mnt"
	defer "umount $scratch/mnt"
	sh -c "echo 0 >$group/cgroup.procs && dd if=/dev/zero bs=1M count=8 status=none |
		tr '\\0' x >$scratch/mnt/file"
	busy_foreground 2
	ionice -c 3 sh -c "echo 8M >$group/memory.reclaim" 2>/dev/null &
	reclaimer=$!
	sleep 1
	between "KiB in swap after 1 s" "$(awk '{ print int($7 / 2) }' "$sys/stat")" 7000 9000
	wait $reclaimer || true
	./job "$scratch/mnt/file" buffered-stream 0 0.02 >"$scratch/in"
	between "the longest swap-in" "$(longest_ms in)" 0 100
	finish
}

needs_virtual_time
run_cases "commits cloud ext4 0.4" "commits cloud xfs 0.4" "commits cloud btrfs 0.4" \
	"commits hdd-new ext4 2" "behind_an_idle_writer ext4 dioread_lock" \
	"behind_an_idle_writer xfs" "behind_an_idle_writer btrfs flushoncommit" \
	"behind_an_idle_lookup ext4" "behind_an_idle_lookup xfs" behind_idle_reclaim
