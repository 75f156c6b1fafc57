# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the lists come from scripts/bench
# The benchmark proper: each setup against the first, cell by cell.
# A row is "FILE_SYSTEM DRIVE WORKLOAD PROCESSES RUNS SETUP...".

# Each row's options for guest_run, a line each.
declare -A options_of

# run_row ROW
run_row() {
	local cell=${*:2:3} commands=() command options setup i

	for ((i = 0; i < $5; i++)); do
		for setup in "${@:6}"; do
			commands+=("./cell.sh $cell $setup $((360 * i / $5))")
		done
	done
	if [[ -z $real_disk ]]; then
		mapfile -t options <<<"${options_of[$*]}"
		# The pause lets the kernel finish its start-up chores.
		guest_run "${options[@]}" \
			"cd /selftests/blkbench; sleep 3$(printf ' && %s' "${commands[@]}")"
		return
	fi
	# A real disk cannot be made anew, so the kernel is.
	for command in "${commands[@]}"; do
		guest_run --memory "$(cell_memory "$3")" --timeout 7200 "${real_options[@]}" \
			--add "$run/programs" "cd /selftests/blkbench; $command" || return
	done
}

# A row is kept under all that its result depends on.
setups_row() {
	local kept

	kept=$out/cells/$(sha256sum <<<"$stamp $*" | cut -c 1-8)-$1-$2-$3-$4
	if [[ ! -f $kept ]]; then
		run_row "$@" >"$kept.new" || { cat "$kept.new" && return 1; }
		mv "$kept.new" "$kept"
	fi
	sed "s/^/$1 /" "$kept" | report_means $(($# - 5))
}

setups_print() {
	tee -a "$run/results" <"$1" | report_table
}

# add_row ROW: to $rows, once, and with its disk image made.
add_row() {
	local job=${3%%+*}

	if [[ $job =~ ^($trace_jobs)$ && ! -f $traces/$job-slice.csv ]]; then
		say "Skipping $3 on $2: $traces/$job-slice.csv is absent"
		return
	fi
	[[ ! $job =~ ^($single_jobs)$ ]] || set -- "${@:1:3}" 1 "${@:5}"
	[[ ! ${options_of[$*]+listed} ]] || return 0
	rows+=("$*")
	options_of[$*]=
	[[ -z $real_disk ]] || return 0
	# Outside the grid, one image serves every number of processes.
	cell_prepare "$3" $(($4 > most_processes ? $4 : most_processes)) "$1"
	options_of[$*]=$(printf '%s\n' "${cell_options[@]}")
}

add_grid_rows() {
	local lines line drive workload count its_runs its_setups

	mapfile -t lines < <(clean_lines "$grid")
	for line in "${lines[@]}"; do
		read -r drive workload count its_runs its_setups <<<"$line"
		[[ "$drive $workload $count $its_runs $its_setups" =~ \
			^($all_drives)\ ($cell_workloads)(\ [1-9][0-9]?){2}(\ [a-z0-9_/=+-]+)+$ ]] ||
			die "$grid: bad line: $line"
		# shellcheck disable=SC2048,SC2086 # several setups
		add_row ext4 "$drive" "$workload" "$count" "${runs:-$its_runs}" ${setups[*]:-$its_setups}
	done
}

add_listed_rows() {
	local fs cell

	((${#setups[@]})) || setups=(stock redcap)
	list_cells
	for fs in "${filesystems[@]}"; do
		for cell in "${cells[@]}"; do
			# shellcheck disable=SC2086 # a cell is several words
			add_row "$fs" $cell "$runs" "${setups[@]}"
		done
	done
}

measure_setups() {
	local rows=()

	out=${out:-$run}
	mkdir -p "$out/cells"
	stamp=$({ series_patches | xargs cat "$repo"/selftests/{blkbench,testdrive}/* &&
		echo "$work $((most_processes > 8)) $with_programs $real_disk"; } | sha256sum)

	if [[ -n $grid ]]; then add_grid_rows; else add_listed_rows; fi
	((${#rows[@]})) || return 0
	report_heading
	each_row setups_row setups_print "${rows[@]}"
	say "$(awk '$17 { n++ } END { print n + 0 }' "$run/results") slower than their first setup"
	[[ $out == "$run" ]] || { report_write "$run/results" "$out" && say "The results are in $out"; }
}
