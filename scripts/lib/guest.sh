# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with the other parts of rig.sh
# Booting the guest in QEMU.

traces=${BLKTUNE_TRACES:-$repo/../shared/traces}
litter=''
declare -A first_disk=([virtio]=vda [ahci]=sda [nvme]=nvme0n1 [scsi]=sda)
# What a kernel prints when something is wrong, whether or not it then panics.
kernel_trouble='WARNING:|BUG:|Oops|Kernel panic|INFO: task|INFO: rcu|lock.* turning off|UBSAN:'

# Inside a virtual machine, /dev/kvm may open and then hang the guest or the host.
use_kvm() {
	case ${BLKTUNE_ACCEL:-} in
	kvm) true ;;
	tcg) false ;;
	"") [[ -w /dev/kvm ]] && ! grep -qw hypervisor /proc/cpuinfo ;;
	*) die "BLKTUNE_ACCEL is '$BLKTUNE_ACCEL', and must be kvm or tcg" ;;
	esac
}

# guest_prepare FLAVOUR...: everything up to the first boot. Sets $run, a
# scratch folder that holds this run's own copy of what it boots. That goes at
# the exit, along with the caller's folder $litter.
guest_prepare() {
	local flavour

	[[ $(uname -m) == x86_64 ]] || die "the guest needs an x86-64 host"
	find_origin
	need "${build_needs[@]}" "${guest_needs[@]}" rsync:rsync
	kernel_source
	run=$(mktemp -d "$work/run.XXXXXX")
	trap 'rm -rf "$run" ${litter:+"$litter"}' EXIT
	for flavour; do
		kernel_build "$flavour"
		cp -a "$work/kernels/$flavour" "$run/$flavour"
	done
	step "Building the guest's programs" make_root
	cp "$work/root.cpio" "$run/"
	kernel_unlock
}

# add_drive BUS[:IMAGE]: for guest_run. Each disk has a controller of its own.
add_drive() {
	local bus=${1%%:*} id=d$((nr_drives++)) image=${1#*:} disk

	if [[ $1 != *:* ]]; then
		image=$dir/$id
		truncate -s 64M "$image"
	fi
	qemu+=(-drive "file=${image//,/,,},if=none,id=$id,format=raw,discard=unmap")
	disk="drive=$id,serial=blktune-$id"
	case $bus in
	virtio) qemu+=(-device "virtio-blk-pci,$disk") ;;
	nvme) qemu+=(-device "nvme,$disk") ;;
	ahci) qemu+=(-device "ahci,id=host$id" -device "ide-hd,bus=host$id.0,$disk") ;;
	scsi) qemu+=(-device "virtio-scsi-pci,id=host$id" -device "scsi-hd,bus=host$id.0,$disk") ;;
	*) die "guest_run: no bus '$bus'" ;;
	esac
}

