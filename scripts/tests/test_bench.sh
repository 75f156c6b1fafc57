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
	says 'only on the emulated' "$bench" --disk disk --destroy-data --workloads swapoff
	says 'needs --disk' "$bench" --destroy-data
	says 'is not a disk' "$bench" --disk absent --destroy-data
	says 'one file system' "$bench" --disk disk --destroy-data --filesystems ext4,xfs
	says 'does not take --out or --disk' "$bench" --disk disk --destroy-data --fit
}

bad_cells_are_refused() {
	says "does not take 'mail+empty'" "$bench" --workloads mail+empty
	says "does not take 'tree+full'" "$bench" --fit --workloads tree+full
	says 'mail does not take --filesystems' "$bench" --workloads mail+full --filesystems xfs
	says 'does not take --drives' "$bench" --grid --drives usb
}

# means LINE...: of two setups that take turns.
means() {
	printf 'ext4 %s\n' "$@" | bash -c '. "$0" && report_means 2' "$repo/scripts/lib/report.sh"
}

# verdict DRIVE SECONDS P99_MS: against 10 s and, with a bystander, 40 ms.
verdict() {
	means "$1 mail 1 stock 10 0 0 9 - - 0 ${3/[0-9]*/40}" "$1 mail 1 redcap $2 0 0 9 - - 0 $3" |
		awk 'END { print $NF }'
}

runs_become_means() {
	check means "$(means 'usb du 1 stock 9 0 0 8 - - 0 -' 'usb du 1 redcap 6 50 4 5 30 10 2 -' \
		'usb du 1 stock 11 0 0 8 - - 0 -' 'usb du 1 redcap 4 70 8 3 50 20 4 -' | tail -n 1)" = \
		'usb ext4 du 1 redcap 5 0.5 60 6 4 6 4 40 15 3 - 0'
	check "a hard disk" "$(verdict usb 10.59 -)$(verdict usb 10.61 -)" = 01
	check "no arm" "$(verdict ssd 10.29 -)$(verdict ssd 10.31 -)" = 01
	check "a bystander" "$(verdict usb 20 65)$(verdict usb 1 66)" = 01
}

results_become_json_and_charts() {
	cd "$scratch" || exit
	printf '%s\n' 'hdd-new ext4 tree 8 stock 100 1 0 0 99 101 98 - - 0 - 0' \
		'hdd-new ext4 tree 8 redcap 25 0.25 94 7 24 26 23 9 3 512 - 0' \
		'disk xfs tar 1 stock 2 1 0 0 2 2 - - - 0 - 1' >results
	bash -c '. "$0" && report_write results .' "$repo/scripts/lib/report.sh"
	check JSON "$(perl -MJSON::PP -0e '$r = decode_json <>;
		print join " ", @{$r->[1]}{qw(setup ratio wasted_kb)}, map { 0 + $_->{emulated} } @$r' \
		results.json)" = "redcap 0.25 7 1 1 0"
	check "more JSON" "$(perl -MJSON::PP -0e '$r = decode_json <>;
		print join " ", map { $_->{seconds_max}, $_->{saved_ms} // "null", 0 + $_->{slower} } @$r' \
		results.json)" = "101 null 0 26 9 0 2 null 1"
	check bars "$(sed -n 's/^<rect x.* width="\([0-9.]*\)".*/\1/p' hdd-new-ext4.svg | xargs)" = \
		"260.0 65.0"
	grep -q 'an emulated hdd-new' hdd-new-ext4.svg
	grep -q 'a real disk with xfs' disk-xfs.svg
}

run_cases a_disk_is_not_written_unasked bad_cells_are_refused runs_become_means \
	results_become_json_and_charts
