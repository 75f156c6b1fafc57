# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the options come from scripts/bench
# The benchmark on a disk of the user's, which the guest gets as an NVMe drive.

real_disk_check() {
	[[ -b $real_disk || -f $real_disk ]] || die "$real_disk is not a disk"
	[[ -r $real_disk ]] || die "cannot read $real_disk"
	[[ ! " ${workloads[*]} " =~ \ ($single_jobs)[\ +] ]] ||
		die "${BASH_REMATCH[1]} runs only on the emulated drives"
	if ((overwrite)); then
		[[ -w $real_disk ]] || die "cannot write to $real_disk"
	elif [[ " ${workloads[*]} " == *" tree-write"[\ +]* ]]; then
		die "tree-write writes to $real_disk, and needs --destroy-data"
	fi
	# The kernel refuses this for a disk that is mounted, swapped on or stacked on.
	[[ ! -b $real_disk ]] ||
		perl -MFcntl -e 'sysopen(F, $ARGV[0], O_RDONLY | O_EXCL) or exit 1' "$real_disk" ||
		die "$real_disk is in use"
}

real_disk_prepare() {
	local seeks=1

	[[ ! -b $real_disk ]] || seeks=$(lsblk -ndo ROTA "$real_disk" | tr -d ' ')
	real_options=(--append "disk_seeks=$seeks" --disk "$real_disk")
	((!overwrite)) || real_options+=(--writable)
	use_kvm || say "Without KVM the guest is slow, and the figures say little about $real_disk"

	bring_for "${filesystems[0]}"
	if ((overwrite)); then
		step "Overwriting $real_disk" fill_disk "${filesystems[0]}" "$1" "${real_options[@]}"
	fi
	guest_run --cpus 1 "${real_options[@]}" "cd /selftests/blkbench && . ./lib.sh &&
		attach disk && mount_disk ro && test -f /mnt/$1/${with_programs:+table.db} \
		-o -z '$with_programs' && test -f /mnt/$1/file" >/dev/null ||
		die "$real_disk lacks the benchmark's files; --destroy-data erases it and writes them"
}
