#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The series applies with the usual tools and without DULO, and survives the trip through git.

# shellcheck source=scripts/tests/lib.sh
. "${0%/*}/lib.sh"

same_as_applied() {
	sed -n 's,^+++ b/,,p' "$repo"/patches/*.patch | sort -u | xargs -I{} cmp {} "$KERNEL_SRC/{}"
}

quilt_pushes_it() {
	set_up
	QUILT_PATCHES=$repo/patches QUILT_SERIES=$repo/series \
		quilt --quiltrc - push -aq --fuzz=0 >/dev/null
	same_as_applied
	says "from quilt or git" "$repo/scripts/apply" "$tree"
}

git_am_and_back() {
	set_up
	git init -q && git add . && git commit -qm base
	"$copy/scripts/import" "$tree"
	same_as_applied
	says "already has" "$copy/scripts/import" "$tree"

	rm "$copy"/patches/* "$copy/series"
	"$copy/scripts/export" "$tree"
	cmp "$repo/series" "$copy/series"
	# Another 6.12.y moves the hunks.
	diff -r -I '^@@ ' "$repo/patches" "$copy/patches"

	first=$(cat "$copy"/patches/* | cksum)
	git rebase -q --force-rebase --reset-author-date blktune-base
	"$copy/scripts/export" "$tree"
	check "second export" "$(cat "$copy"/patches/* | cksum)" = "$first"

	echo >>block/bio.c
	refused "$copy/scripts/export" "$tree"
	git commit -qa --fixup HEAD
	refused "$copy/scripts/export" "$tree"
}

dulo_can_be_left_out() {
	set_up
	sed -i '/-mm-dulo-/d' "$copy/series"
	"$copy/scripts/apply" "$tree"
	test -f drivers/md/dm-writecache-choice.c
	check "files that name it" "$(grep -rli dulo block drivers include mm)" = ""
}

run_cases quilt_pushes_it git_am_and_back dulo_can_be_left_out
