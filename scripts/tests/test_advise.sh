#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# scripts/advise, from a recording on the host to the advice.

# shellcheck source=scripts/tests/lib.sh
. "${0%/*}/lib.sh"

advise=$repo/scripts/advise samples=$repo/selftests/vdisk

bad_input_is_refused() {
	cd "$scratch" || exit
	echo nonsense >junk
	says 'name a recording' "$advise"
	says 'absent: no such file' "$advise" absent
	says 'takes one of: hdd-new' "$advise" --drive floppy junk
	says 'either --model or --drive' "$advise" --drive ssd --model junk junk
	says 'cannot write there' "$advise" --html absent/page junk
	says 'junk.*not a' "$advise" junk
}

a_recording_gets_advice() {
	cd "$scratch" || exit
	gzip <"$samples/version1.trace" >"my disk.gz"
	timeout 900 "$advise" --json --html page --drive cloud-slow "my disk.gz" >advice
	check requests "$(perl -MJSON::PP -0e '$a = decode_json <>;
		print $a->{recording}{disks}[0]{requests}, " ", $a->{disks}[0]{requests}' advice)" = \
		"$(grep -c '^[RWDF]' "$samples/version1.trace" | sed 's/.*/& &/')"
	grep -q '^<svg' page
	check "mentions of its scratch files" "$(grep -c /disks/ advice)" = 0
}

run_cases bad_input_is_refused a_recording_gets_advice
