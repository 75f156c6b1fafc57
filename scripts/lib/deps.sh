# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2034 # shares variables with the other parts of rig.sh
# Host packages: installed on Debian, named elsewhere.

# Each entry is "command or header:Debian package".
build_needs=(gcc:gcc make:make bc:bc bison:bison flex:flex perl:perl patch:patch git:git
	xz:xz-utils ccache:ccache depmod:kmod pgrep:procps stdio.h:libc6-dev libelf.h:libelf-dev)
guest_needs=(qemu-system-x86_64:qemu-system-x86 busybox:busybox-static cpio:cpio
	dmsetup:dmsetup mkfs.ext4:e2fsprogs liburing.h:liburing-dev)

is_debian() {
	grep -qx 'ID=debian' /etc/os-release 2>/dev/null
}

have() {
	case $1 in
	*.h) gcc -E -include "$1" -x c /dev/null >/dev/null 2>&1 ;;
	/*) [[ -e $1 ]] ;;
	*) command -v "$1" >/dev/null ;;
	esac
}

as_root() {
	if ((EUID)); then
		sudo "$@"
	else
		"$@"
	fi
}

# need WHAT:PACKAGE...
need() {
	local entry names=() packages=()

	for entry; do
		have "${entry%:*}" && continue
		names+=("${entry%:*}")
		packages+=("${entry#*:}")
	done
	((${#names[@]})) || return 0

	is_debian || die "missing: ${names[*]} (Debian calls them ${packages[*]})"
	((EUID == 0)) || have sudo || die "as root, run: apt-get install ${packages[*]}"
	say "Installing ${packages[*]}"
	# One unreachable source must not stop an install from the others.
	as_root apt-get -qq update >&2 || true
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq install --no-install-recommends "${packages[@]}" >&2 ||
		die "could not install ${packages[*]}"
}
