#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# cell.sh DRIVE WORKLOAD[+CONDITION...] PROCESSES SETUP [ANGLE]: one measurement on a
# new, cold drive, whose platter is at ANGLE degrees when the job starts. Prints
#
#   DRIVE WORKLOAD PROCESSES SETUP SECONDS HIT_PCT WASTED_KB
#   BUSY_SECONDS SAVED_MS SPENT_MS PREFETCHED_MIB BYSTANDER_P99_MS
#
# on one line, with "-" for what this drive, kernel or workload does not have.
# With $RECORD set, blktrace records the job into that folder.

. ./lib.sh

cgroup=/sys/fs/cgroup/cell

refuse() {
	echo "cell.sh: $*" >&2
	exit 2
}

# under CONDITION
under() {
	case +$conditions+ in *+"$1"+*) ;; *) false ;; esac
}

check_conditions() {
	for condition in $(echo "$conditions" | tr + ' '); do
		case $condition in
		full | cgroup | bystander | idle) ;;
		small)
			awk '/^MemTotal/ { exit $2 > 1048576 }' /proc/meminfo ||
				refuse "+small needs a guest of 1 GiB"
			;;
		*) refuse "no condition '$condition'" ;;
		esac
	done
}

# The jobs that overwrite their drive get one whose data is in RAM.
# attach_blank SIZE
attach_blank() {
	[ "$profile" != disk ] || refuse "$job would overwrite a real disk"
	[ "$processes" = 1 ] || refuse "$job runs as one process"
	plug_drive "$profile" --size "$1" --max-pages $cell_pages
}

attach_image() {
	[ "$profile" = disk ] || [ -n "${PLATTER:-}" ] || refuse "$job needs a disk image"
	attach "$profile" --max-pages $cell_pages
}

# The pages outlive the cell, so that the next one has only to top them up.
fill_page_cache() {
	if [ ! -e /tmp/crowded ]; then
		exec 9</dev/nullb0
		sleep 1000000 >/tmp/crowded 2>&1 &
	fi
	./crowd /dev/nullb0
}

# Prints a number or "-" for each of: busy_us saved_ms spent_ms prefetched_kb
counters() {
	if [ "$profile" = disk ]; then echo -; else drive busy_us; fi
	for name in saved_ms spent_ms prefetched_kb; do
		cat "$sys/redcap/stats/$name" 2>/dev/null || echo -
	done
}

# run_job COMMAND...: prints its seconds, and then any bystander's figure.
run_job() {
	! under idle || set -- ionice -c 3 "$@"
	! under cgroup || set -- sh -c "$enter_cgroup" - "$@"
	# An idle-class job begins first.
	! under bystander || set -- ./bystander "/dev/$disk" "$(under idle && echo 500 || echo 0)" "$@"
	"$@"
}

start_recording() {
	mkdir -p "$RECORD"
	blktrace -d "/dev/$disk" -D "$RECORD" -o job -b 4096 >/dev/null &
	recorder=$!
	sleep 0.5
}

[ $# = 4 ] || [ $# = 5 ] || refuse "usage: DRIVE WORKLOAD PROCESSES SETUP [ANGLE]"
cell="$1 $2 $3 $4" profile=$1 job=${2%%+*} processes=$3 setup=$4 angle=${5:-}
conditions=${2#"$job"} keeper=
trace=/data/traces/$job-slice.csv
enter_cgroup="echo 0 >$cgroup/cgroup.procs && exec \"\$@\""
check_conditions

# Also after a failure, so that the next cell finds the guest as this one did.
clean_up() {
	[ -z "$keeper" ] || kill "$keeper"
	! grep -q "^/dev/${disk:-none} " /proc/swaps || swapoff "/dev/$disk"
	[ "$job" != copy ] || rm -rf /mnt/1/copy
	! grep -q ' /mnt ' /proc/mounts || umount /mnt
	[ -z "${disk:-}" ] || [ "$profile" = disk ] || ../testdrive/testdrive remove "$disk"
	while [ -d $cgroup ] && ! rmdir $cgroup 2>/dev/null; do sleep 0.1; done
}
trap clean_up EXIT

if under cgroup || [ "$job" = swapoff ]; then
	echo +memory >/sys/fs/cgroup/cgroup.subtree_control
	mkdir $cgroup
	! under cgroup || echo 256M >$cgroup/memory.max
fi

case $job in
web-server | mysql | mssql)
	[ -f "$trace" ] || refuse "$trace is absent"
	attach_blank "$([ "$job" = web-server ] && echo 720G || echo 128G)"
	use_setup "$profile" "$setup"
	set -- ./retrace --reads "/dev/$disk" "$trace"
	;;
swapoff)
	attach_blank 128G
	use_setup "$profile" "$setup"
	mkswap "/dev/$disk" 262144 >/dev/null
	swapon "/dev/$disk"
	keeper=$(sh -c "$enter_cgroup" - ./swapout $cgroup/memory.reclaim)
	mkdir -p /tmp/1
	export SWAP="/dev/$disk"
	set -- ./workload swapoff 1 /tmp
	;;
*)
	attach_image
	use_setup "$profile" "$setup"
	case $job in
	tree-write | copy | commit) mount_disk rw ;;
	*) mount_disk ro ;;
	esac
	set -- ./workload "$job" "$processes" /mnt
	;;
esac
if under full; then fill_page_cache; else echo 3 >/proc/sys/vm/drop_caches; fi

[ -z "${RECORD:-}" ] || start_recording
before=$(counters)
[ -z "$angle" ] || [ "$profile" = disk ] || drive angle "$angle"
figures=$(run_job "$@")
after=$(counters)
[ -z "${RECORD:-}" ] || { kill -TERM "$recorder" && wait "$recorder"; }

# shellcheck disable=SC2086 # into one line
echo $before $after $figures | awk -v cell="$cell" -v redcap="$(hit_rate) $(wasted_kb)" '
	function change(i, unit, format) {
		return $i == "-" ? "-" : sprintf(format, ($(i + 4) - $i) / unit)
	}
	{
		print cell, $9, redcap, change(1, 1e6, "%.4f"), change(2, 1, "%d"),
			change(3, 1, "%d"), change(4, 1024, "%.1f"), (NF > 9 ? $10 : "-")
	}'
