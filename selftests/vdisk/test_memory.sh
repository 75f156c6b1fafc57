#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# A replay that needs more memory than there is fails, and harms nobody.
# flavours: guest
# guest: --cpus 1 --memory 160

# shellcheck source=selftests/vdisk/lib.sh
. ./lib.sh

# crowd TASKS: a read from each, all at once. bfq keeps over 2 KiB for a task.
crowd() {
	{
		printf 'vdisk-trace 1\nsectors 2097152\n'
		seq "$1" | sed 's/.*/R &0 8 0 1000 0 & 0 0 0/'
		echo end
	} >"$scratch/trace"
}

simulate() {
	vdisk simulate --scheduler bfq version1.model "$scratch/trace"
}

in_group() (
	echo 0 >"$group/cgroup.procs"
	"$@"
)

kills() {
	sed -n 's/^oom_kill //p' /proc/vmstat
}

the_cgroup_pays() {
	use_controller memory
	group=/sys/fs/cgroup/vdisk-test
	mkdir $group
	defer "eventually rmdir $group"
	echo 12M >$group/memory.max
	echo 0 >$group/memory.swap.max || true
	before=$(kills)

	crowd 8000
	says "not enough memory to replay 8000 requests under bfq" in_group simulate
	check "tasks killed" "$(kills)" = "$before"

	# With the cgroup full of page cache, the result is that of no limit.
	crowd 500
	new_drive ram --size 16M
	exec 3<"$dev"
	in_group dd if="$dev" of=/dev/null bs=64k status=none
	check result "$(in_group simulate)" = "$(simulate)"
}

the_machine_runs_out() {
	own_machine
	crowd $(($(awk '$1 == "MemTotal:" { print $2 }' /proc/meminfo) / 2))
	before=$(kills)
	says "not enough memory to replay" simulate
	check "tasks killed" "$(kills)" = "$before"
}

run_cases the_cgroup_pays the_machine_runs_out
