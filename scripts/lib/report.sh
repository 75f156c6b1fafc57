# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# The benchmark's results as JSON and as charts. Each reads lines of
# "DRIVE FILE_SYSTEM WORKLOAD PROCESSES SETUP SECONDS RATIO HIT_PCT WASTED_KB".

report_json() {
	awk 'BEGIN { print "[" }
		{
			printf "%s  {\"drive\": \"%s\", \"emulated\": %s, \"filesystem\": \"%s\", ",
				(NR > 1 ? ",\n" : ""), $1, ($1 == "disk" ? "false" : "true"), $2
			printf "\"workload\": \"%s\", \"processes\": %d, \"setup\": \"%s\", ", $3, $4, $5
			printf "\"seconds\": %.4f, \"ratio\": %.3f, \"hit_pct\": %d, \"wasted_kb\": %d}",
				$6, $7, $8, $9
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
			left = 150; unit = 260; y = 36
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
			printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"760\" height=\"%d\"", y + 12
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
