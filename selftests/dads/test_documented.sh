#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The documentation lists just the sysfs files and options that all layers have.
# flavours: guest
# guest: --docs

# shellcheck source=selftests/dads/lib.sh
. ./lib.sh

tree=../../../../Documentation
if [ -d $tree ]; then
	abi=$tree/ABI/testing options=$tree/admin-guide/kernel-parameters.txt
else
	abi=/data/testing options=/data/kernel-parameters.txt
fi
[ -f $options ] || skip_all "the documentation is not at hand"

# listed_in NAME: the files in that list, below the disk's directory.
listed_in() {
	sed -n 's,^What:.*/sys/block/<disk>/,,p' "$abi/sysfs-block-$1" | sort -u
}

the_files_of() {
	new_drive ram
	[ -d "$sys/$1" ] || skip "no $1"
	check files "$(cd "$sys" && find "$1" -type f | sort)" = "$(listed_in "$1")"
}

the_tunables() {
	new_drive ram
	for scheduler in cfq anticipatory; do
		use_scheduler $scheduler
		(cd "$sys" && find queue/iosched -type f) >>"$scratch/files"
	done
	check tunables "$(sort -u "$scratch/files")" = "$(listed_in iosched-waiting)"
}

the_files_of_dulo() {
	[ -d /sys/kernel/mm/dulo ] || skip "no DULO"
	check files "$(find /sys/kernel/mm/dulo -type f | sort)" = \
		"$(sed -n 's,^What:\s*,,p' "$abi/sysfs-kernel-mm-dulo" | sort)"
}

the_options() {
	check options "$(cd /sys/module && find redcap vdisk dads dulo -path '*/parameters/*' |
		sed 's,/parameters/,.,' | sort)" = \
		"$(sed -n 's/^\t\(\(redcap\|vdisk\|dads\|dulo\)\.[a-z_]*\)=.*/\1/p' $options | sort)"
}

run_cases "the_files_of redcap" "the_files_of vdisk" "the_files_of dads" the_files_of_dulo \
	the_tunables the_options
