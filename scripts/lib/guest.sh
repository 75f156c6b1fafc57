# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with the other parts of rig.sh
# The guest's root file system, and booting it in QEMU.

# Host programs that the guest gets, with their libraries.
guest_programs=(dmsetup mkfs.ext4)
traces=${BLKTUNE_TRACES:-$repo/../shared/traces}
# What a kernel prints when something is wrong, whether or not it then panics.
kernel_trouble='WARNING:|BUG:|Oops|Kernel panic|INFO: task|INFO: rcu|lock.* turning off|UBSAN:'

# Build each folder of selftests/ the kselftest way, into the root $1.
install_selftests() {
	local dir out

	[[ -d $work/obj-headers/usr/include/linux ]] || kmake headers headers
	for dir in "$repo"/selftests/*/Makefile; do
		dir=$(basename "${dir%/*}")
		out=$work/obj-selftests/$dir
		mkdir -p "$out"
		make -C "$src/tools/testing/selftests/$dir" -j "$(nproc)" install OUTPUT="$out" \
			INSTALL_PATH="$1/selftests/$dir" USERCFLAGS=-Werror \
			KHDR_INCLUDES="-isystem $work/obj-headers/usr/include"
	done
	install -D -t "$1/selftests/kselftest" \
		"$src/tools/testing/selftests/kselftest/ktap_helpers.sh"
}

make_root() {
	local root=$work/root name lib

	rm -rf "$root"
	mkdir -p "$root"/{bin,sbin,dev,etc,mnt,proc,sys,tmp}
	install "$repo/scripts/lib/init" "$root/init"
	install "$(command -v busybox)" "$root/bin/busybox"
	for name in "${guest_programs[@]}"; do
		install "$(command -v "$name")" "$root/sbin/$name"
	done
	[[ ! -f /etc/mke2fs.conf ]] || cp /etc/mke2fs.conf "$root/etc/"
	for name in $(busybox --list); do
		[[ -e $root/bin/$name || -e $root/sbin/$name ]] || ln -s busybox "$root/bin/$name"
	done
	install_selftests "$root"
	make -C "$src/tools/vdisk" OUTPUT="$work" CFLAGS="-O2 -Werror" LDFLAGS=-static
	install "$work/vdisk" "$root/sbin/"

	for lib in $(find "$root" -type f -perm -u+x -exec ldd {} + 2>/dev/null |
		grep -o '[[:space:]]/[^ ]* (' | tr -d '\t (' | sort -u); do
		install -D "$lib" "$root$lib"
	done
	archive "$root" >"$work/root.cpio"
}

archive() {
	(cd "$1" && find . | cpio --quiet -o -H newc -R 0:0)
}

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
# scratch folder that holds this run's own copy of what it boots.
guest_prepare() {
	local flavour

	[[ $(uname -m) == x86_64 ]] || die "the guest needs an x86-64 host"
	find_origin
	need "${build_needs[@]}" "${guest_needs[@]}" rsync:rsync
	kernel_source
	run=$(mktemp -d "$work/run.XXXXXX")
	trap 'rm -rf "$run"' EXIT
	for flavour; do
		kernel_build "$flavour"
		cp -a "$work/kernels/$flavour" "$run/$flavour"
	done
	step "Building the guest's programs" make_root
	cp "$work/root.cpio" "$run/"
	kernel_unlock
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
#   --nvme            add an empty 64 MiB NVMe disk
#   --traces          copy the real drives' traces to /data/traces, if they are there
#   --docs            copy the kernel's lists of sysfs files and options to /data
#   --timeout SECONDS of host time, after which the guest counts as hung (600)
#   --console FILE    keep the kernel's log there
#
# COMMAND's output goes to standard output and its status is returned, unless
# the kernel warned, crashed or hung: then the log is shown and the status is 99.
guest_run() {
	local flavour=guest cpus=4 memory=1024 limit=600 icount=0 share status=0
	local dir console append disk='' readonly=on qemu=()

	dir=$(mktemp -d "$run/boot.XXXXXX")
	mkdir -p "$dir/root/data"
	console=$dir/console
	append="console=ttyS0 panic=-1 oops=panic kunit.enable=0 hung_task_panic=1"
	while (($# > 1)); do
		case $1 in
		--icount) icount=1 ;;
		--nvme)
			truncate -s 64M "$dir/nvme"
			qemu+=(-drive "file=$dir/nvme,if=none,id=nvme,format=raw"
				-device "nvme,drive=nvme,serial=blktune")
			;;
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
		qemu+=(-accel tcg -icount "shift=0,sleep=off" -smp 1 -rtc clock=vm)
	elif use_kvm; then
		qemu+=(-accel kvm -smp "$cpus")
	else
		qemu+=(-accel "tcg,thread=multi" -smp "$cpus")
	fi

	echo "$1" >"$dir/root/command"
	cp -a "$run/$flavour/lib" "$dir/root/"
	{ cat "$run/root.cpio" && archive "$dir/root"; } >"$dir/initrd"

	# The second serial port keeps the command's output apart from the kernel's.
	timeout --foreground "$limit" qemu-system-x86_64 -nodefaults -no-user-config \
		-display none -no-reboot -machine q35 -m "$memory" "${qemu[@]}" \
		-serial "file:$console" -serial stdio \
		-kernel "$run/$flavour/bzImage" -initrd "$dir/initrd" -append "$append" \
		</dev/null || status=$?

	guest_verdict "$console" "$status" && status=0 || status=$?
	rm -rf "$dir"
	return "$status"
}

# guest_verdict CONSOLE QEMU_STATUS
guest_verdict() {
	local status

	if grep -aEq "$kernel_trouble" "$1"; then
		echo "The guest's kernel reported trouble:" >&2
		grep -aE -m 1 -B 3 -A 80 "$kernel_trouble" "$1" >&2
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
