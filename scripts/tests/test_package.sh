#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The tarball stands alone, and a bad config is refused before anything is built.

# shellcheck source=scripts/tests/lib.sh
. "${0%/*}/lib.sh"

the_tarball_applies() {
	set_up
	"$repo/scripts/apply" "$tree"
	from_checkout=$(fingerprint)
	"$repo/scripts/apply" --undo "$tree"

	"$repo/scripts/package" --out "$scratch/out"
	tar -C "$scratch" -xf "$scratch/out/blktune.tar.gz"
	"$scratch/blktune/scripts/apply" "$tree"
	check "the tree" "$(fingerprint)" = "$from_checkout"
	"$scratch/blktune/scripts/test" --list | grep -qx redcap/cache
}

bad_configs() {
	set_up
	says "cannot read" "$repo/scripts/package" --config "$scratch/none"
	: >"$scratch/empty"
	says "not a kernel config" "$repo/scripts/package" --config "$scratch/empty"
	printf '\357\273\277CONFIG_SMP=y\r\n\r\nSMP=y\r\n' | gzip >"$scratch/bad.gz"
	says "the line 'SMP=y'" "$repo/scripts/package" --config "$scratch/bad.gz"
}

run_cases the_tarball_applies bad_configs
