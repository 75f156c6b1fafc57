#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# load.sh SEED SECONDS: verified I/O among faults and changes, then a search for
# leaks. After that it writes on, and asks the host to kill the guest.

# shellcheck source=selftests/soak/lib.sh
. ./lib.sh

seed=$1 seconds=$2 dice=$1 pids='' stop=/tmp/stop
debug=/sys/kernel/debug group=/sys/fs/cgroup/reader
# A fault's counter runs down from here.
most_faults=1000000000

spawn() {
	"$@" &
	pids="$pids $!"
}

finish() {
	for pid in $pids; do
		wait "$pid"
	done
	pids=
}

# inject FOLDER N: every Nth try fails, so that even a short run has some.
inject() {
	echo 0 >"$1/verbose"
	echo $most_faults >"$1/times"
	echo "$2" >"$1/interval"
	echo 100 >"$1/probability"
}

# stop_injecting FOLDER WHAT...
stop_injecting() {
	echo 0 >"$1/probability"
	faults=$((most_faults - $(cat "$1/times")))
	shift
	tally $faults "$@"
}

# The file systems get errors that the driver's retries cure, or they would shut down.
start_faults() {
	inject $debug/failslab 53
	echo 0 >$debug/fail_page_alloc/min-order
	inject $debug/fail_page_alloc 211
	for name in $fs_disks; do
		knobs=$debug/$name/fault_inject
		echo N >"$knobs/dont_retry"
		inject "$knobs" 47
	done
	echo 1 >"/sys/block/$raw/make-it-fail"
	inject $debug/fail_make_request 101
}

stop_faults() {
	stop_injecting $debug/failslab slab allocations failed
	stop_injecting $debug/fail_page_alloc page allocations failed
	for name in $fs_disks; do
		stop_injecting "$debug/$name/fault_inject" NVMe commands failed
	done
	echo 0 >$debug/fail_make_request/probability
}

# churn FILE_SYSTEM NAME
churn() {
	operations=$(./churn "/mnt/$1/$2" "$seed" $stop)
	tally "$operations" file operations
}

run_fio() {
	set --
	for fs in $filesystems; do
		pick io_uring io_uring psync mmap
		direct=$([ "$pick" = io_uring ] && echo 1 || echo 0)
		set -- "$@" --name "$fs" --directory "/mnt/$fs" --ioengine "$pick" --direct "$direct"
	done
	fio --eta never --minimal --thread --output /tmp/fio --time_based --runtime "$seconds" --randseed "$seed" \
		--size 1M --fallocate none --rw randwrite --bs 4k --iodepth 4 --end_fsync 1 --verify crc32c \
		--verify_backlog 64 --verify_fatal 1 --verify_state_save 0 "$@" ||
		fail "$(cat /tmp/fio)"
	tally "$(awk -F ';' '{ kb += $6 } END { print kb / 4 }' /tmp/fio)" blocks verified by fio
}

# A hard disk whose bad sectors move about, and whose errors reach the program.
use_raw_disk() {
	use_disk "$raw"
	tally 0 raw reads and writes
	until [ -e $stop ]; do
		roll 8192
		drive bad $roll 4
		errors=$(../testdrive/stress "$dev" 3 100 $dice faulty)
		tally 300 raw reads and writes
		tally "$errors" raw reads and writes that failed
	done
}

in_group() {
	sh -c 'echo $$ >"$0/cgroup.procs" && exec "$@"' $group "$@"
}

# Faults and a full store can spoil a purchase, so each try takes the next MiB.
has_a_held_piece() {
	[ "$(drive held)" = 0 ] || return 0
	place=$((8192 + (place + 2048) % 8192))
	drive hold-reads $((place + 8)) 2040
	in_group ../redcap/blkio "$dev" expect $place 8 0 || exit
	sleep 0.2
	[ "$(drive held)" != 0 ]
}

