#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Choosing disks: by identity on the command line, and with vdisk enable and disable.
# The guest has no netlink for udev's daemon, so udevadm applies the rules.
# flavours: guest full
# guest: --cpus 2 --drive virtio --drive ahci --drive nvme --drive scsi --drive virtio --program mdadm:mdadm --program udevadm:udev --append redcap.disks=serial:blktune-d0,serial:*-d[1-3],serial:blktune,blktune-d4 --append dads.disks=wwn:0x33333330000007D0 --append vdisk.disks=wwn:naa.3333333*

# shellcheck source=selftests/stacks/lib.sh
. ./lib.sh

export DM_DISABLE_UDEV=1 MDADM_NO_UDEV=1

# modes DISK...
modes() {
	for name; do
		cat "/sys/block/$name/redcap/mode" "/sys/block/$name/dads/mode"
	done | xargs
}

# fails_with PATTERN COMMAND...
fails_with() {
	pattern=$1
	shift
	if "$@" >"$scratch/out" 2>&1; then
		fail "should have failed: $*"
	fi
	grep -q -- "$pattern" "$scratch/out" || fail "no '$pattern' in: $(cat "$scratch/out")"
}

by_serial_number_on_each_bus() {
	for n in 0 1 2 3; do
		eventually use_guest_disk $n
		check "$disk" "$(modes "$disk")" = "auto off"
	done
	use_guest_disk 4
	check "$disk" "$(modes "$disk")" = "off off"
}

by_wwn() {
	new_scsi_disk vpd_use_hostno=0
	check "$(cat "$sys/device/wwid")" "$(modes "$disk") $(cat "$sys/vdisk/enabled")" = "off auto 1"
}

a_rescan_keeps_a_zero() {
	use_guest_disk 3
	check "at first" "$(cat "$sys/queue/rotational")" = 1
	echo 0 >"$sys/queue/rotational"
	echo 1 >"$sys/device/rescan"
	check "after a rescan" "$(cat "$sys/queue/rotational")" = 0
}

# map NAME TABLE [OPTION...]
map() {
	name=$1 table=$2
	shift 2
	dmsetup create "$name" --table "0 16384 $table" "$@"
	defer "dmsetup remove --retry $name"
}

# A file system on a volume, on dm-crypt, on a mirror of a disk and a partition.
through_a_stack() {
	new_drive ram --size 32M
	bystander=$disk
	new_drive ram --size 32M
	first=$disk
	new_drive ram --size 32M
	printf 'n\np\n1\n\n\nw\n' | fdisk "$dev" >/dev/null 2>&1
	mdadm --quiet --create /dev/md100 --run --level 1 --raid-devices 2 --data-offset 1M \
		--assume-clean --homehost test "/dev/$first" "${dev}p1"
	defer "mdadm --quiet --stop /dev/md100"
	map secret "crypt aes-xts-plain64 $(echo key | sha256sum | cut -c 1-64) 0 /dev/md100 0"
	map vg-lv "linear /dev/mapper/secret 0"
	mkfs.ext4 -q /dev/mapper/vg-lv
	mkdir "$scratch/my files"
	mount /dev/mapper/vg-lv "$scratch/my files"
	defer "umount '$scratch/my files'"

	for where in "$scratch/my files/" vg-lv /dev/mapper/secret md100; do
		check "$where" "$(vdisk enable "$where" | xargs)" = \
			"$first: REDCAP auto, DADS auto $disk: REDCAP auto, DADS auto"
		check on "$(modes "$first" "$disk" "$bystander")" = "auto auto auto auto off off"
		vdisk disable "$where" >/dev/null
		check off "$(modes "$first" "$disk")" = "off off off off"
	done
	check status "$(vdisk status "$scratch/my files" "$first" | grep -c ': scheduler')" = 2
	fails_with "nor a mount point" vdisk enable "$scratch/my files/lost+found"

	put mode advise
	check JSON "$(vdisk --json enable "${dev}p1" | tr -d ' \n')" = \
		"[{\"disk\":\"$disk\",\"redcap\":\"auto\",\"dads\":\"advise\"}]"
	vdisk disable --only redcap "$disk"
	check "one layer" "$(modes "$disk")" = "off advise"
}

