# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with the other parts of rig.sh
# The disk images that the demo and the benchmark read.

# The source tree that each process reads: about 4,000 files of the kernel's.
tree_folders=(include/linux kernel lib mm)
# Set by scripts that run real programs on the disk, which then has data for them.
with_programs=

# bring PROGRAM:PACKAGE...: have the host's programs in the guest's /data/programs.
bring() {
	local entry path

	need "$@"
	mkdir -p "$run/programs"
	for entry; do
		path=$(command -v "${entry%:*}")
		install "$path" "$run/programs/"
		ldd "$path" | awk '$2 == "=>" { print $3 }' | xargs -r install -t "$run/programs"
	done
}

# fill_disk FILE_SYSTEM PROCESSES GUEST_OPTION...
fill_disk() {
	local add=(--add "$run/programs" --add "$run/tree.tar")

	tar -C "$src" --sort=name -cf "$run/tree.tar" "${tree_folders[@]}"
	if [[ -n $with_programs ]]; then
		rm -f "$run/table.db"
		sqlite3 "$run/table.db" "create table t (id integer primary key, body);
			insert into t select value, printf('%0200d', value)
			from generate_series(1, 100000)"
		add+=(--add "$run/table.db")
	fi
	guest_run --cpus 1 --timeout 7200 "${@:3}" "${add[@]}" \
		"cd /selftests/blkbench && ./fill.sh $1 $2"
}

# bring_for FILE_SYSTEM
bring_for() {
	mkdir -p "$run/programs"
	case $1 in
	ext4-aged) bring tar:tar ;;
	xfs) bring mkfs.xfs:xfsprogs ;;
	btrfs) bring mkfs.btrfs:btrfs-progs ;;
	esac
	[[ -z $with_programs ]] || bring tar:tar grep:grep git:git tac:coreutils sqlite3:sqlite3
}

fill_platter() {
	rm -f "$platter.new"
	truncate -s 128G "$platter.new"
	fill_disk "$@" --fill-platter "$platter.new"
	mv "$platter.new" "$platter"
}

# platter_path PROCESSES FILE_SYSTEM
platter_path() {
	local recipe

	recipe=$(cat "$repo/selftests/blkbench/fill.sh" - <<<"${tree_folders[*]}" | sha256sum)
	echo "$work/platter-$2${with_programs:+-programs}-$(($1 > 8 ? 32 : 8))-${recipe:0:8}.img"
}

# platter_prepare PROCESSES [FILE_SYSTEM]: sets $platter to a sparse image with
# files for that many.
platter_prepare() {
	local fs=${2:-ext4} lock

	bring_for "$fs"
	platter=$(platter_path "$1" "$fs")
	exec {lock}>"$work/platter.lock"
	flock "$lock"
	[[ -f $platter ]] ||
		step "Writing the $fs test disk (once)" fill_platter "$fs" $(($1 > 8 ? 32 : 8))
	exec {lock}>&-
}
