#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# scripts/apply does all of its work or none.

# shellcheck source=scripts/tests/lib.sh
. "${0%/*}/lib.sh"

apply() {
	"$copy/scripts/apply" "$@" "$tree"
}

twice_and_undone() {
	set_up
	stock=$(fingerprint)
	apply
	test -f block/redcap/read.c
	test -x tools/testing/selftests/redcap/test_cache.sh
	grep -q blktune/index Documentation/block/index.rst

	applied=$(fingerprint) stamp=$(stat -c %y block/bio.c)
	apply
	check "after a second run" "$(fingerprint) $(stat -c %y block/bio.c)" = "$applied $stamp"
	apply --undo
	check "after --undo" "$(fingerprint)" = "$stock"
	apply --undo
}

moves_to_a_new_version() {
	set_up
	sed -i '$d' "$copy/series"
	apply
	cp "$repo/series" "$copy/"
	apply
	upgraded=$(fingerprint)
	apply --undo
	apply
	check "upgraded against fresh" "$upgraded" = "$(fingerprint)"
}

keeps_the_users_edits() {
	set_up
	apply
	echo '/* mine */' >>block/bio.c
	apply --undo
	check "last line" "$(tail -n 1 block/bio.c)" = '/* mine */'

	apply
	echo '/* mine */' >>block/redcap/read.c
	says "was edited" apply --undo
}

a_wrong_version() {
	set_up
	sed -i 's/^PATCHLEVEL = 12/PATCHLEVEL = 13/' Makefile
	says "is Linux 6.13" apply
	says "not a Linux source tree" "$copy/scripts/apply" "$scratch"
}

a_conflict_late_in_the_series() {
	set_up
	sed -i 's/disk_del_events(disk);/disk_del_events(disk, 0);/' block/genhd.c
	says "conflicts with" apply
}

a_missing_patch() {
	set_up
	echo nothing.patch >>"$copy/series"
	says "not in patches/" apply
}

files_saved_on_windows() {
	set_up
	apply
	clean=$(fingerprint)
	apply --undo
	sed -i 's/$/\r/; 1s/^/\xef\xbb\xbf/' "$copy/series" "$copy"/patches/*
	sed -i '2s/^/\r\n  \n# note\n/' "$copy/series"
	apply
	check "the tree" "$(fingerprint)" = "$clean"
}

run_cases twice_and_undone moves_to_a_new_version keeps_the_users_edits a_wrong_version \
	a_conflict_late_in_the_series a_missing_patch files_saved_on_windows