bad_input_changes_nothing() {
	new_drive ram
	fails_with "no disk or mount point sdz" vdisk enable "$disk" sdz
	fails_with "is tmpfs" vdisk enable "$disk" /tmp
	fails_with "takes redcap or dads" vdisk enable --only dulo "$disk"
	fails_with "no WWN or serial" vdisk enable --persist "$disk"
	check modes "$(modes "$disk")" = "off off"

	map nothing error
	fails_with "does not support" vdisk enable nothing "$disk"
	check "beside a refusal" "$(modes "$disk")" = "auto auto"
}

paths_to_one_disk_are_not_cached() {
	new_scsi_disk vpd_use_hostno=0 add_host=2
	eventually prints 2 sh -c 'ls -d /sys/bus/pseudo/devices/*/host*/target*/*/block/*/dads | wc -l'
	fails_with "same identity" vdisk enable "$disk"
	fails_with "nothing was changed" vdisk enable --persist --only dads "$disk"
	map paths "multipath 0 0 1 1 round-robin 0 1 1 $dev 1"
	fails_with "dm-.*REDCAP does not support" vdisk enable paths
	check "a path" "$(cat "$sys/redcap/mode")" = off
}

# As at a boot.
appears() {
	udevadm test --action=add "$sys" >"$scratch/plan" 2>&1
	eval "$(sed -n "s/^run: '\(.*\)'$/\1/p" "$scratch/plan")"
}

it_lasts_by_identity() {
	defer "rm -rf /etc/vdisk"
	for n in 0 1 2 3; do
		use_guest_disk $n
		vdisk enable --persist "$disk"
		vdisk disable "$disk" | grep "REDCAP off (auto at boot)"
		appears
		check "$disk" "$(modes "$disk")" = "auto auto"
	done
	ls /etc/vdisk/disks

	vdisk disable --persist --only redcap "$disk"
	echo on >"$sys/redcap/mode"
	appears
	check "$disk, disabled" "$(modes "$disk")" = "off auto"
	use_guest_disk 4
	appears
	check "another disk" "$(modes "$disk")" = "off off"
}

the_kept_file_may_be_edited() {
	defer "rm -rf /etc/vdisk"
	use_guest_disk 4
	file=/etc/vdisk/disks/serial-blktune-d4
	mkdir -p ${file%/*}
	printf '\357\273\277redcap  on # mine\r\n\r\ndads advise' >$file
	vdisk restore "$disk"
	check modes "$(modes "$disk")" = "on advise"

	printf 'redcap off\ndads maybe\n' >$file
	fails_with "line 2: expected off, auto or advise" vdisk restore "$disk"
	fails_with "line 2" vdisk disable --persist "$disk"
	check "after errors" "$(modes "$disk") $(tail -n 1 $file)" = "on advise dads maybe"
	fails_with "line 2" vdisk disable "$disk"
	check "in an emergency" "$(modes "$disk")" = "off off"
}

the_rule_in_the_manual() {
	new_drive ram
	defer "rm /etc/udev/rules.d/60-test.rules /etc/udev/rules.d/90-blktune.rules"
	echo 'ENV{ID_SERIAL}="X"' >/etc/udev/rules.d/60-test.rules
	cat >/etc/udev/rules.d/90-blktune.rules <<-'END'
		ACTION=="add", ENV{DEVTYPE}=="disk", ENV{ID_SERIAL}=="X", \
		  ATTR{redcap/mode}="auto", ATTR{dads/mode}="auto"
	END
	appears
	check modes "$(modes "$disk")" = "auto auto"
}

grep -q serial:blktune /proc/cmdline || skip_all "needs its own command line; use scripts/test"
run_cases by_serial_number_on_each_bus by_wwn a_rescan_keeps_a_zero through_a_stack \
	bad_input_changes_nothing paths_to_one_disk_are_not_cached it_lasts_by_identity \
	the_kept_file_may_be_edited the_rule_in_the_manual
