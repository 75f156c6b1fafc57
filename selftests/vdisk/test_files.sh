#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Models and traces as files: good, damaged and foreign ones.
# flavours: debug guest full

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

# The disk of version1.model, with a model of its own in $scratch/own.
learned_drive() {
	new_drive hdd-new --size 1G
	# Until it is larger than a page. A slow machine learns only from the first requests.
	for count in $(seq 50 150); do
		echo 1 >"$sys/vdisk/enabled"
		io read 32 $((4096 << count % 3 * 3)) "$count" random
		echo 0 >"$sys/vdisk/enabled"
		vdisk save "$disk" "$scratch/own"
		[ "$(wc -c <"$scratch/own")" -le 4096 ] || break
	done
}

has_model() {
	vdisk save "$disk" - | cmp - "$1"
}

old_files_open_whole() {
	new_drive hdd-new --size 1G
	vdisk load "$disk" version1.model
	grep -v '^#' version1.model >"$scratch/plain"
	has_model "$scratch/plain"
	check requests "$(vdisk --json simulate version1.model version1.trace | field requests |
		head -n 1)" = 7000
	check results "$(vdisk simulate version1.model version1.trace | grep -c -- -vd)" = 18
}

through_the_tool_and_sysfs() {
	learned_drive
	check "size of the model" "$(wc -c <"$scratch/own")" -gt 4096
	cmp "$sys/vdisk/model" "$scratch/own"
	for how in tool sysfs; do
		mangle "$scratch/own" >"$scratch/mangled"
		vdisk load "$disk" version1.model
		if [ $how = tool ]; then
			vdisk load "$disk" "$scratch/mangled"
		else
			dd if="$scratch/mangled" of="$sys/vdisk/model" bs=1M status=none
		fi
		has_model "$scratch/own"
	done
}

# last_logged PATTERN: the kernel may log other things at any time.
last_logged() {
	line=$(dmesg | grep "vdisk: $disk: " | tail -n 1)
	echo "$line" | grep -q "$1" || fail "no '$1' in: $line"
}

# bad_model PATTERN SED_SCRIPT
bad_model() {
	sed "$2" version1.model >"$scratch/bad"
	says "$1" vdisk load "$disk" "$scratch/bad"
	refused dd if="$scratch/bad" of="$sys/vdisk/model" bs=1M
	last_logged "model: $1"
	has_model "$scratch/own"
}

bad_models_change_nothing() {
	learned_drive
	bad_model "line 27: the model is cut off" "\$d"
	sed 's/^rotational 1/rotational 0\ncrowding 0/' version1.model >"$scratch/bad"
	says "line .*crowding is only for" vdisk simulate "$scratch/bad" version1.trace
	bad_model "line 1: the format is version 2" '1s/1/2/'
	bad_model "line 1: not a vdisk model" '1s/.*/hello/'
	bad_model "line 3: wrong disk" 's/^sectors.*/sectors 99/'
	bad_model "line 4: wrong disk" 's/^rotational.*/rotational 0/'
	bad_model "line 6: depth must be a number from 1 to 256" 's/^depth.*/depth 0/'
	bad_model "line 7: depth is given twice" 's/^depth.*/&\n&/'
	bad_model "line 26: the model ends without 'turn_ns'" '/^turn_ns/d'
	bad_model "line 23: the column must be" 's/^miss 40/miss 145/'
	bad_model "line 28: there is text after" "\$s/.*/&\\nmore/"
	bad_model "line 3: a line has at most 1024" "3s/\$/$(seq -s '' 500)/"

	{ head -n 3 version1.model && yes '# padding' | head -c 9000000; } >"$scratch/bad"
	says "at most 8 MiB" vdisk load "$disk" "$scratch/bad"
	has_model "$scratch/own"
}

comments_may_follow_a_statement() {
	new_drive hdd-new --size 1G
	grep -v '^#' version1.model >"$scratch/plain"
	sed "s/\$/ # mine/; /^depth/s/ #/#/; /^budget/s/\$/$(seq -s '' 500)/" "$scratch/plain" |
		vdisk load "$disk" -
	has_model "$scratch/plain"
	# An id is taken as it is.
	sed '1a id #1#2 # mine' version1.model | vdisk simulate - version1.trace >/dev/null
	sed '1a id #1 2' version1.model >"$scratch/bad"
	says "'2' is a word too many" vdisk simulate "$scratch/bad" version1.trace
}

# write_padded BYTES TEXT: version1.model with no last newline in that many, and then TEXT.
write_padded() {
	{
		yes '' | head -c $(($1 + 1 - $(wc -c <version1.model)))
		printf "%s$2" "$(cat version1.model)"
	} >"$scratch/padded"
	dd if="$scratch/padded" of="$sys/vdisk/model" bs=4k status=none
}

# sysfs takes a page at a time, and does not say which is the last.
models_that_end_near_a_page_boundary() {
	new_drive hdd-new --size 1G
	grep -v '^#' version1.model >"$scratch/new"
	sed 's/^samples.*/samples 7/' "$scratch/new" >"$scratch/old"
	for bytes in 4095 4096 4097 8192; do
		for text in '' '\n# a comment\n' ' # a comment'; do
			vdisk load "$disk" "$scratch/old"
			write_padded $bytes "$text"
			has_model "$scratch/new"
		done
	done
}

