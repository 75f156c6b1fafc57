# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with the other parts of rig.sh
# The disk image that the demo and the benchmark read.

# The source tree that each process reads: about 4,000 files of the kernel's.
tree_folders=(include/linux kernel lib mm)

fill_platter() {
	rm -f "$platter.new"
	truncate -s 128G "$platter.new"
	tar -C "$src" --sort=name -cf "$run/tree.tar" "${tree_folders[@]}"
	guest_run --cpus 1 --timeout 3600 --fill-platter "$platter.new" --add "$run/tree.tar" \
		"cd /selftests/blkbench && ./fill.sh $1 /data/tree.tar"
	mv "$platter.new" "$platter"
}

# platter_prepare PROCESSES: sets $platter to a sparse image with files for that many.
platter_prepare() {
	local count=$(($1 > 8 ? 32 : 8)) recipe lock

	recipe=$(cat "$repo/selftests/blkbench/fill.sh" - <<<"${tree_folders[*]}" | sha256sum)
	platter=$work/platter-$count-${recipe:0:8}.img
	exec {lock}>"$work/platter.lock"
	flock "$lock"
	[[ -f $platter ]] || step "Writing the test disk (once)" fill_platter $count
	exec {lock}>&-
}
