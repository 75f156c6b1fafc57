#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The model against five real drives, from DiskSim 4.0's validation traces.
# flavours: guest
# guest: --traces

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

traces=${VDISK_TRACES:-/data/traces}

# mean FIELD: of its size over all the drives, times 1000.
mean() {
	field "$1" <"$scratch/scores" | awk '{ sum += $1 < 0 ? -$1 : $1 } END { printf "%.0f\n", sum / NR }'
}

five_drives() {
	[ -d "$traces" ] || skip "no traces in $traces"
	for drive in atlas10k:17938986 barracuda:4110000 cheetah4LP:8887200 hp_c2247a:2054864 \
		dec_rz26:2050860; do
		vdisk validate --json --sectors "${drive#*:}" "$traces/${drive%:*}.trace"
	done >"$scratch/scores"
	between "error in total time, in 1/1000 %" "$(mean total_error_pct)" 0 1000
	between "demerit in us" "$(mean demerit_ms)" 0 300
	between "error per request, in 1/1000 %" "$(mean request_error_pct)" 0 20000
}

run_cases five_drives