bad_text_in_a_later_page_changes_nothing() {
	new_drive hdd-new --size 1G
	refused write_padded 4095 '\nmore'
	says "it has no model" vdisk save "$disk" -

	grep -v '^#' version1.model | sed 's/^samples.*/samples 7/' >"$scratch/old"
	vdisk load "$disk" "$scratch/old"
	for text in '\nmore' 'less' '\n#%5000s\nmore'; do
		for bytes in 4095 4096; do
			refused write_padded $bytes "$text"
			has_model "$scratch/old"
		done
	done
	last_logged "text after 'end'"

	# This write cannot fail, as more might follow.
	yes '' | head -c 4096 >"$scratch/cut"
	dd if="$scratch/cut" of="$sys/vdisk/model" bs=4k status=none
	cmp "$sys/vdisk/model" "$scratch/old"
	last_logged "was dropped"
}

another_disk_of_the_same_size() {
	new_scsi_disk
	echo 1 >"$sys/vdisk/enabled"
	vdisk save "$disk" "$scratch/own"
	vdisk load "$disk" "$scratch/own"
	sed -i '/^id /s/.$/x/' "$scratch/own"
	says "line 2: wrong disk" vdisk load "$disk" "$scratch/own"
}

# bad_trace PATTERN SED_SCRIPT
bad_trace() {
	sed "$2" version1.trace >"$scratch/bad"
	says "$1" vdisk simulate version1.model "$scratch/bad"
}

bad_traces() {
	bad_trace "line 13: the trace is cut off" "\$d"
	bad_trace "line 1: the format is version 2" '1s/1/2/'
	bad_trace "line 3: wrong disk" 's/^sectors.*/sectors 3000000/'
	bad_trace "line 10: wrong disk" 's/^W 500000/W 2097000/'
	bad_trace "line 7: expected 10 fields, found 9" '7s/ 0$//'
	bad_trace "line 8: unknown flag 'x'" '8s/Ra/Rx/'
	bad_trace "line 10: a request has at most 65536" 's/ 1024 / 65537 /'
	bad_trace "mq-deadline does not take nothing=8" 's/fifo_batch/nothing/'
	bad_trace "line 1: not a vdisk trace" '1s/.*/hello/'
}

# same_result CLEAN
same_result() {
	vdisk simulate version1.model "$1" >"$scratch/first"
	mangle "$1" | vdisk simulate version1.model - | cmp - "$scratch/first"
}

write_foreign_traces() {
	cat >"$scratch/blkparse" <<-END
		8,0 0 1 0.000000000 20 Q R 1000 + 8 [cat]
		8,0 0 2 0.000001000 20 G R 1000 + 8 [cat]
		8,0 0 3 0.000002000 20 P N [cat]
		8,0 0 4 0.500000000 0 C R 1000 + 8 [0]
		8,0 0 5 0.750000000 20 Q R 900000 + 8 [cat]
		8,0 0 6 0.750001000 20 Q FWS [cat]
		8,0 0 7 0.900000000 0 C R 900000 + 8 [0]
		CPU0 (sda):
		 Reads Queued: 2, 8KiB
	END
	cat >"$scratch/iolog" <<-END
		fio version 2 iolog
		/dev/sda add
		/dev/sda open
		/dev/sda read 512000 4096
		/dev/sda wait 250000 0
		/dev/sda read 460800000 4096
		/dev/sda close
	END
	printf 'R x 10 8 9000.5 100\nW x 5000 8 300 100\nR x 18 8 200 5\nR x 900 4 7000 1\n' \
		>"$scratch/timings"
}

# Both hold two reads, with 250 ms of thought between them.
foreign_traces() {
	write_foreign_traces
	same_result version1.trace
	for kind in blkparse iolog; do
		between "$kind" "$(predicted_ms version1.model "$scratch/$kind" none)" 260 275
		same_result "$scratch/$kind"
	done
}

validate() {
	write_foreign_traces
	vdisk validate --sectors 9000 --per-request "$scratch/timings" >"$scratch/first"
	check lines "$(grep -c '^[0-9.]* [0-9.]*$' "$scratch/first")" = 4
	mangle "$scratch/timings" | vdisk validate --sectors 9000 --per-request - |
		cmp - "$scratch/first"
	says "line 2: wrong disk" vdisk validate --sectors 100 "$scratch/timings"
	says "needs --sectors" vdisk validate "$scratch/timings"

	# A drive that always takes 5 ms has to be predicted exactly, but for a first read
	# close to another. The model takes that for a hit, and is off by 0.5% for each.
	seq 400 | awk '{ print "R x", $1 * $1 * 1009 % 999983, 8, 5000, 100 }' >"$scratch/even"
	between "error per request, in 1/1000 %" "$(vdisk validate --json --sectors 1000000 \
		"$scratch/even" | field request_error_pct)" 0 750
}

# fuzz SAMPLE COMMAND...
fuzz() {
	sample=$1 rounds=${VDISK_FUZZ_ROUNDS:-80}
	shift
	refusals=$(./fuzz "${VDISK_FUZZ_SEED:-1}" "$rounds" "$sample" "$scratch/mutant" "$@")
	between "${sample##*/} refused" "$refusals" 1 $((rounds - 1))
}

fuzzed_files() {
	write_foreign_traces
	fuzz version1.model vdisk simulate --scheduler bfq "$scratch/mutant" version1.trace
	fuzz version1.trace vdisk simulate --scheduler cfq version1.model "$scratch/mutant"
	for kind in blkparse iolog; do
		fuzz "$scratch/$kind" vdisk simulate --scheduler none version1.model "$scratch/mutant"
	done
	fuzz "$scratch/timings" vdisk validate --sectors 9000 "$scratch/mutant"
}

run_cases old_files_open_whole through_the_tool_and_sysfs bad_models_change_nothing \
	comments_may_follow_a_statement models_that_end_near_a_page_boundary \
	bad_text_in_a_later_page_changes_nothing \
	another_disk_of_the_same_size bad_traces foreign_traces validate fuzzed_files
