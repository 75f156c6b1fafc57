# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the lists come from scripts/bench
# Running the benchmark's rows, and its measurements of vdisk and of overhead.

# on_platter PROCESSES COMMAND: once the kernel has finished its start-up chores.
on_platter() {
	guest_run --icount --memory $((1024 + 128 * $1)) --timeout 7200 --platter "$platter" \
		--add "$run/programs" "cd /selftests/blkbench; sleep 3; $2"
}

# each_row MEASURE PRINT ROW...: a boot for each row. Emulated ones run side by side,
# as the host's load does not move the guest's clock.
each_row() {
	local rows=("${@:3}") pids=() next=0 width=1 i

	[[ -n $real_disk ]] || width=$(nproc)
	say "Measuring ${#rows[@]} rows (${real_disk:-emulated})"
	for i in "${!rows[@]}"; do
		# Rows are printed in order, but a long one must not leave the other cores idle.
		while ((next <= i)) || kill -0 "${pids[i]}" 2>/dev/null; do
			if ((next < ${#rows[@]} && $(jobs -pr | wc -l) < width)); then
				# shellcheck disable=SC2086 # a row is several words
				"$1" ${rows[next]} >"$run/row$next" 2>&1 &
				pids[next++]=$!
			else
				sleep 0.2
			fi
		done
		wait "${pids[i]}" || { cat "$run/row$i" >&2 && die "failed: ${rows[i]}"; }
		"$2" "$run/row$i"
	done
}

# Sets $cells to each "DRIVE WORKLOAD PROCESSES".
list_cells() {
	local drive workload count

	cells=()
	for drive in "${drives[@]}"; do
		for workload in "${workloads[@]}"; do
			for count in "${processes[@]}"; do
				cells+=("$drive $workload $count")
			done
		done
	done
}

fit_row() {
	on_platter "$2" "./fit.sh $* ${workloads[*]}"
}

fit_print() {
	awk '{ printf "%-13s %3d %9d %10.2f %10.2f %+6.2f%%\n", $1, $2, $3, $4 / 1e6, $5 / 1e6,
		100 * ($4 / $5 - 1) }' "$1"
}

measure_fit() {
	local rows=() count

	for count in "${processes[@]}"; do
		rows+=("${drives[@]/%/ $count}")
	done
	printf '%-13s %3s %9s %10s %10s %7s\n' drive x requests predicted measured error
	each_row fit_row fit_print "${rows[@]}"
}

predict_row() {
	on_platter "$3" "./predict.sh $* $runs"
}

# Also notes each error, and what the predicted winner loses against the true one.
predict_print() {
	awk -v errors="$run/errors" -v losses="$run/losses" '
		NR == 1 || $5 < least { least = $5; chosen = $6 }
		NR == 1 || $6 < best { best = $6 }
		{
			error = 100 * ($5 / $6 - 1)
			printf "%-13s %-12s %3d  %-12s %9.2f %9.2f %+5.0f%%\n", $1, $2, $3, $4, $5, $6, error
			print (error < 0 ? -error : error) >>errors
		}
		END { print 100 * (chosen / best - 1) >>losses }' "$1"
}

measure_predict() {
	list_cells
	printf '%-13s %-12s %3s  %-12s %9s %9s %6s\n' drive workload x scheduler predicted real error
	each_row predict_row predict_print "${cells[@]}"
	awk '{ good += $1 <= 5 } END { printf "The predicted winner is within 5%% of the best in %d of %d cases.\n", good, NR }' \
		"$run/losses"
	sort -g "$run/errors" |
		awk '{ e[NR] = $1 } END { printf "The median error is %.1f%%.\n", (e[int((NR + 1) / 2)] + e[int(NR / 2) + 1]) / 2 }'
}

# null_cost FLAVOUR KERNEL_OPTIONS [OPERATIONS]
null_cost() {
	guest_run --flavour "$1" --icount --append "null_blk.irqmode=0 $2" \
		"for op in ${3:-read write}; do /selftests/blkbench/iocost /dev/nullb0 \$op; done" | xargs
}

measure_overhead() {
	echo "Guest nanoseconds for a 4 KiB read and write on null_blk (emulated):"
	{
		echo "$(null_cost guest '') built in, off"
		echo "$(null_cost plain '') features not built"
		echo "$(null_cost guest vdisk.disks=nullb0) vdisk learning"
		echo "$(null_cost guest dads.disks=nullb0) DADS"
		echo "$(null_cost guest redcap.disks=nullb0) REDCAP"
		echo "$(null_cost guest "$(echo {redcap,vdisk,dads}.disks=nullb0)") all three"
	} | awk 'NR == 1 { r = $1; w = $2 }
		{ printf "%8.1f %+6.2f%% %8.1f %+6.2f%% ", $1, 100 * ($1 / r - 1), $2, 100 * ($2 / w - 1)
		  $1 = $2 = ""; print }'
	null_cost guest "redcap.disks=nullb0 redcap.mode=on" "scan read" |
		awk '{ printf "With redcap.mode=on: %.1f in a scan, which hits, and %.1f for a miss.\n", $1, $2 }'
}

replay_row() {
	on_platter 1 "./replay.sh $1"
}

replay_print() {
	awk '{ printf "%-13s %8d %4d %8.3f %10.0f\n", $1, $2, $3, $4, $2 / $4 }' "$1"
}

measure_replay() {
	printf '%-13s %8s %4s %8s %10s\n' drive requests x seconds requests/s
	each_row replay_row replay_print "${drives[@]}"
}
