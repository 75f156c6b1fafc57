# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the lists come from scripts/bench
# The benchmark proper: each setup against the first, cell by cell.

# run_cell FILE_SYSTEM DRIVE WORKLOAD PROCESSES
run_cell() {
	local setup

	if [[ -z $real_disk ]]; then
		# shellcheck disable=SC2034 # for on_platter
		platter=$(platter_path "$most_processes" "$1")
		on_platter "$4" "for run in \$(seq $runs); do for setup in ${setups[*]}; do
			./cell.sh ${*:2} \$setup || exit; done; done"
		return
	fi
	# A real disk cannot be made anew, so the kernel is.
	for _ in $(seq "$runs"); do
		for setup in "${setups[@]}"; do
			guest_run --memory $((1024 + 128 * $4)) --timeout 7200 "${real_options[@]}" \
				--add "$run/programs" "cd /selftests/blkbench; ./cell.sh ${*:2} $setup"
		done
	done
}

# A cell is kept under all that its result depends on.
setups_row() {
	local kept

	kept=$out/cells/$stamp-$(tr ' ' - <<<"$*")
	if [[ ! -f $kept ]]; then
		run_cell "$@" >"$kept.new" || { cat "$kept.new" && return 1; }
		mv "$kept.new" "$kept"
	fi
	sed "s/^/$1 /" "$kept"
}

setups_print() {
	awk -v n=${#setups[@]} -v runs="$runs" '
		{
			i = (NR - 1) % n
			name[i] = $5; time[i] += $6 / runs; hits[i] += $7 / runs; waste[i] += $8 / runs
		}
		END {
			for (i = 0; i < n; i++)
				print $2, $1, $3, $4, name[i], time[i], time[i] / time[0], hits[i], waste[i]
		}' "$1" | tee -a "$run/results" |
		awk '{ printf "%-13s %-9s %-12s %3d  %9.2f %6.3f %4.0f%%  %s\n",
			$1, $2, $3, $4, $6, $7, $8, $5 }'
}

measure_setups() {
	local rows=() fs

	((${#setups[@]})) || setups=(stock redcap)
	out=${out:-$run}
	mkdir -p "$out/cells"
	stamp=$({ series_patches | xargs cat "$repo"/selftests/{blkbench,testdrive}/* &&
		echo "$work ${setups[*]} $runs $((most_processes > 8)) $with_programs $real_disk"; } |
		sha256sum | cut -c 1-8)

	list_cells
	for fs in "${filesystems[@]}"; do
		rows+=("${cells[@]/#/$fs }")
	done
	printf '%-13s %-9s %-12s %3s  %9s %6s %5s  %s\n' drive fs workload x seconds ratio hits setup
	each_row setups_row setups_print "${rows[@]}"
	[[ $out == "$run" ]] || { report_write "$run/results" "$out" && say "The results are in $out"; }
}
