# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=sh
# For vdisk's tests. They need the vdisk command, built in this tree or on the path.

# shellcheck source=selftests/testdrive/lib.sh
. ../testdrive/lib.sh

[ -e /dev/vdisk-control ] || skip_all "no vdisk in this kernel"
PATH=$PWD/../../../vdisk:$PATH
command -v vdisk >/dev/null || skip_all "no vdisk command"

count() {
	cat "$sys/vdisk/stats/$1"
}

# io OPERATION DEPTH BYTES COUNT PATTERN: see testdrive/measure.c.
io() {
	../testdrive/measure "$dev" "$@" >/dev/null
}

# field NAME: its number in the JSON on standard input, times 1000.
field() {
	sed -n "s/.*\"$1\": \\([-0-9.]*\\).*/\\1/p" | awk '{ printf "%.0f\n", $1 * 1000 }'
}

# predicted_ms MODEL TRACE SCHEDULER [OPTION...]
predicted_ms() {
	model=$1 trace=$2
	shift 2
	vdisk simulate --json "$model" "$trace" --scheduler "$@" | grep '"redcap": false' |
		field seconds
}

# says PATTERN COMMAND...: it fails with that message.
says() {
	pattern=$1
	shift
	if message=$("$@" 2>&1); then
		fail "should have failed: $*"
	fi
	echo "$message" | grep -q -- "$pattern" || fail "no '$pattern' in: $message"
}

# new_twin MODEL
new_twin() {
	name=$(vdisk create "$1")
	use_disk "${name##*/}"
	defer "[ ! -e $sys ] || vdisk destroy $disk"
	settle
}

# As an editor on another system might leave a file.
mangle() {
	printf '\357\273\277'
	sed 's/ /  \t /g; s/$/ \r/; 3s/^/\r\n\r\n/' "$1"
	printf '\r\n\r\n'
}
