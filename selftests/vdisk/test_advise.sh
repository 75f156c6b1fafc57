#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Advice from a recording, against what the layers then do.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1 --program jq:jq

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

command -v jq >/dev/null || skip_all "no jq"

# record COMMAND...
record() {
	vdisk record "$disk" "$scratch/sdx.trace" -- "$@" >/dev/null 2>&1
}

advise() {
	vdisk --json advise "$@" "$scratch/sdx.trace" >"$scratch/advice" 2>/dev/null
}

advice() {
	jq -r ".disks[0] | $1" "$scratch/advice"
}

# roam [PREFIX...]: microseconds for each of 3,000 reads within 32 MiB.
roam() {
	"$@" ../testdrive/measure "$dev" read 1 4096 3000 random:32768 | head -n 1
}

# redcap_gains PROFILE ROTATIONAL
redcap_gains() {
	new_drive "$1" --size 128G
	stock=$(roam vdisk record "$disk" "$scratch/sdx.trace" -- 2>/dev/null)
	echo auto >"$sys/redcap/mode"
	real=$((100 * $(roam) / stock))
	advise
	between "the predicted %, for $real" "$(advice '.ratio * 100 | round')" $((real - 10)) \
		$((real + 10))
	check rotational "$(advice .rotational)" = "$2"
	check options "$(advice .boot_options)" = redcap.disks=sdx
	between MiB "$(advice '.memory_mb | round')" 8 40
	check "the doubt about large reads" "$(advice .large_reads_unknown)" = true
}

simulate_runs_the_area_policy() {
	new_drive hdd-old --size 128G
	echo 1 >"$sys/vdisk/enabled"
	stock=$(roam vdisk record "$disk" "$scratch/sdx.trace" -- 2>/dev/null)
	vdisk save "$disk" "$scratch/model"
	for mb in 1024 1; do
		vdisk --json simulate --scheduler none --cache-mb $mb "$scratch/model" \
			"$scratch/sdx.trace" 2>/dev/null |
			jq '.results | INDEX(.redcap_mode) | .auto.seconds / .off.seconds * 100 | round'
	done >"$scratch/percents"
	between "with room" "$(head -n 1 "$scratch/percents")" 2 30
	between "without" "$(tail -n 1 "$scratch/percents")" 80 110
}

scattered_reads_gain_nothing() {
	new_drive hdd-new --size 128G
	record ../testdrive/measure "$dev" read 1 4096 1000 random
	advise
	check gain "$(advice .gain)$(advice .boot_options)" = false
	vdisk advise "$scratch/sdx.trace" 2>/dev/null | grep -q 'there is nothing to gain'
}

# With next to no memory for REDCAP, only waiting for each reader helps.
a_scheduler_is_advised() {
	new_drive hdd-old --size 128G
	echo 64 >"$sys/queue/nr_requests"
	vdisk train "$disk" >/dev/null 2>&1
	vdisk save "$disk" "$scratch/model"
	record sh -c "for n in 1 2 3 4 5 6; do
		../testdrive/measure $dev read 1 4096 500 \${n}000000+12 & done; wait"
	advise --model "$scratch/model" --cache-mb 1
	between "cfq's %" "$(advice '.schedulers[4].ratio * 100 | round')" 1 30
	advice .boot_options | grep -q dads.disks=sdx
}

the_page_stands_alone() {
	vdisk advise --model version1.model --html "$scratch/page" version1.trace >/dev/null 2>&1
	check charts "$(grep -c '^<svg' "$scratch/page")" = 4
	check "links, scripts or bad numbers" \
		"$(grep -Eci 'https?:|src=|<script|[^a-z](nan|inf)[^a-z]' "$scratch/page")" = 0
	grep -q 'Confidence: low' "$scratch/page"
}

what_cannot_be_advised_is_refused() {
	printf 'fio version 2 iolog\n/a read 0 4096\n' >"$scratch/iolog"
	says 'no times to learn the drive from' vdisk advise "$scratch/iolog"
	says "no scheduler 'fair'" vdisk advise --scheduler fair version1.trace
	says 'not a vdisk model' vdisk advise --model version1.trace version1.trace
}

needs_virtual_time
run_cases "redcap_gains hdd-old true" "redcap_gains cloud-slow false" \
	simulate_runs_the_area_policy scattered_reads_gain_nothing a_scheduler_is_advised \
	the_page_stands_alone what_cannot_be_advised_is_refused
