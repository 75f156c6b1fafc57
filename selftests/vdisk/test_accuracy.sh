#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The model against the test drive, and the variants against the real schedulers.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

# within WHAT VALUE WANTED PERCENT
within() {
	between "$1 (wanted $3)" "$2" $(($3 * (100 - $4) / 100)) $(($3 * (100 + $4) / 100))
}

fits() {
	new_drive "$1" --size 128G
	echo 1 >"$sys/vdisk/enabled"
	io read 1 4096 600 random
	[ "${1%-*}" != hdd ] || check samples "$(count samples)" = 600
	io read 16 4096 1000 random
	io read 1 65536 500 0+64
	io read 1 8192 1000 900000+-8
	within predicted_us "$(count predicted_us)" "$(count measured_us)" 3

	# The model does not foresee that a write cache fills up, but has to follow.
	io write 4 16384 2000 random
	predicted=$(count predicted_us) measured=$(count measured_us)
	io write 4 16384 2000 random
	within "predicted_us of writes" $(($(count predicted_us) - predicted)) \
		$(($(count measured_us) - measured)) 3
}

# probes PROFILE SEGMENTS AHEAD_KB
probes() {
	new_drive "$1" --size 128G --segments "$2" --ahead "$3K"
	vdisk --json probe "$disk" >"$scratch/found"
	within segments "$(field segments <"$scratch/found")" $(($2 * 1000)) 10
	within sequential "$(field sequential_kb <"$scratch/found")" $(($3 * 1000)) 10
	within random "$(field random_kb <"$scratch/found")" $(($3 * 1000)) 10
	grep -q '^probed 1' "$sys/vdisk/model"
}

# foretells MODEL PERCENT DEPTH BYTES COUNT PATTERN: the time of such reads on this disk.
foretells() {
	model=$1 percent=$2
	shift 2
	vdisk record "$disk" "$scratch/trace" -- ../testdrive/measure "$dev" read "$@" >"$scratch/us"
	within "predicted ms of $*" "$(predicted_ms "$model" "$scratch/trace" mq-deadline)" \
		$(($(head -n 1 "$scratch/us") * $3 / 1000)) "$percent"
}

# The model is saved before it has seen any of the work.
training_is_enough() {
	new_drive hdd-new --size 128G
	vdisk train "$disk" >/dev/null
	vdisk save "$disk" /tmp/vdisk.model
	check segments "$(sed -n 's/^segments //p' /tmp/vdisk.model)" = 48
	foretells /tmp/vdisk.model 30 1 8192 2000 900000+-8
	foretells /tmp/vdisk.model 30 1 4096 2000 2000000+12
}

several_arms() {
	new_drive array --size 128G
	echo 1 >"$sys/vdisk/enabled"
	io read 16 4096 300 random
	io read 1 4096 400 random
	io read 16 4096 600 random
	vdisk save "$disk" "$scratch/model"
	foretells "$scratch/model" 30 1 4096 201 random
	foretells "$scratch/model" 30 12 4096 401 random
	real=$(head -n 1 "$scratch/us")
	new_twin "$scratch/model"
	within "us on the twin" "$(../testdrive/measure "$dev" read 12 4096 401 random)" "$real" 30
}

# Readers of several kinds at once, on the disk $1. Prints milliseconds.
mix() {
	began=$(cut -d ' ' -f 1 /proc/uptime)
	for n in 1 2 3; do
		../testdrive/measure "$1" read 1 4096 700 $((n * 9000000))+12 &
		../testdrive/measure "$1" read 1 4096 $((300 + n)) random &
	done
	../testdrive/measure "$1" read 2 131072 400 50000000+128 &
	wait
	awk -v began="$began" '{ printf "%.0f\n", ($1 - began) * 1000 }' /proc/uptime >"$scratch/ms"
}

# The recording is made on the twin under mq-deadline, whatever is predicted.
variant_agrees() {
	if [ ! -e /tmp/vdisk.trace ]; then
		new_drive hdd-new --size 128G
		if [ -e /tmp/vdisk.model ]; then
			sed '/^id /d' /tmp/vdisk.model | vdisk load "$disk" -
			echo 1 >"$sys/vdisk/enabled"
		else
			vdisk train "$disk" >/dev/null
		fi
		mix "$dev" >/dev/null
		vdisk save "$disk" /tmp/vdisk.model
		new_twin /tmp/vdisk.model
		vdisk record "$disk" /tmp/vdisk.trace &
		recorder=$!
		sleep 0.1
		(mix "$dev") >/dev/null
		kill $recorder
		wait $recorder
	fi

	new_twin /tmp/vdisk.model
	echo "$1" >"$sys/queue/scheduler"
	mix "$dev" >/dev/null
	within "predicted ms" "$(predicted_ms /tmp/vdisk.model /tmp/vdisk.trace "$1")" \
		"$(cat "$scratch/ms")" 5
}

needs_virtual_time
run_cases "fits hdd-new" "fits hdd-old" "fits ssd" "fits cloud" "probes hdd-new 37 300" \
	"probes hdd-old 11 64" "probes hdd-new 100 1500" training_is_enough several_arms \
	"variant_agrees none" "variant_agrees mq-deadline" "variant_agrees kyber" \
	"variant_agrees bfq" "variant_agrees cfq" "variant_agrees anticipatory"