# guest_run [OPTION...] COMMAND: boot, run COMMAND in the shell, power off.
#
#   --flavour NAME    a kernel that guest_prepare built (guest)
#   --icount          one vCPU whose clock counts instructions and skips idle time
#   --cpus N          vCPUs in real time (4)
#   --memory MIB      (1024)
#   --append WORD     add to the kernel's command line
#   --add FILE        copy into /data
#   --platter IMAGE   show IMAGE as PCI memory, at the path in $PLATTER;
#                     writes are lost at power-off
#   --fill-platter IMAGE   the same, and writes reach IMAGE
#   --disk PATH       show a disk or image as an NVMe drive, read-only
#   --writable        let the guest write to that
#   --drive BUS[:IMAGE]    add a disk on virtio, ahci, nvme or scsi, whose serial
#                     number starts with "blktune"; by default 64 MiB of zeroes
#   --nvme            short for --drive nvme
#   --root BUS        boot from a disk there, with no initramfs
#   --program NAME:PACKAGE copy one of the host's programs into /sbin
#   --pidfile FILE    of QEMU, for a caller that kills it; the status is then 137
#   --traces          copy the real drives' traces to /data/traces, if they are there
#   --docs            copy the kernel's lists of sysfs files and options to /data
#   --timeout SECONDS of host time, after which the guest counts as hung (600)
#   --console FILE    keep the kernel's log there
#
# COMMAND's output goes to standard output and its status is returned, unless
# the kernel warned, crashed or hung: then the log is shown and the status is 99.
guest_run() {
	local flavour=guest cpus=4 memory=1024 limit=600 icount=0 share status=0
	local dir console append disk='' readonly=on root='' killable=0 nr_drives=0 qemu=()

	dir=$(mktemp -d "$run/boot.XXXXXX")
	mkdir -p "$dir/root/data"
	console=$dir/console
	append="console=ttyS0 panic=-1 oops=panic kunit.enable=0 hung_task_panic=1"
	while (($# > 1)); do
		case $1 in
		--icount) icount=1 ;;
		--nvme) add_drive nvme ;;
		--drive) add_drive "$2" && shift ;;
		--root) root=$2 && shift ;;
		--program)
			need "$2"
			install_program "${2%:*}" "$dir/root"
			shift
			;;
		--pidfile) qemu+=(-pidfile "$2") && killable=1 && shift ;;
		--disk) disk=$2 && shift ;;
		--writable) readonly=off ;;
		--traces) [[ ! -d $traces ]] || cp -r --no-preserve=mode "$traces" "$dir/root/data/traces" ;;
		--docs) cp -r "$src"/Documentation/{ABI/testing,admin-guide/kernel-parameters.txt} "$dir/root/data/" ;;
		--flavour) flavour=$2 && shift ;;
		--cpus) cpus=$2 && shift ;;
		--memory) memory=$2 && shift ;;
		--append) append+=" $2" && shift ;;
		--add) cp -a "$2" "$dir/root/data/" && shift ;;
		--timeout) limit=$2 && shift ;;
		--console) console=$2 && shift ;;
		--platter | --fill-platter)
			[[ $1 == --platter ]] && share=off || share=on
			qemu+=(-device "ivshmem-plain,memdev=platter" -object
				"memory-backend-file,id=platter,mem-path=$2,size=$(stat -c %s "$2"),share=$share,reserve=off")
			shift
			;;
		*) die "guest_run: unknown option $1" ;;
		esac
		shift
	done

	[[ -z $disk ]] || qemu+=(-device "nvme,drive=disk,serial=disk" -drive
		"file=${disk//,/,,},if=none,id=disk,format=raw,cache=none,readonly=$readonly")
	if ((icount)); then
		qemu+=(-accel tcg -icount "shift=0,sleep=off" -smp 1 -seed 1
			-rtc "clock=vm,base=2025-01-01T00:00:00")
	elif use_kvm; then
		qemu+=(-accel kvm -smp "$cpus")
	else
		qemu+=(-accel "tcg,thread=multi" -smp "$cpus")
	fi

	echo "$1" >"$dir/root/command"
	cp -a "$run/$flavour/lib" "$dir/root/"
	if [[ -n $root ]]; then
		root_image "$dir/root" "$dir/root.img"
		add_drive "$root:$dir/root.img"
		append+=" root=/dev/${first_disk[$root]} rootwait rw init=/init"
	else
		{ cat "$run/root.cpio" && archive "$dir/root"; } >"$dir/initrd"
		qemu+=(-initrd "$dir/initrd")
	fi

	# The second serial port keeps the command's output apart from the kernel's.
	timeout --foreground "$limit" qemu-system-x86_64 -nodefaults -no-user-config \
		-display none -no-reboot -machine q35 -m "$memory" "${qemu[@]}" \
		-serial "file:$console" -serial stdio \
		-kernel "$run/$flavour/bzImage" -append "$append" </dev/null || status=$?

	if ((!killable || status != 137)) || grep -aEq "$kernel_trouble" "$console"; then
		guest_verdict "$console" "$status" && status=0 || status=$?
	fi
	rm -rf "$dir"
	return "$status"
}

# until_killed PIDFILE LOG COMMAND...: kill the guest that COMMAND boots when it says
# "kill me". All that it said is in LOG, and is shown but for its "synced" lines.
until_killed() {
	local status=0 line

	"${@:3}" | while read -r line; do
		[[ $line != *"kill me"* ]] || pkill -KILL -F "$1"
		echo "$line"
	done >"$2" || status=$?
	grep -v '^synced ' "$2"
	((status == 137)) && grep -q "kill me" "$2"
}

# emulator_failed LOG: the trouble in LOG says nothing about the series.
emulator_failed() {
	# With a thread per vCPU, QEMU now and then runs a breakpoint that the kernel
	# has already patched out, as it does for a static key.
	local stale_code='Oops: int3'
	# Or an idle CPU loses its tick as the boot changes clocks, before there are disks.
	# RCU reports that 21 seconds later.
	local lost_tick='\[ +2[1-4]\.[0-9]+\] rcu:.*\(0 ticks this GP\).* fqs=0 \(false positive'

	grep -aEq "$stale_code|$lost_tick" "$1"
}

# guest_verdict CONSOLE QEMU_STATUS
guest_verdict() {
	local status

	if grep -aEq "$kernel_trouble" "$1"; then
		echo "The guest's kernel reported trouble:" >&2
		grep -aE -m 1 -B 3 -A 80 "$kernel_trouble" "$1" >&2
		# The first task that hangs is seldom the cause.
		grep -a 'INFO: task' "$1" | tail -n +2 >&2 || true
		return 99
	fi
	status=$(sed -n 's/.*init: status \([0-9]*\).*/\1/p' "$1")
	[[ -z $status || $2 != 0 ]] || return "$status"

	if (($2 == 124)); then
		echo "The guest hung. Its last words:" >&2
	else
		echo "The guest stopped early. Its last words:" >&2
	fi
	tail -n 30 "$1" >&2
	return 99
}
