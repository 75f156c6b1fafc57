#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The vdisk command on a machine that runs REDCAP and DADS: status, train, save and record.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1 --program jq:jq

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

# json FILTER [ARGUMENT...]
json() {
	filter=$1
	shift
	vdisk --json status "$@" >"$scratch/json"
	jq -r "$filter" "$scratch/json" | xargs
}

redcap() {
	cat "$sys/redcap/stats/$1"
}

modes() {
	cat "$sys/redcap/mode" "$sys/dads/mode" | xargs
}

# A cached hard disk, and in $job a backward read that hits.
cached_disk() {
	new_drive hdd-new --size 1G
	echo on >"$sys/redcap/mode"
	job="../testdrive/measure $dev read 1 4096 100 8192+-4"
}

only_disks_that_matter() {
	new_drive ssd
	loop=$(losetup -f)
	losetup "$loop" "$dev"
	defer "losetup -d $loop"
	dmsetup create stacked --noudevsync --table "0 8192 error"
	defer "dmsetup remove --noudevsync stacked"
	check disks "$(json '.[].disk')" = "nullb0 $disk"
	check "with --all" "$(json '.[].disk' --all)" = "dm-0 ${loop##*/} nullb0 $disk"
	echo 1 >"/sys/block/${loop##*/}/vdisk/enabled"
	check "with a layer on" "$(json '.[].disk')" = "${loop##*/} nullb0 $disk"
}

around_a_command() {
	cached_disk
	$job
	echo auto >"$sys/redcap/mode"
	hits=$(redcap hits) saved=$(redcap saved_ms)
	json '.[0].redcap | .reads, .hits, .saved_ms' "$disk" -- \
		sh -c "../testdrive/measure $dev read 1 4096 300 200000+-16 >/dev/null" >"$scratch/out"
	check "the job's own" "$(cat "$scratch/out")" = \
		"300 $(($(redcap hits) - hits)) $(($(redcap saved_ms) - saved))"
	between saved_ms "$(redcap saved_ms)" $((saved + 1)) 1000000
	vdisk status "$disk" | grep "$(awk -v saved="$(redcap saved_ms)" -v spent="$(redcap spent_ms)" \
		'BEGIN { printf "saved %.2f s of drive time and spent %.2f s", saved / 1e3, spent / 1e3 }')"

	vdisk status -- sh -c 'exit 7' >/dev/null || status=$?
	check "its status" "$status" = 7
	says "not both" vdisk status --seconds 1 -- true
	says "an interval" vdisk status --prometheus --watch
	says "takes a number" vdisk status --watch 0
}

watching() {
	cached_disk
	(sleep 12 && $job) &
	check reads "$(json '.[0] | (.interval_ms / 1000 | round), .redcap.reads' --watch 10 \
		--seconds 25 "$disk")" = "10 0 10 100 5 0"
	vdisk status --watch "$disk" >"$scratch/out" &
	sleep 7
	kill $!
	wait $!
	check reports "$(grep -c '^In the last [0-9.]* s:' "$scratch/out")" = 2
}

errors_and_dulo() {
	cached_disk
	drive fail 16 8
	io read 1 4096 1 0+4
	eventually prints 1 redcap fill_errors
	echo 1 >/sys/kernel/mm/dulo/enabled
	defer "echo 0 >/sys/kernel/mm/dulo/enabled"
	check JSON "$(json '.[0] | .redcap.fill_errors, .dulo.enabled' "$disk")" = "1 true"
	check words "$(vdisk status "$disk" | grep -c 'errors: 1 of\|^DULO: on')" = 2
}

every_counter_is_shown() {
	cached_disk
	$job
	for layer in "redcap:$sys/redcap/stats" "dads:$sys/dads/stats" "model:$sys/vdisk/stats" \
		dulo:/sys/kernel/mm/dulo; do
		keys=$(json ".[0].${layer%%:*} | keys[]" "$disk")
		for file in "${layer#*:}"/*; do
			echo "$keys" | grep -qw "${file##*/}" || fail "$file is not in the JSON"
		done
	done

	vdisk status --prometheus >"$scratch/metrics"
	refused grep -Ev '^(# (HELP|TYPE) blktune_\w+ .+|blktune_\w+(\{(\w+="[^"]*",?)+\})? [0-9.e+-]+)$' \
		"$scratch/metrics"
	check "milliseconds saved" "$(awk -v name="blktune_redcap_saved_seconds_total{device=\"$disk\"}" \
		'$1 == name { printf "%.0f", $2 * 1000 }' "$scratch/metrics")" = "$(redcap saved_ms)"
	grep -qx 'blktune_dulo_enabled 0' "$scratch/metrics"
}

