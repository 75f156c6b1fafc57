# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with the other parts of rig.sh
# The disk images that the demo and the benchmark read.

# The source tree that each process reads: about 4,000 files of the kernel's.
tree_folders=(include/linux kernel lib mm)
# For the sources, copy and du jobs: many small folders.
source_folders=(fs net sound drivers/usb)
# Workloads by what they read: the programs' data, the jobs' image, or no image.
programs='tar|grep|git-status|tac|sqlite'
file_jobs='mail|mail-sorted|store|index|sources|copy|du|commit|heads'
trace_jobs='web-server|mysql|mssql'
# shellcheck disable=SC2034 # for scripts/bench
single_jobs="$file_jobs|$trace_jobs|swapoff"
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

# write_once TITLE COMMAND...: unless $platter is there, or another run is making it.
write_once() {
	local lock

	[[ ! -f $platter ]] || return 0
	exec {lock}>"$work/platter.lock"
	flock "$lock"
	[[ -f $platter ]] || step "$@"
	exec {lock}>&-
}

# platter_prepare PROCESSES [FILE_SYSTEM]: sets $platter to a sparse image with
# files for that many.
platter_prepare() {
	local fs=${2:-ext4}

	bring_for "$fs"
	platter=$(platter_path "$1" "$fs")
	write_once "Writing the $fs test disk (once)" fill_platter "$fs" $(($1 > 8 ? 32 : 8))
}

fill_jobs() {
	rm -f "$platter.new"
	truncate -s 128G "$platter.new"
	tar -C "$src" --sort=name -cf "$run/sources.tar" "${source_folders[@]}"
	guest_run --cpus 1 --memory 2048 --timeout 7200 --fill-platter "$platter.new" \
		--add "$run/sources.tar" "cd /selftests/blkbench && ./fill-jobs.sh"
	rm "$run/sources.tar"
	mv "$platter.new" "$platter"
}

jobs_path() {
	local recipe

	recipe=$(cat "$repo"/selftests/blkbench/{fill-jobs.sh,populate.c} - <<<"${source_folders[*]}" |
		sha256sum)
	echo "$work/platter-jobs-${recipe:0:8}.img"
}

# cell_memory WORKLOAD: the guest's MiB.
cell_memory() {
	[[ $1+ == *+small+* ]] && echo 1024 || echo 8192
}

# cell_prepare WORKLOAD PROCESSES [FILE_SYSTEM]: after guest_prepare. Makes the image
# that cell.sh needs for that workload, and sets the array $cell_options for guest_run.
cell_prepare() {
	local job=${1%%+*} with_programs=$with_programs platter=

	mkdir -p "$run/programs"
	cell_options=(--icount --memory "$(cell_memory "$1")" --timeout 7200 --add "$run/programs")
	if [[ $job =~ ^($file_jobs)$ ]]; then
		bring tar:tar cp:coreutils du:coreutils
		platter=$(jobs_path)
		write_once "Writing the jobs' test disk (once)" fill_jobs
	elif [[ $job =~ ^($trace_jobs)$ ]]; then
		cell_options+=(--traces)
	elif [[ $job != swapoff ]]; then
		[[ ! $job =~ ^($programs)$ ]] || with_programs=yes
		platter_prepare "$2" "${3:-ext4}"
	fi
	[[ -z $platter ]] || cell_options+=(--platter "$platter")
}
