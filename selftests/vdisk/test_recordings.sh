#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# What the real blktrace, blkparse and fio write, against the kernel's own recorder.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1 --program blktrace:blktrace --program blkparse:blktrace --program fio:fio
# guest: --cpus 2 --program blktrace:blktrace --program blkparse:blktrace

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

for program in blktrace blkparse; do
	command -v $program >/dev/null || skip_all "no $program"
done

# start_tracing DEVICE...: into $scratch/NAME.blktrace.CPU.
start_tracing() {
	[ -e "$sys/trace" ] || skip "no CONFIG_BLK_DEV_IO_TRACE"
	blktrace -D "$scratch" "$@" >/dev/null &
	await_tracer
}

# blktrace does not say when it begins, which is as soon as each CPU has its thread.
await_tracer() {
	tracer=$!
	defer "kill $tracer 2>/dev/null"
	eventually has_threads
	sleep 0.3
}

has_threads() {
	set -- "/proc/$tracer/task/"*
	[ $# -gt "$(nproc)" ]
}

stop_tracing() {
	kill -INT "$tracer"
	wait "$tracer"
}

# convert TRACE...
convert() {
	vdisk --json convert "$scratch/out" "$@" >"$scratch/json"
}

# value KEY: for each disk of the last conversion.
value() {
	sed -n "s/.*\"$1\": \\({[^}]*}\\|\"[^\"]*\"\\|[^,]*\\).*/\\1/p" "$scratch/json" | paste -s -d ' '
}

# requests TRACE: what each asks for and who asks, but for the flag that has to be guessed.
requests() {
	awk '/^[RWDF]/ { sub(/d/, "", $1); print $1, $2, $3, $7 }' "$1" | sort
}

# waited_ms TRACE
waited_ms() {
	awk '/^[RWDF]/ { sum += $5 } END { printf "%.0f\n", sum / 1e6 }' "$1"
}

# within WHAT VALUE WANTED PERCENT
within() {
	between "$1 (wanted $3)" "$2" $(($3 * (100 - $4) / 100)) $(($3 * (100 + $4) / 100))
}

# predictions TRACE: milliseconds, for each scheduler with and without REDCAP.
predictions() {
	vdisk --json simulate "$scratch/model" "$1" | grep scheduler | sort | field seconds
}

# Readers and direct writers at once, some with requests that have to be split.
raw_job() {
	cat <<-END
		for n in 1 2; do
			$measure $dev read 1 4096 150 \$((n * 200000))+12 &
			$measure $dev write 1 4096 100 \$((n * 300000))+8 &
		done
		$measure $dev read 4 4096 100 random &
		$measure $dev read 1 4194304 5 700000+4096 &
		wait
	END
}

# One command after another: inode read-ahead, journal commits, flushes and writeback.
files_job() {
	mkfs.ext4 -q -E nodiscard,lazy_journal_init=1 "$dev"
	mkdir "$scratch/mnt"
	mount -t ext4 -o noinit_itable "$dev" "$scratch/mnt"
	defer "umount $scratch/mnt"
	for n in 1 2 3 4 5 6; do
		mkdir "$scratch/mnt/$n"
		for file in $(seq 30); do
			printf '%20000s' '' >"$scratch/mnt/$n/$file"
		done
	done
	sync
	echo 3 >/proc/sys/vm/drop_caches
	cat <<-END
		cd $scratch/mnt
		for n in 1 2 3 4 5 6; do
			cat \$n/* >/dev/null
			dd if=/dev/zero of=new\$n bs=64k count=8 conv=fsync status=none
			dd if=/dev/zero of=new\$n bs=4k count=1 conv=fsync,notrunc status=none
		done
		sync
	END
}

# recorders_agree JOB SCHEDULER: all record the same run.
recorders_agree() {
	new_drive hdd-new --size 1G
	measure=$PWD/../testdrive/measure
	"$1" >"$scratch/job"
	echo "$2" >"$sys/queue/scheduler"
	sed '/^id /d' version1.model >"$scratch/model"
	start_tracing "$dev"
	vdisk record "$disk" "$scratch/own" -- sh "$scratch/job" >/dev/null
	stop_tracing
	blkparse -s -D "$scratch" -i "$disk" -d "$scratch/dump" >"$scratch/text"
	gzip <"$scratch/text" >"$scratch/text.gz"

	requests "$scratch/own" >"$scratch/wanted"
	between requests "$(wc -l <"$scratch/wanted")" 200 2000
	for recording in "$disk.blktrace.0" dump text text.gz; do
		convert "$scratch/$recording"
		check "unused of $recording" "$(value unused)" = {}
		trace=$(value trace | tr -d '"')
		requests "$trace" | diff "$scratch/wanted" -
		within "ms in $recording" "$(waited_ms "$trace")" "$(waited_ms "$scratch/own")" 1
	done

	predictions "$scratch/own" >"$scratch/wanted"
	for recording in "$disk.blktrace.0" text; do
		predictions "$scratch/$recording" | paste - "$scratch/wanted" >"$scratch/pairs"
		check predictions "$(wc -l <"$scratch/pairs")" -ge 12
		while read -r got wanted; do
			within "predicted ms from $recording" "$got" "$wanted" 10
		done <"$scratch/pairs"
	done
}

# The drive's own count of requests, and of the time that it had any.
the_drives_side() {
	new_drive hdd-new --size 1G
	reads=$(drive reads) busy=$(drive busy_us)
	start_tracing "$dev"
	io read 1 4096 100 random
	stop_tracing
	convert "$scratch/$disk"
	check reads "$(grep -c ^R "$scratch/out/$disk.drive")" = $(($(drive reads) - reads))
	within ms "$(waited_ms "$scratch/out/$disk.drive")" $((($(drive busy_us) - busy) / 1000)) 2
}

# masked HAS_TASKS MASK...
masked() {
	new_drive hdd-new --size 1G
	has_tasks=$1
	shift
	start_tracing "$@" "$dev"
	us=$(../testdrive/measure "$dev" read 1 4096 100 random)
	stop_tracing
	blkparse -D "$scratch" -i "$disk" >"$scratch/text"
	for recording in "$disk" text; do
		convert "$scratch/$recording"
		check "reads, tasks" "$(value reads) $(value has_tasks)" = "100 $has_tasks"
		within ms "$(waited_ms "$scratch/out/$disk.trace")" $((us / 10)) 5
	done
}

fio_logs() {
	command -v fio >/dev/null || skip "no fio"
	for run in 1 2; do
		fio --name=job --directory="$scratch" --nrfiles=2 --size=128k --bs=16k --rw=write \
			--sync_file_range=write:2 --write_iolog="$scratch/iolog" >"$scratch/fio$run"
	done
	convert "$scratch/iolog"
	check writes "$(value writes) $(value written_bytes)" = "16 262144"
	check places "$(requests "$scratch/out/iolog.trace" | uniq | wc -l)" = 8
	value unused | grep -q sync_file_range
	vdisk simulate --scheduler none version1.model "$scratch/iolog" >/dev/null 2>&1
}

# read_on_each_cpu DEVICE: ten reads each.
read_on_each_cpu() {
	for cpu in $(seq 0 $(($(nproc) - 1))); do
		taskset -c "$cpu" ../testdrive/measure "$1" read 1 4096 10 $((cpu * 100))+8 >/dev/null
	done
	reads=$((10 * $(nproc)))
}

# A volume on a partition. Both are traced, and remaps name yet other devices.
stacked() {
	new_drive ram
	../redcap/blkio "$dev" partition 2048 65536
	dmsetup create blktune-traced --table "0 32768 linear ${dev}p1 1000"
	defer "dmsetup remove --retry blktune-traced"
	volume=$(basename "$sys/${disk}p1/holders/"*)
	settle
	start_tracing "${dev}p1" "/dev/$volume"
	read_on_each_cpu "/dev/$volume"
	stop_tracing

	convert "$scratch/"*.blktrace.*
	check "reads of each" "$(value reads)" = "$reads $reads"
	blkparse -D "$scratch" -i "${disk}p1" >"$scratch/text"
	grep -q ' A  *R' "$scratch/text"
	convert "$scratch/text"
	check "reads, unused" "$(value reads) $(value unused)" = "$reads {}"
	check "first sector" "$(awk '/^R/ { print $2; exit }' "$scratch/out/${disk}p1.trace")" = 3048

	blkparse -D "$scratch" -i "${disk}p1" -i "$volume" >"$scratch/both"
	says "2 disks; choose with" vdisk simulate version1.model "$scratch/both"
	check requests "$(vdisk --json simulate --scheduler none version1.model "$scratch/both" \
		--disk "$(tr : , <"/sys/block/$volume/dev")" | field requests | head -n 1)" = "${reads}000"
}

# What btrace does, with a copy of what goes through its pipe.
piped() {
	new_drive ram
	[ -e "$sys/trace" ] || skip "no CONFIG_BLK_DEV_IO_TRACE"
	blktrace -o - "$dev" >"$scratch/stream" &
	await_tracer
	read_on_each_cpu "$dev"
	stop_tracing
	blkparse -i - <"$scratch/stream" >"$scratch/text"
	for recording in stream text; do
		convert - <"$scratch/$recording"
		check "reads, unused" "$(value reads) $(value unused)" = "$reads {}"
	done
}

# Times need a clock that counts instructions, which has only one CPU.
if [ -n "${testdrive_virtual_time:-}" ]; then
	run_cases "recorders_agree raw_job mq-deadline" "recorders_agree files_job mq-deadline" \
		"recorders_agree files_job none" the_drives_side "masked false -a complete" \
		"masked false -a issue -a complete" "masked true -a queue -a complete" fio_logs
else
	run_cases stacked piped
fi
