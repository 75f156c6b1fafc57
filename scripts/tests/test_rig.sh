#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The rig tells a sick guest from a sound one, whatever the test in it says.

# shellcheck source=scripts/tests/lib.sh
. "${0%/*}/lib.sh"

# verdict WANTED QEMU_STATUS CONSOLE_LINE...
verdict() {
	local status=0

	printf '[    1.000000] %s\r\n' "${@:3}" >"$scratch/console"
	bash -c '. "$0" && guest_verdict "$@"' "$repo/scripts/lib/rig.sh" "$scratch/console" "$2" \
		2>/dev/null || status=$?
	check "verdict on '${*:3}'" $status = "$1"
}

passes_on_the_status() {
	verdict 0 0 "init: status 0"
	verdict 4 0 "init: status 4"
}

fails_on_trouble() {
	verdict 99 0 "WARNING: CPU: 0 PID: 1 at block/blk-mq.c:1" "init: status 0"
	verdict 99 0 "WARNING: possible circular locking dependency detected" "init: status 0"
	verdict 99 0 "BUG: KASAN: slab-use-after-free in x" "init: status 0"
	verdict 99 0 "INFO: task x:1 blocked for more than 120 seconds." "init: status 0"
}

fails_on_a_hang_or_a_reset() {
	verdict 99 124 "Run /init as init process"
	verdict 99 124 "init: status 0"
	verdict 99 0 "Run /init as init process"
}

# blames WANTED SECONDS CONSOLE_LINE
blames() {
	local culprit=kernel

	printf '[%12.6f] %s\r\n' "$2" "$3" >"$scratch/console"
	! bash -c '. "$0" && emulator_failed "$1"' "$repo/scripts/lib/rig.sh" "$scratch/console" ||
		culprit=emulator
	check "blame for '$3' at $2 s" $culprit = "$1"
}

repeats_only_what_the_emulator_spoiled() {
	local idle="rcu: 2-...!: (0 ticks this GP) softirq=7/7 fqs=0 (false positive?)"

	blames emulator 9 "Oops: int3: 0000 [#1] SMP"
	blames emulator 22 "$idle"
	blames kernel 40 "$idle"
	blames kernel 122 "$idle"
	blames kernel 22 "rcu: 2-....: (5249 ticks this GP) softirq=7/7 fqs=2612"
	blames kernel 9 "Oops: general protection fault: 0000 [#1] SMP"
}

an_interrupted_test_cleans_up() {
	cat >"$scratch/test" <<-END
		. ./lib.sh
		needs_root=no
		first() { defer "touch $scratch/undone" && kill 0; }
		second() { touch $scratch/went_on; }
		run_cases first second
	END
	refused setsid -w sh "$scratch/test"
	test -e "$scratch/undone"
	test ! -e "$scratch/went_on"
}

run_cases passes_on_the_status fails_on_trouble fails_on_a_hang_or_a_reset \
	repeats_only_what_the_emulator_spoiled an_interrupted_test_cleans_up
