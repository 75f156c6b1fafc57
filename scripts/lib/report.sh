# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The benchmark's results as JSON and as charts. Each reads lines of
# "DRIVE FILE_SYSTEM WORKLOAD PROCESSES SETUP SECONDS RATIO HIT_PCT WASTED_KB
# LEAST MOST BUSY_SECONDS SAVED_MS SPENT_MS PREFETCHED_MIB P99_MS SLOWER", where "-"
# is a figure that the cell does not have.

# report_means SETUPS: those lines, from a row's runs. The input is cell.sh's lines,
# each after the file system's name, with that many setups taking turns.
report_means() {
	awk -v n="$1" '
		function mean(i, column) {
			return (i, column) in absent ? "-" : sum[i, column] / (NR / n)
		}
		{
			i = (NR - 1) % n
			cell = $2 " " $1 " " $3 " " $4
			rotates = $2 !~ /^(ssd|cloud)/
			name[i] = $5
			for (column = 6; column <= 13; column++) {
				sum[i, column] += $column
				if ($column == "-")
					absent[i, column]
			}
			if (NR <= n || $6 < least[i]) least[i] = $6
			if (NR <= n || $6 > most[i]) most[i] = $6
		}
		END {
			for (i = 0; i < n; i++) {
				if (mean(i, 13) != "-")
					slower = mean(i, 13) > mean(0, 13) + 25
				else
					slower = mean(i, 6) > 1.03 * mean(0, 6) + 0.3 * rotates
				print cell, name[i], mean(i, 6), mean(i, 6) / mean(0, 6), mean(i, 7),
					mean(i, 8), least[i], most[i], mean(i, 9), mean(i, 10),
					mean(i, 11), mean(i, 12), mean(i, 13), slower
			}
		}'
}

report_heading() {
	printf '%-13s %-9s %-20s %3s  %9s %6s %5s %6s %8s %8s %8s %8s %6s  %s\n' drive fs workload x \
		seconds ratio hits spread busy_s saved_ms spent_ms pref_MiB p99_ms setup
}

report_table() {
	awk '
		function shown(value, format) {
			return value == "-" ? value : sprintf(format, value)
		}
		{
			printf "%-13s %-9s %-20s %3d  %9.2f %6.3f %4.0f%% %5.1f%% ",
				$1, $2, $3, $4, $6, $7, $8, 100 * ($11 - $10) / $6
			printf "%8s %8s %8s %8s %6s  %s%s\n", shown($12, "%.2f"), shown($13, "%.0f"),
				shown($14, "%.0f"), shown($15, "%.0f"), shown($16, "%.0f"), $5,
				($17 ? "  slower" : "")
		}'
}

report_json() {
	awk 'BEGIN {
			print "["
			split("seconds_min seconds_max busy_seconds saved_ms spent_ms " \
				"prefetched_mib bystander_p99_ms", more)
		}
		{
			printf "%s  {\"drive\": \"%s\", \"emulated\": %s, \"filesystem\": \"%s\", ",
				(NR > 1 ? ",\n" : ""), $1, ($1 == "disk" ? "false" : "true"), $2
			printf "\"workload\": \"%s\", \"processes\": %d, \"setup\": \"%s\", ", $3, $4, $5
			printf "\"seconds\": %.4f, \"ratio\": %.3f, \"hit_pct\": %d, \"wasted_kb\": %d, ",
				$6, $7, $8, $9
			for (i = 1; i in more; i++)
				printf "\"%s\": %s, ", more[i], ($(9 + i) == "-" ? "null" : $(9 + i))
			printf "\"slower\": %s}", ($17 ? "true" : "false")
		}
		END { print "\n]" }'
}

# report_chart DRIVE FILE_SYSTEM: a bar for each setup's ratio, by workload.
report_chart() {
	awk -v drive="$1" -v fs="$2" '
		function text(x, y, words, more) {
			return sprintf("<text x=\"%d\" y=\"%d\"%s>%s</text>\n", x, y, more, words)
		}
		BEGIN {
			split("#8a8a8a #0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00", colour)
			left = 190; unit = 260; y = 36
		}
		$1 != drive || $2 != fs { next }
		!($5 in nth) { nth[$5] = setups++ }
		$3 " " $4 != cell {
			cell = $3 " " $4
			y += 8
			body = body text(left - 8, y + 11, $3 " x " $4, " text-anchor=\"end\"")
		}
		{
			width = unit * ($7 < 1.5 ? $7 : 1.5)
			body = body sprintf("<rect x=\"%d\" y=\"%d\" width=\"%.1f\" height=\"13\" fill=\"%s\"/>\n",
				left, y, width, colour[nth[$5] % 7 + 1])
			body = body text(left + width + 5, y + 11, sprintf("%.2f %s", $7, $5), "")
			y += 15
		}
		END {
			printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"800\" height=\"%d\"", y + 12
			print " font-family=\"sans-serif\" font-size=\"12\">"
			print "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>"
			printf "%s", text(12, 22, "Time as a ratio to the first setup, on " \
				(drive == "disk" ? "a real disk" : "an emulated " drive) " with " fs,
				" font-size=\"14\" font-weight=\"bold\"")
			print body "</svg>"
		}'
}

# report_write RESULTS FOLDER
report_write() {
	local drive fs

	report_json <"$1" >"$2/results.json"
	cut -d ' ' -f 1,2 "$1" | sort -u | while read -r drive fs; do
		report_chart "$drive" "$fs" <"$1" >"$2/$drive-$fs.svg"
	done
}
