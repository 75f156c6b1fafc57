# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with the other parts of rig.sh
# A patched copy of the kernel source in the cache, and the kernels built from it.

debian_source=/usr/src/linux-source-6.12.tar.xz
# The user's own tree or tarball. Scripts set it from --kernel.
kernel_origin=${BLKTUNE_KERNEL:-}
feature_configs=(redcap schedulers vdisk dads dulo)

# Sets $origin to the tree or tarball to start from.
find_origin() {
	if [[ -z $kernel_origin ]]; then
		is_debian || have $debian_source ||
			die "missing: the source of Linux 6.12; name a tree or tarball with --kernel"
		need $debian_source:linux-source-6.12
	fi
	origin=$(realpath -e "${kernel_origin:-$debian_source}" 2>/dev/null) ||
		die "$kernel_origin: no such tree or tarball"
	[[ ! -d $origin ]] || check_kernel_version "$origin"
}

unpack_tarball() {
	rm -rf "$2.new"
	mkdir -p "$2.new"
	tar -xf "$1" -C "$2.new" --strip-components=1 --no-same-owner
	check_kernel_version "$2.new"
	mv "$2.new" "$2"
}

# Follow the user's tree, without its history or build products.
mirror_tree() {
	rsync -a --delete --exclude=/.git --exclude='*.o' --exclude='.*.cmd' "$1/" "$2/"
	make -C "$2" mrproper
}

# Sets $work, the cache folder for this source, and $src, the patched tree in it.
kernel_source() {
	local origin id

	find_origin
	need "${build_needs[@]}"
	id=$origin
	[[ -d $origin ]] || id=$(stat -c '%n %s %Y' "$origin")
	work=$cache/$(sha256sum <<<"$id" | cut -c 1-12)
	src=$work/linux
	mkdir -p "$work"

	# Two runs must not build in one folder at once. kernel_unlock ends this.
	exec {work_lock}>"$work/lock"
	flock -n "$work_lock" || { say "Waiting for another build" && flock "$work_lock"; }

	if [[ -d $origin ]]; then
		need rsync:rsync
		step "Copying $origin" mirror_tree "$origin" "$src"
	elif [[ ! -d $src ]]; then
		step "Unpacking $origin" unpack_tarball "$origin" "$src"
	fi
	step "Applying the series" "$repo/scripts/apply" "$src"
}

kernel_unlock() {
	exec {work_lock}>&-
}

# kmake FLAVOUR ARGUMENT...
kmake() {
	CCACHE_DIR=$cache/ccache CCACHE_BASEDIR=$work CCACHE_DEPEND=1 KBUILD_BUILD_USER=blktune \
		KBUILD_BUILD_HOST=guest KBUILD_BUILD_VERSION=1 KBUILD_BUILD_TIMESTAMP=2025-01-01 \
		make -C "$src" O="$work/obj-$1" ARCH=x86_64 CC="ccache gcc" -j "$(nproc)" "${@:2}"
}

# fragments NAME...: print those files of configs/.
fragments() {
	local name

	for name; do
		clean_lines "$repo/configs/$name.config"
	done
}

# Keep the last line about each option.
last_wins() {
	tac | awk -F '[ =]' '!seen[$1 == "#" ? $2 : $1]++' | tac
}

flavour_config() {
	local names=(guest)

	case $1 in
	off) names=(off) ;;
	plain) ;;
	guest) names+=("${feature_configs[@]}" kunit stacks) ;;
	lint) names+=("${feature_configs[@]}" kunit) ;;
	debug) names+=("${feature_configs[@]}" kunit debug) ;;
	full) names+=("${feature_configs[@]}" kunit filesystems stacks debug) ;;
	*) die "no kernel flavour '$1'" ;;
	esac
	# These take minutes to build, so the guest has them once they have been asked for.
	if [[ $1 == guest ]] &&
		{ [[ -n ${with_filesystems:-} ]] || grep -qs XFS_FS "$work/obj-guest/wanted"; }; then
		names+=(filesystems)
	fi
	fragments "${names[@]}"
}

# options_took WANTED CONFIG: Kconfig drops one with unmet dependencies in silence.
options_took() {
	local lost

	if lost=$(grep ^CONFIG "$1" | grep -vxFf "$2"); then
		die "these options did not take: $lost"
	fi
}

# configure_with FLAVOUR [MAKE_ARGUMENT...]: tinyconfig, and the options on standard input.
configure_with() {
	local obj=$work/obj-$1

	mkdir -p "$obj"
	last_wins >"$obj/wanted.new"
	cmp -s "$obj/wanted.new" "$obj/wanted" && return

	rm -f "$obj/wanted"
	kmake "$@" tinyconfig
	cat "$obj/wanted.new" >>"$obj/.config"
	kmake "$@" olddefconfig
	options_took "$obj/wanted.new" "$obj/.config"
	mv "$obj/wanted.new" "$obj/wanted"
}

kernel_configure() {
	flavour_config "$1" | configure_with "$1"
}

kernel_compile() {
	local out=$work/kernels/$1

	kernel_configure "$1"
	kmake "$1" bzImage modules
	rm -rf "$out"
	kmake "$1" modules_install INSTALL_MOD_PATH="$out"
	cp "$work/obj-$1/arch/x86/boot/bzImage" "$out/"
}

# kernel_build FLAVOUR: plain (no feature of ours), guest (all of them), debug, or
# full (debug with every file system and stack).
kernel_build() {
	step "Building the $1 kernel (minutes at first, then seconds)" kernel_compile "$1"
}
