# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with the other parts of rig.sh
# The guest's root file system.

# install_selftests ROOT: all folders of selftests/, the kselftest way.
install_selftests() {
	[[ -d $work/obj-headers/usr/include/linux ]] || kmake headers headers
	make -C "$src/tools/testing/selftests" -j "$(nproc)" install O="$work/obj-headers" \
		TARGETS="$(cd "$repo/selftests" && echo *)" FORCE_TARGETS=1 USERCFLAGS=-Werror \
		KSFT_INSTALL_PATH="$1/selftests"
}

# install_libraries ROOT PROGRAM...
install_libraries() {
	{ ldd "${@:2}" 2>/dev/null || true; } | sed -n 's,.*[[:space:]]\(/[^ ]*\) (.*,\1,p' |
		sort -u | xargs -r -I{} install -D {} "$1{}"
}

# install_program NAME ROOT: one of the host's.
install_program() {
	install -D "$(command -v "$1")" "$2/sbin/$1"
	install_libraries "$2" "$2/sbin/$1"
}

# make_tool [MAKE_ARGUMENT...]: $work/vdisk, which runs here as well as in a guest.
make_tool() {
	make -C "$src/tools/vdisk" OUTPUT="$work" CFLAGS="-O2 -Werror" LDFLAGS=-static "$@"
}

make_root() {
	local root=$work/root name binaries

	rm -rf "$root"
	mkdir -p "$root"/{bin,sbin,dev,etc,mnt,proc,run,sys,tmp}
	install "$repo/scripts/lib/init" "$root/init"
	install "$(command -v busybox)" "$root/bin/busybox"
	install_program dmsetup "$root"
	install_program mkfs.ext4 "$root"
	[[ ! -f /etc/mke2fs.conf ]] || cp /etc/mke2fs.conf "$root/etc/"
	for name in $(busybox --list); do
		[[ -e $root/bin/$name || -e $root/sbin/$name ]] || ln -s busybox "$root/bin/$name"
	done
	install_selftests "$root"
	make_tool install DESTDIR="$root" prefix=

	mapfile -t binaries < <(find "$root" -type f -perm -u+x)
	install_libraries "$root" "${binaries[@]}"
	archive "$root" >"$work/root.cpio"
}

# Even a file's date moves the clock of a guest that counts instructions.
archive() {
	find "$1" -exec touch -hd 2025-01-01T00:00Z {} +
	(cd "$1" && find . | LC_ALL=C sort | cpio --quiet -o -H newc -R 0:0 --reproducible)
}

# root_image FOLDER IMAGE: an ext4 disk with the root file system and FOLDER's files.
root_image() {
	(cd "$1" && cpio --quiet -idu --no-preserve-owner <"$run/root.cpio")
	truncate -s 256M "$2"
	mkfs.ext4 -q -b 4096 -d "$1" "$2"
}
