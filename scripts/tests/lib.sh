# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For the tests that run on the host. $KERNEL_SRC is a tree with the series applied.

repo=$(cd "${0%/*}/../.." && pwd)
# The guest's assertions, and the kernel's KTAP helpers behind them.
cd "$KERNEL_SRC/tools/testing/selftests/testdrive" || exit
# shellcheck source=selftests/testdrive/lib.sh
. ./lib.sh
needs_root=no

export GIT_AUTHOR_NAME=test GIT_AUTHOR_EMAIL=test@example.org
export GIT_COMMITTER_NAME=test GIT_COMMITTER_EMAIL=test@example.org

# Make $tree, a stock kernel cut down to the files that the series touches,
# and $copy, a checkout that the case may spoil.
set_up() {
	tree=$scratch/linux copy=$scratch/repo
	mkdir "$tree" "$copy"
	cp -r "$repo"/{series,patches,scripts,selftests,Documentation} "$copy"
	cd "$KERNEL_SRC" || exit
	sed -n 's,^+++ b/,,p' .blktune/*.patch | sort -u |
		xargs cp --parents -t "$tree" Makefile .blktune/*.patch
	"$repo/scripts/apply" --undo "$tree" 2>/dev/null
	cd "$tree" || exit
}

# The names, modes and contents of all that is in $tree.
fingerprint() {
	(find . -printf '%p %m\n' && find . -type f -exec cksum {} +) | sort | cksum
}

# says PATTERN COMMAND...: it fails with that message, and changes nothing.
says() {
	local before message

	before=$(fingerprint)
	if message=$("${@:2}" 2>&1); then
		fail "should have failed: ${*:2}"
	fi
	grep -q -- "$1" <<<"$message" || fail "no '$1' in: $message"
	check "the tree" "$(fingerprint)" = "$before"
}
