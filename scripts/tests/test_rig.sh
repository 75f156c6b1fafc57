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

run_cases passes_on_the_status fails_on_trouble fails_on_a_hang_or_a_reset
