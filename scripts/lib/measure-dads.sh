# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # the lists come from scripts/bench
# The benchmark's measurements of DADS.

schedulers=(none mq-deadline kyber bfq cfq anticipatory)

in_a_row_row() {
	echo "$* $(on_platter "$2" "./row.sh $* ${workloads[*]}")"
}

in_a_row_print() {
	tee -a "$run/table" <"$1" | awk '{
		printf "%-8s %3d %-18s %3d %5.2f%%", $1, $2, $3, $4, $5
		for (i = 6; i <= NF; i++) { printf " %7.2f", $i; sum += $i }
		printf " = %7.2f\n", sum }'
}

in_a_row_summary() {
	awk '{ sum = 0; for (i = 6; i <= NF; i++) sum += $i }
		$3 ~ /dads/ { dads[++n] = sum; name[n] = $3; next }
		{ for (i = 6; i <= NF; i++) if (!(i in best) || $i < best[i]) best[i] = $i }
		!single || sum < single { single = sum }
		END {
			for (i in best) phases += best[i]
			for (i = 1; i <= n && single; i++)
				printf "  %-18s %.3f of the best for each workload, %.3f of the best for all\n",
					name[i], dads[i] / phases, dads[i] / single
		}' "$run/table"
}

measure_in_a_row() {
	local drive count

	((${#setups[@]})) || setups=("${schedulers[@]}" "${schedulers[@]/%/+dads}")
	echo "drive, processes, setup, switches, DADS's share of the CPU, seconds: ${workloads[*]}"
	for drive in "${drives[@]}"; do
		for count in "${processes[@]}"; do
			: >"$run/table"
			each_row in_a_row_row in_a_row_print "${setups[@]/#/$drive $count }"
			in_a_row_summary
		done
	done
}

reaction_row() {
	on_platter 1 "for seconds in 10 25 60; do ./react.sh $* \$seconds || exit; done"
}

reaction_print() {
	awk '{ printf "%-8s %-7s %-7s %4d  %-12s %-12s %5s\n", $1, $2, $3, $4, $5, $6, $7 }' "$1"
}

measure_reaction() {
	printf '%-8s %-7s %-7s %4s  %-12s %-12s %5s\n' drive before after at from to seconds
	each_row reaction_row reaction_print "${drives[@]/%/ random stride}" \
		"${drives[@]/%/ leap stride}" "${drives[@]/%/ random fork}"
}

latency_row() {
	on_platter 8 "for setup in ${schedulers[*]} dads/objective=latency+dads; do
		./latency.sh $* \$setup || exit; done"
}

latency_print() {
	awk '{ printf "%-8s %-16s %8.1f %9.1f %7.1f %6d%%  %s\n", $1, $2, $4, $5, $6, $7, $3 }' "$1"
}

media_row() {
	on_platter 8 "for setup in stock cfq anticipatory redcap redcap+cfq redcap+anticipatory \
		redcap+dads; do
		./media.sh $* \$setup || exit; done"
}

media_print() {
	awk '{ printf "%-8s %-16s %8.1f %9.2f %7.1f  %s\n", $1, $2, $4, $5, $6, $3 }' "$1"
}

measure_latency() {
	printf '%-8s %-16s %8s %9s %7s %7s  %s\n' drive streams p99-ms after-3-s MiB/s kept setup
	each_row latency_row latency_print "${drives[@]/%/ stream}" \
		"${drives[@]/%/ buffered-stream}"
	printf '\n%-8s %-16s %8s %9s %7s  %s\n' drive media-beside p99-ms MiB/s seconds setup
	bring tar:tar
	each_row media_row media_print "${drives[@]/%/ tree}" "${drives[@]/%/ tar}"
}
