# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the lists come from scripts/bench
# The benchmark's measurement of DULO.

# dulo_row FILE_SYSTEM DRIVE WORKLOAD LRU: a boot each for off and on, as reclaim
# remembers. The memory leaves about 400 MiB for the page cache.
dulo_row() {
	local on results=()

	for on in 0 1; do
		results+=("$(guest_run --icount --memory 480 --timeout 7200 \
			--platter "$(platter_path 8 "$1")" \
			"cd /selftests/blkbench; sleep 3; ./dulo.sh ${*:2} $on")") ||
			{ echo "${results[*]}" && return 1; }
	done
	echo "$* ${results[*]}"
}

dulo_print() {
	awk '{ printf "%-13s %-9s %-12s %-7s %8.2f %8.2f %6.3f %8d %6d\n",
		$2, $1, $3, $4, $5, $8, $8 / $5, $9, $10 }' "$1"
}

measure_dulo() {
	local rows=() fs drive workload

	for fs in "${filesystems[@]}"; do
		for drive in "${drives[@]}"; do
			for workload in "${workloads[@]}"; do
				rows+=("$fs $drive $workload "{classic,mglru})
			done
		done
	done
	printf '%-13s %-9s %-12s %-7s %8s %8s %6s %8s %6s\n' \
		drive fs workload LRU off on ratio spared KiB
	each_row dulo_row dulo_print "${rows[@]}"
}