# advises SCHEDULER|null
advises() {
	vdisk status "$disk" >"$scratch/out"
	check "advice" "$(sed -n 's/ *\(.*\) would do better.*/\1/p' "$scratch/out" | grep . ||
		echo null)" = "$1"
	check "in JSON" "$(json '.[0].dads.advice' "$disk")" = "$1"
}

advice_is_fresh_and_clear() {
	new_drive hdd-new --size 128G
	echo mq-deadline >"$sys/queue/scheduler"
	echo mq-deadline,cfq >"$sys/dads/candidates"
	echo advise >"$sys/dads/mode"
	for n in 0 1 2 3 4 5 6 7; do
		../iosched/job "$dev" stride $((n * 64)) 5 >/dev/null &
		pids="$pids $!"
	done
	# shellcheck disable=SC2086 # a list
	wait $pids
	advises cfq
	echo 90 >"$sys/dads/margin_pct"
	advises null
	echo 5 >"$sys/dads/margin_pct"
	advises cfq
	sleep 70
	advises null
}

training_pauses_the_layers() {
	new_drive ram --size 128M
	echo auto | tee "$sys/redcap/mode" >"$sys/dads/mode"
	vdisk train "$disk"
	check afterwards "$(modes) $(redcap prefetched_kb)" = "auto auto 0"
	check samples "$(count samples)" -gt 100

	new_drive hdd-new --size 1G
	echo on | tee "$sys/redcap/mode" >"$sys/dads/mode"
	vdisk train "$disk" &
	eventually prints "off off" modes
	kill $!
	wait $! || true
	check "after a signal" "$(modes)" = "on auto"

	echo none >"$sys/queue/scheduler"
	drive fail 0 $((1 << 21))
	says "Input/output error" vdisk train "$disk"
	check "after an error" "$(modes) $(cat "$sys/dads/state")" = "on auto pinned"
}

an_empty_model_is_pointed_out() {
	new_drive ssd
	echo 1 >"$sys/vdisk/enabled"
	vdisk save "$disk" "$scratch/model" 2>"$scratch/out"
	grep "is empty" "$scratch/out"
	grep -q '^end' "$scratch/model"
	io read 1 4096 20 random
	check "after some reads" "$(vdisk save "$disk" "$scratch/model" 2>&1)" = ""
}

# Operation, place, size, and whether the task is the first one.
recorded() {
	# shellcheck disable=SC2086 # a command
	vdisk record "$disk" "$scratch/trace" -- $job >/dev/null
	awk '/^[RW]/ { task = task ? task : $7; print $1, $2, $3, $7 == task }' "$scratch/trace"
}

a_recording_has_the_programs_reads() {
	cached_disk
	job="dd if=$dev of=/dev/null bs=4k count=100 iflag=direct status=none"
	echo auto >"$sys/dads/mode"
	recorded >"$scratch/on"
	check hits "$(redcap hits)" -gt 50
	# Reads that wait for this piece are sent again by a worker.
	drive fail $((8 * 127)) 8
	recorded >"$scratch/retried"
	check fill_errors "$(redcap fill_errors)" -gt 0
	echo off >"$sys/redcap/mode"
	recorded >"$scratch/off"
	check reads "$(wc -l <"$scratch/off")" = 100
	cmp "$scratch/on" "$scratch/off"
	cmp "$scratch/retried" "$scratch/off"
}

needs_virtual_time
run_cases only_disks_that_matter around_a_command watching errors_and_dulo every_counter_is_shown \
	advice_is_fresh_and_clear training_pauses_the_layers an_empty_model_is_pointed_out \
	a_recording_has_the_programs_reads