# A disk works under the area policy. Then its reader's cgroup goes, and the disk too.
come_and_go() {
	echo "+io +memory" >/sys/fs/cgroup/cgroup.subtree_control
	while :; do
		use_disk "$("$testdrive" add hdd-new --size 8M --depth 16 --max-pages 16 --pin)"
		exec 9<"$dev"
		# A switch would wait for the held pieces.
		echo off >"$sys/dads/mode"
		echo auto >"$sys/redcap/mode"
		mkdir $group
		roll 1000
		in_group ../testdrive/stress "$dev" 3 100 $roll
		tally "$(cat "$sys/redcap/stats/hits")" hits in areas

		echo 1024 >"$sys/redcap/segment_kb"
		echo on >"$sys/redcap/mode"
		place=0
		eventually has_a_held_piece
		eventually rmdir $group
		kill -9 "$(drive pid)"
		exec 9<&-
		eventually test ! -e "$sys"
		"$testdrive" remove "$disk"
		tally 1 cgroups and disks removed in mid-sweep
		[ ! -e $stop ] || return 0
	done
}

press_memory() {
	until [ -e $stop ]; do
		../redcap/hog 10
		roll 20
		for _ in $(seq $roll); do
			[ -e $stop ] || sleep 1
		done
	done
}

# What a short run might never come to by chance.
switch_and_fail_a_fill() {
	for name in $disks; do
		../dads/force "/sys/block/$name" 1 cfq anticipatory
		echo none,mq-deadline,kyber,bfq,cfq,anticipatory >"/sys/block/$name/dads/candidates"
	done
	use_disk "$raw"
	drive bad 16384 4
	# The last close would cancel the piece.
	exec 9<"$dev"
	../redcap/blkio "$dev" expect 16392 8 0
	eventually prints 1 cat "$sys/redcap/stats/fill_errors"
	exec 9<&-
}

tally_disks() {
	for name in $disks; do
		use_disk "$name"
		tally "$(cat "$sys/redcap/stats/hits")" REDCAP hits
		tally "$(cat "$sys/redcap/stats/fill_errors")" REDCAP fills that failed
		tally "$(cat "$sys/dads/stats/switches")" DADS switches
	done
	tally "$(awk '$1 == "pswpout" { print $2 }' /proc/vmstat)" pages swapped out
	tally "$(cat /sys/kernel/mm/dulo/pages_spared)" pages spared by DULO
}

# kmemleak does not follow pages, so those are counted.
find_leaks() {
	for name in $disks; do
		use_disk "$name"
		echo off >"$sys/dads/mode"
		echo off >"$sys/redcap/mode"
		eventually prints 0 cat "$sys/redcap/stats/memory_kb"
	done
	"$testdrive" remove "$raw"
	# It reports what is 5 s old, and has not changed between two scans.
	sleep 5
	echo scan >$debug/kmemleak
	echo scan >$debug/kmemleak
	check leaks "$(cat $debug/kmemleak)" = ""
}

write_until_killed() {
	rm $stop
	for name in $fs_disks; do
		echo on >"/sys/block/$name/redcap/mode"
	done
	# shellcheck disable=SC2086 # a list
	spawn ./chaos.sh "$seed" $stop $fs_disks
	for fs in $filesystems; do
		spawn churn "$fs" dying
		spawn ./ledger write "/mnt/$fs/ledger" "$seed"
	done
	for fs in $filesystems; do
		eventually test -e "/mnt/$fs/ledger/8"
	done
	roll 50
	usleep $((roll * 100000))
	# One that has found a wrong byte is gone.
	for pid in $pids; do
		kill -0 "$pid"
	done
	echo "kill me"
	wait
}

# DULO looks only at disks that seek. The seed picks the LRU.
let_dulo_in() {
	for name in $disks $disk; do
		echo 1 >"/sys/block/$name/queue/rotational"
	done
	[ $((seed % 2)) = 1 ] || echo y >/sys/kernel/mm/lru_gen/enabled
}

mount_all
fs_disks=$disks
eventually use_guest_disk 0
let_dulo_in
mkswap "$dev" >/dev/null
swapon "$dev"
raw=$("$testdrive" add hdd-new --size 16M --depth 8 --pin)
disks="$disks $disk $raw"

switch_and_fail_a_fill

# fio takes long to start here, and its time runs from then.
run_fio &
fio=$!
for fs in $filesystems; do
	eventually test -e "/mnt/$fs/$fs.0.0"
done
start_faults
# shellcheck disable=SC2086 # a list
spawn ./chaos.sh "$seed" $stop $disks
for fs in $filesystems; do
	spawn churn "$fs" churn
done
spawn use_raw_disk
spawn come_and_go
spawn press_memory
wait $fio
touch $stop
finish
stop_faults
tally_disks
find_leaks
write_until_killed
