#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The benchmark leaves a user's disk alone, and reports what it has measured.

# shellcheck source=scripts/tests/lib.sh
. "${0%/*}/lib.sh"

bench=$repo/scripts/bench

a_disk_is_not_written_unasked() {
	cd "$scratch" || exit
	mkdir disks
	cd disks || exit
	echo precious >disk
	says 'needs --destroy-data' "$bench" --disk disk --workloads tree-write
	says 'needs --disk' "$bench" --destroy-data
	says 'is not a disk' "$bench" --disk absent --destroy-data
	says 'one file system' "$bench" --disk disk --destroy-data --filesystems ext4,xfs
	says 'does not take --out or --disk' "$bench" --disk disk --destroy-data --fit
}

results_become_json_and_charts() {
	cd "$scratch" || exit
	printf '%s\n' 'hdd-new ext4 tree 8 stock 100 1 0 0' 'hdd-new ext4 tree 8 redcap 25 0.25 94 7' \
		'disk xfs tar 1 stock 2 1 0 0' >results
	bash -c '. "$0" && report_write results .' "$repo/scripts/lib/report.sh"
	check JSON "$(perl -MJSON::PP -0e '$r = decode_json <>;
		print join " ", @{$r->[1]}{qw(setup ratio wasted_kb)}, map { 0 + $_->{emulated} } @$r' \
		results.json)" = "redcap 0.25 7 1 1 0"
	check bars "$(sed -n 's/^<rect x.* width="\([0-9.]*\)".*/\1/p' hdd-new-ext4.svg | xargs)" = \
		"260.0 65.0"
	grep -q 'an emulated hdd-new' hdd-new-ext4.svg
	grep -q 'a real disk with xfs' disk-xfs.svg
}

run_cases a_disk_is_not_written_unasked results_become_json_and_charts
