# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Paths, messages and the series list: what every script starts with.

set -euo pipefail
shopt -s inherit_errexit nullglob

repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=$(realpath -m "${BLKTUNE_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/blktune}")
# Debian keeps mkfs and depmod off an ordinary user's path.
PATH=$PATH:/usr/sbin:/sbin

say() {
	printf '==> %s\n' "$*" >&2
}

die() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
	exit 1
}

# Print the calling script's opening comment.
usage() {
	sed -n '3,/^$/s/^# \{0,1\}//p' "$0"
}

bad_usage() {
	printf "%s: %s\nTry '%s --help'.\n" "${0##*/}" "$*" "$0" >&2
	exit 2
}

# need_value "$@": the option in $1 must be followed by a value.
need_value() {
	(($# > 1)) || bad_usage "$1 needs a value"
}

# Print a list file without comments, blank lines, CRs or a byte-order mark.
clean_lines() {
	LC_ALL=C sed '1s/^\xef\xbb\xbf//; s/\r$//; s/^[[:space:]]*//; s/[[:space:]]*$//' "$1" |
		awk '/^#/ && !/^# CONFIG_.* is not set$/ { next } NF'
}

# Print the path of each patch, in order.
series_patches() {
	local name

	[[ -r $repo/series ]] || die "cannot read $repo/series"
	while read -r name _; do
		[[ -f $repo/patches/$name ]] || die "series names '$name', which is not in patches/"
		echo "$repo/patches/$name"
	done < <(clean_lines "$repo/series")
}

# Print the files that the series adds.
our_files() {
	series_patches | xargs grep -h -A 1 '^--- /dev/null' | sed -n 's,^+++ b/,,p'
}

our_objects() {
	our_files | sed -n '\,^tools/,d; s,\.c$,.o,p'
}

# check TITLE COMMAND...: count it as $passed if it succeeds in silence, else as $failed.
check() {
	local output status

	say "$1"
	# Under "if" or "||", the command would run on after an error.
	set +e
	output=$(set -e && "${@:2}" 2>&1)
	status=$?
	set -e
	if ((!status)) && [[ -z $output ]]; then
		passed=$((passed + 1))
	else
		echo "$output"
		failed=$((failed + 1))
	fi
}

# ktap_case LOG TITLE COMMAND...: one line of KTAP, counted in $cases.
ktap_case() {
	local verdict=ok

	"${@:3}" >"$1" 2>&1 || verdict="not ok"
	[[ $verdict == ok ]] || sed 's/^/# /' "$1"
	echo "$verdict $((++cases)) $2"
	[[ $verdict == ok ]]
}

# Stop unless $1 is the top of a Linux 6.12 tree.
check_kernel_version() {
	local version

	[[ -f $1/Makefile && -f $1/block/blk-mq.c ]] || die "$1 is not a Linux source tree"
	version=$(awk '$1 == "VERSION" { v = $3 } $1 == "PATCHLEVEL" { print v "." $3; exit }' \
		"$1/Makefile")
	[[ $version == 6.12 ]] || die "$1 is Linux $version, and the series is for 6.12"
}

# step TITLE COMMAND...: run quietly, with signs of life; show the log on failure.
step() {
	local title=$1 log pid start=$SECONDS shown=0 took status=0

	shift
	mkdir -p "$cache"
	log=$(mktemp "$cache/step.XXXXXX")
	say "$title"
	"$@" >"$log" 2>&1 &
	pid=$!
	# A background job ignores Ctrl-C, so pass it on.
	trap 'kill_tree "$pid"; exit 130' INT TERM
	while kill -0 "$pid" 2>/dev/null; do
		sleep 0.1
		took=$((SECONDS - start))
		if [[ -t 2 ]] && ((took > shown)); then
			printf '\r\033[K    %3d s  %.60s' "$took" "$(tail -n 1 "$log")" >&2
			shown=$took
		elif ((took >= shown + 60)); then
			printf '    %3d s  %.60s\n' "$took" "$(tail -n 1 "$log")" >&2
			shown=$took
		fi
	done
	trap - INT TERM
	[[ ! -t 2 ]] || printf '\r\033[K' >&2
	wait "$pid" || status=$?
	if ((status)); then
		tail -n 40 "$log" >&2
		die "failed: $title (the whole log is $log)"
	fi
	rm -f "$log"
}

kill_tree() {
	local child children

	children=$(pgrep -P "$1") || true
	kill "$1" 2>/dev/null || true
	for child in $children; do
		kill_tree "$child"
	done
}
