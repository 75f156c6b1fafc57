# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the lists come from scripts/bench
# The benchmark's measurements of dm-writecache, and of SSD caches and RAID.

# writecache_row DRIVE WORKLOAD HIGH/LOW
writecache_row() {
	local setup options

	for setup in "${setups[@]}"; do
		options="high_watermark ${3%/*} low_watermark ${3#*/} cleaning_policy ${setup//[+=]/ }"
		printf '%s ' "$@" "$setup"
		guest_run --icount --timeout 7200 --platter "$run/blank" --traces \
			"cd /selftests/blkbench; sleep 3; ./writecache.sh $1 $2 $options" || return
	done
}

writecache_print() {
	awk 'NR == 1 { first = $5 }
		{ printf "%-8s %-9s %-7s %8.2f %6.3f %8.2f %7d %7d %10d %6d  %s\n",
			$1, $2, $3, $5, $5 / first, $6, $7, $8, $9, $10, $4 }' "$1"
}

measure_writecache() {
	local rows=() drive workload

	((${#setups[@]})) || setups=(lru lru+pause_writeback=0 stf lst stack)
	truncate -s 128G "$run/blank"
	for drive in "${drives[@]}"; do
		for workload in "${workloads[@]}"; do
			if [[ $workload == trace && ! -f $traces/hplajw-disk0.csv ]]; then
				say "Skipping the trace: $traces has no hplajw-disk0.csv"
			else
				rows+=("${watermarks[@]/#/$drive $workload }")
			fi
		done
	done
	printf '%-8s %-9s %-7s %8s %6s %8s %7s %7s %10s %6s  %s\n' \
		drive workload marks seconds ratio emptied writes stalls overwrites hot policy
	each_row writecache_row writecache_print "${rows[@]}"
}

# compare_row DRIVE STACK WORKLOAD
compare_row() {
	local setup

	for setup in "${setups[@]}"; do
		printf '%s ' "$@" "$setup"
		guest_run --icount --memory 2048 --timeout 7200 --platter "$platter" \
			--program fio:fio --program mdadm:mdadm --program make-bcache:bcache-tools \
			"cd /selftests/blkbench; sleep 3; ./compare.sh $* $setup" || return
	done
}

compare_print() {
	awk 'NR == 1 { cold = $5; warm = $6 }
		{ printf "%-8s %-9s %-12s %8.2f %6.3f %8.2f %6.3f  %s\n",
			$1, $2, $3, $5, $5 / cold, $6, $6 / warm, $4 }' "$1"
}

measure_compare() {
	local rows=() drive workload

	((${#setups[@]})) || setups=(stock redcap+dads)
	need fio:fio mdadm:mdadm make-bcache:bcache-tools
	for drive in "${drives[@]}"; do
		for workload in "${workloads[@]}"; do
			rows+=("$drive "{disk,raid0,raid10,bcache,dm-cache}" $workload")
		done
	done
	printf '%-8s %-9s %-12s %8s %6s %8s %6s  %s\n' drive stack workload cold ratio warmed ratio setup
	each_row compare_row compare_print "${rows[@]}"
}
