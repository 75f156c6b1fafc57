# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the lists come from scripts/bench
# What scripts/advise makes of a job's blktrace, against running it with both layers on.

# advise_row ROW: its cell, the predicted and the measured ratio, and whether the
# advice says that the recording cannot tell.
advise_row() {
	local cell=${*:2:3} folder options stock ours key=ratio

	folder=$(mktemp -d "$run/advise.XXXXXX")
	truncate -s 2G "$folder/tar"
	mapfile -t options <<<"${options_of[$*]}"
	guest_run "${options[@]}" --program blktrace:blktrace --drive "virtio:$folder/tar" \
		"cd /selftests/blkbench; sleep 3; RECORD=/tmp/recording ./cell.sh $cell stock 0 &&
		tar -C /tmp/recording -cf /dev/vda . && sync && rm -r /tmp/recording &&
		./cell.sh $cell redcap+dads 0" >"$folder/times" || return
	{ read -r _ _ _ _ stock _ && read -r _ _ _ _ ours _; } <"$folder/times"
	tar -C "$folder" -xmf "$folder/tar" --no-same-owner
	"$repo/scripts/advise" --json --kernel "$origin" --memory "$(cell_memory "$3")" \
		"$folder/job.blktrace.0" >"$folder/advice" 2>"$folder/log" ||
		{ cat "$folder/log" && return 1; }

	[[ ! ${3%%+*} =~ ^($trace_jobs)$ ]] || key=read_ratio
	echo "$cell $(grep -oP -m 1 "\"$key\": \K[0-9.]+" "$folder/advice")" \
		"$(awk "BEGIN { print $ours / $stock }")" \
		"$(grep -oP '"large_reads_unknown": \K\w+' "$folder/advice")"
	rm -r "$folder"
}

advise_print() {
	tee -a "$run/results" <"$1" | awk '{ printf "%-10s %-20s %3d %9.2f %9.2f  %s\n", $1, $2, $3,
		$4, $5, $6 == "true" ? "no large reads" : "" }'
}

measure_advise() {
	local rows=()

	need blktrace:blktrace
	if [[ -n $grid ]]; then add_grid_rows; else add_listed_rows; fi
	printf '%-10s %-20s %3s %9s %9s\n' drive workload x predicted measured
	each_row advise_row advise_print "${rows[@]}"
	awk '{ near += $4 - $5 <= 0.1 && $5 - $4 <= 0.1; vain += $4 < 0.9 && $5 > 0.97 && $6 != "true" }
		END { printf "%d of %d are within 0.10. %d promise a gain where there is none.\n",
			near, NR, vain }' "$run/results"
}
