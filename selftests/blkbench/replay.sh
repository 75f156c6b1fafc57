#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# replay.sh DRIVE: train a model, and time replays of growing traces on it.

. ./lib.sh

attach "$1"
vdisk train "$disk" >/dev/null
vdisk save "$disk" /tmp/model
for size in "50000 8" "500000 8" "50000 80" "50000 800"; do
	# shellcheck disable=SC2086 # two numbers
	seconds=$(./replay /tmp/model $size)
	echo "$1 $size $seconds"
done
