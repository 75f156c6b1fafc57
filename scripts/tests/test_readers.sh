#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The vdisk command's readers of recordings, under ASan and UBSan.
# VDISK_FUZZ_ROUNDS and VDISK_FUZZ_SEED make a longer or another run of the fuzzer.

# shellcheck source=scripts/tests/lib.sh
. "${0%/*}/lib.sh"

build=$(mktemp -d)
trap 'rm -r "$build"' EXIT
make -s -C "$KERNEL_SRC/tools/vdisk" OUTPUT="$build" \
	CFLAGS="-g -fsanitize=address,undefined -fno-sanitize-recover=all" || exit
gcc -o "$build/fuzz" "$repo/selftests/vdisk/fuzz.c" || exit
PATH=$build:$PATH
# 1 is for a file that is refused. The command leaves it to exit() to free memory.
export ASAN_OPTIONS=exitcode=99:detect_leaks=0 UBSAN_OPTIONS=exitcode=99

# events "MICROSECONDS PID ACTION RWBS ..."...: as blkparse prints them.
events() {
	printf '%s\n' "$@" | awk '{ $1 = sprintf("8,0 0 %d %.9f", NR, $1 / 1e6); print }'
}

# binary ORDER: blkparse's text, as blktrace would have had it. ORDER is < or >.
binary() {
	# shellcheck disable=SC2016 # for perl
	order=$1 perl -ane '
		next unless $action = index(" QMFG RDCPU I  A", $F[5]) and $action > 0;
		($major, $minor) = split /,/, $F[0];
		$sectors = $F[8] eq "+" ? $F[9] : 0;
		$kind = ($F[6] =~ /W/ ? 2 : 1) | ($F[6] =~ /^F/) << 2 | ($F[6] =~ /S/) << 3 |
			($F[6] =~ /A/) << 11 | ($F[6] =~ /M/) << 12 | ($F[6] =~ /D/) << 13 |
			($F[6] =~ /.F/) << 15;
		$payload = $F[5] eq "A" ? "x" x 16 : "";
		print pack("(L2 Q2 L5 S2)$ENV{order}", 0x65617407, $F[2], $F[3] * 1e9 + 0.5, $F[7],
			$sectors * 512, $kind << 16 | $action, $F[4], $major << 20 | $minor, $F[1],
			$F[-1] =~ /^\[(\d+)/ ? $1 : 0, length $payload), $payload'
}

convert() {
	rm -rf out
	vdisk --json convert out "$@" >json
}

# value KEY: for each disk of the last conversion.
value() {
	sed -n "s/.*\"$1\": \\({[^}]*}\\|\"[^\"]*\"\\|[^,]*\\).*/\\1/p" json | paste -s -d ' '
}

# holds FILE "OP SECTOR SECTORS ARRIVAL DURATION TASK"...: in microseconds.
holds() {
	awk '/^[RWDF]/ { print $1, $2, $3, $4 / 1000, $5 / 1000, $7 }' "$1" |
		diff <(printf '%s\n' "${@:2}") -
}

# gives REQUEST...: the events in the file "text" do, as text and in both byte orders.
gives() {
	binary '<' <text >little
	binary '>' <text >big
	for file in big little text; do
		convert $file
		holds out/*.trace "$@"
	done
}

remaps() {
	cat >text <<-END
		8,2 0 1 0.000000000 20 A R 3000 + 32 <- (253,0) 1000
		8,0 0 2 0.000000000 20 A R 5048 + 32 <- (8,2) 3000
		8,1 0 3 0.000001000 20 Q R 5048 + 32 [cat]
		8,1 0 4 0.000101000 0 C R 5048 + 32 [0]
	END
	gives "R 5048 32 0 100 20"
	check "device, unused" "$(value device) $(value unused)" = '"8,1" {}'
}

early_events() {
	cat >text <<-END
		8,0 0 1 0.000000000 20 Q R 8 + 8 [cat]
		8,0 0 2 0.000100000 0 C R 8 + 8 [0]
		8,0 0 3 0.000200000 0 C R 80 + 8 [0]
		8,0 1 1 1266874889.708552616 21 Q R 80 + 8 [Web Content]
	END
	convert text
	holds out/*.trace "R 80 8 0 1199 21" "R 8 8 999 100 20"
}

summaries() {
	events "0 20 Q R 8 + 8 [cat]" "100 0 C R 8 + 8 [0]" >run
	cat >>run <<-END
		cat (20)
		 Reads Queued: 1, 4KiB Writes Queued: 0, 0KiB
		7z (21, ...)
		CPU0 (sda):
		 IO unplugs: 0 Timer unplugs: 0
		Throughput (R/W): 40KiB/s / 0KiB/s
		Input file sda.blktrace.0 added
	END
	convert run
	holds out/*.trace "R 8 8 0 100 20"
	check "name, unused" "$(value name) $(value unused)" = '"sda" {}'

	{ cat run && echo stray words && cat run && printf '8,0 0 3 0.1 20 Q R 8 + 1'; } >twice
	convert twice
	holds out/sda.trace "R 8 8 0 100 20" "R 8 8 100 100 20"
	check unused "$(value unused)" = \
		'{"lines that are no events": 1, "events cut off by the end of a file": 1}'
}

completions_only() {
	events "0 0 C R 8 + 8 [0]" "7000 0 C R 80 + 8 [0]" "900000 5 C WS 800 + 8 [0]" >text
	gives "R 8 8 0 0 1" "R 80 8 0 7000 1" "Ws 800 8 850000 50000 1"
	check "tasks, drive" "$(value has_tasks) $(value drive)" = "false null"
}

large_bios() {
	events "0 20 Q W 0 + 70000 [dd]" "100 0 C W 0 + 70000 [0]" >text
	gives "W 0 65536 0 100 20" "W 65536 4464 0 100 20"
}

# The second half has to wait for a tag, and ends first.
splits() {
	events "0 20 Q R 0 + 32 [dd]" "1 20 X R 0 / 16 [dd]" "2 20 G R 0 + 16 [dd]" \
		"3 20 D R 0 + 16 [dd]" "50 20 G R 16 + 16 [dd]" "51 20 D R 16 + 16 [dd]" \
		"100 0 C R 16 + 16 [0]" "200 0 C R 0 + 16 [0]" >text
	gives "R 0 16 0 200 20" "R 16 16 2 98 20"
}

# md and device-mapper show a split bio's end with the sectors of its last piece.
volumes() {
	events "0 20 Q R 0 + 32 [dd]" "100 0 C R 16 + 16 [0]" "200 20 Q R 0 + 32 [dd]" \
		"210 21 Q FWS [a]" "250 0 C FWS 0 [0]" "300 0 C R 16 + 16 [0]" >text
	gives "R 0 32 0 100 20" "R 0 32 200 100 20" "Fs 0 0 210 40 21"
	check drive "$(value drive)" = null
}

# On a drive that has FUA, the empty completion of a commit is no flush.
commits() {
	events "0 22 Q FWFSM 80 + 8 [c]" "1 9 D FN [k]" "100 0 C FN 0 [0]" \
		"101 9 D WFSM 80 + 8 [k]" "110 20 Q FWS [a]" "111 9 D FN [k]" \
		"200 0 C WFSM 80 + 8 [0]" "201 0 C WFSM 80 [0]" "300 0 C FN 0 [0]" \
		"300 0 C WS 0 [0]" >text
	gives "Wsm 80 8 0 201 22" "Fs 0 0 110 190 20"
}

# Those on a plug make one request, and those in the scheduler do not.
merges() {
	events "0 20 Q RAM 16 + 8 [ls]" "1 20 G RAM 16 + 8 [ls]" "2 20 P N [ls]" \
		"3 20 Q RAM 24 + 8 [ls]" "4 20 M RAM 24 + 8 [ls]" \
		"5 20 Q RAM 8 + 8 [ls]" "6 20 F RAM 8 + 8 [ls]" \
		"7 20 U N [ls] 1" "8 20 I RAM 8 + 24 [ls]" \
		"10 20 Q R 32 + 8 [ls]" "11 20 M R 32 + 8 [ls]" \
		"20 9 D RAM 8 + 32 [kworker]" "100 0 C RAM 8 + 32 [0]" >text
	gives "Ram 8 24 0 100 20" "R 32 8 10 90 20"
	holds out/*.drive "Ram 8 32 20 80 9"
}

# Two programs share a flush, a third comes too late for it, and a commit needs two.
flushes() {
	events "0 20 Q FWS [a]" "1 21 Q FWS [b]" "2 9 D FN [k]" "3 22 Q FWS [c]" \
		"100 0 C FN 0 [0]" "100 0 C WS 0 [0]" "100 0 C WS 0 [0]" \
		"101 9 D FN [k]" "200 0 C FN 0 [0]" "200 0 C WS 0 [0]" \
		"200 22 Q FWFM 80 + 8 [c]" "201 9 D FN [k]" "300 0 C FN 0 [0]" \
		"301 9 D WSM 80 + 8 [k]" "400 0 C WSM 80 + 8 [0]" \
		"401 9 D FN [k]" "500 0 C FN 0 [0]" "501 0 C WSM 80 [0]" >text
	gives "Fs 0 0 0 100 20" "Fs 0 0 1 99 21" "Fs 0 0 3 197 22" "Wsm 80 8 200 301 22"
	holds out/*.drive "Fs 0 0 2 98 9" "Fs 0 0 101 99 9" "Fs 0 0 201 99 9" \
		"Wsm 80 8 301 99 9" "Fs 0 0 401 99 9"
	grep -v ' D ' text >less && mv less text
	gives "Fs 0 0 0 100 20" "Fs 0 0 1 99 21" "Fs 0 0 3 197 22" "Wsm 80 8 200 301 22"
}

# A lost completion must not take that of a later request, nor one request end another.
losses() {
	events "0 0 C R 800 + 8 [0]" "0 20 Q R 8 + 8 [a]" "2000000 20 Q R 8 + 8 [a]" \
		"2000001 21 Q R 8 + 8 [b]" "2000100 0 C R 8 + 8 [0]" "2000200 0 C R 8 + 8 [0]" \
		"2000300 20 Q R 80 + 8 [a]" "2000400 0 C R 80 + 8 [65531]" >text
	convert text
	awk '/^R/ { print $5 / 1000, $7 }' out/*.trace | diff <(printf '100 20\n199 21\n') -
	events "2000500 30 D R 36 [smartctl]" "2000600 0 C R [0]" >>text
	convert text
	check unused "$(value unused)" = "{$(printf '"%s": 1, ' "requests with no completion" \
		"completions with no request" "requests that failed" \
		"passthrough and other commands" | head -c -2)}"
}

requeues() {
	events "0 20 Q R 8 + 16 [a]" "1 20 D R 8 + 16 [a]" "2 20 R R 8 + 16 [0]" \
		"10 9 D R 8 + 16 [k]" "50 0 C R 8 + 8 [0]" "51 0 R R 16 + 8 [0]" \
		"60 9 D R 16 + 8 [k]" "100 0 C R 16 + 8 [0]" >text
	gives "R 8 16 0 100 20"
	holds out/*.drive "R 8 8 10 40 9" "R 16 8 60 40 9"
}

guesses() {
	events "0 20 Q WS 8 + 8 [a]" "100 0 C WS 8 + 8 [0]" "110 20 Q WS 16 + 8 [a]" \
		"150 21 Q R 800 + 8 [b]" "200 0 C WS 16 + 8 [0]" "300 22 Q WS 80 + 8 [c]" \
		"400 0 C WS 80 + 8 [0]" "500 0 C R 800 + 8 [0]" >text
	gives "Wsd 8 8 0 100 20" "Wsd 16 8 110 90 20" "R 800 8 150 350 21" "Ws 80 8 300 100 22"
	check parents "$(awk '/^[RW]/ { print $9 }' out/*.trace | xargs)" = "0 0 0 20"
}

several_cpus() {
	events "0 20 Q R 8 + 8 [a]" "200 20 Q R 80 + 8 [a]" | binary '>' >sda.blktrace.10
	events "100 0 C R 8 + 8 [0]" "300 0 C R 80 + 8 [0]" | binary '>' | gzip >sda.blktrace.1.gz
	: >sda.blktrace.0
	gzip -k sda.blktrace.10
	for name in sda.blktrace.0 ./sda.blktrace.1.gz sda "sda.blktrace.*"; do
		# shellcheck disable=SC2086 # a pattern
		convert $name
		check disks "$(value name)" = '"sda"'
		holds out/sda.trace "R 8 8 0 100 20" "R 80 8 200 100 20"
	done
	grep -q "file of a CPU is missing" json
	gzip -dc sda.blktrace.1.gz | cat - sda.blktrace.10 | convert -
	holds out/8-0.trace "R 8 8 0 100 20" "R 80 8 200 100 20"
}

several_disks() {
	events "0 20 Q R 8 + 8 [a]" "100 0 C R 8 + 8 [0]" | sed 'p; s/^8,0/8,16/' >text
	convert text
	check disks "$(value name) $(value reads)" = '"8-0" "8-16" 1 1'
	printf '%s\n' "fio version 2 iolog" "/dev/sda read 0 512" "/dev/sdb read 512 512" >log
	convert log text <(cat log)
	check disks "$(value name)" = '"sda" "sdb" "8-0" "8-16" "sda-2" "sdb-2"'
	holds out/sdb.trace "Rsd 1 1 0 0 1"
}

write_iolog() {
	cat >log <<-END
		fio version 3 iolog
		1 /a add
		2 /a read 0 4096
		3 /a sync_file_range 0 0
		fio version 2 iolog
		/a wait 500 0
		/a write 4096 4096
		/a sync 0 0
	END
}

appended_iologs() {
	write_iolog
	convert log
	holds out/log.trace "Rsd 0 8 0 0 1" "Wsd 8 8 500 0 1" "Fsd 0 0 500 0 1"
	check "timed, unused" "$(value timed) $(value unused)" = 'false {"calls of sync_file_range": 1}'
}

iolog_files() {
	printf '%s\n' "fio version 2 iolog" "/a read 0 4096" "/b read 4096 4096" >log
	convert log
	check "second file" "$(awk '/^R/ { at = $2 } END { print at }' out/log.trace)" -gt 65536
	echo "/my file read 0 4096" >>log
	convert log
	check places "$(awk '/^R/ { print $2 }' out/log.trace | sort -u | wc -l)" = 3
}

# One of each format, with some of everything.
write_samples() {
	for make in merges flushes requeues splits; do
		$make
		cat text >>all
	done
	# Each at a time of its own.
	awk '$3 == 1 { base++ } { $4 = sprintf("%.9f", $4 + base); print }' all >text
	binary '<' <text >little
	write_iolog
	cp "$repo/selftests/vdisk/version1.trace" trace
}

as_saved_elsewhere() {
	write_samples
	for sample in text log trace; do
		convert - <$sample
		mv out wanted
		tr '\n' '\r' <$sample >cr
		{ printf '\357\273\277' && sed 's/$/\r\n\r/' $sample; } >crlf
		gzip <$sample >packed
		head -c -1 $sample >unended
		for file in cr crlf packed unended; do
			convert - < <(cat $file)
			diff -r wanted out
		done
		# What was written reads as itself.
		vdisk convert again wanted/*.trace >/dev/null
		cmp again/*.trace wanted/*.trace
		rm -r wanted again
	done
}

refusals() {
	write_samples
	gzip <text | head -c -20 >cut.gz
	{ head -c 480 little && echo damage && cat little; } >damaged
	grep ' Q ' text >queued
	cp text 8-0.trace
	says "gzip cannot unpack it" vdisk convert new cut.gz
	says "byte 480: .*damaged" vdisk convert new damaged
	says "complete (C) events" vdisk convert new queued
	says "would be overwritten" vdisk convert . 8-0.trace
	says "not a folder" vdisk convert text log
	says "No such file" vdisk convert new sda.blktrace.0
	gzip <text >whole.gz
	says "gzip is not installed" env PATH="$build" vdisk convert new whole.gz
}

too_long() {
	# Each of these is 64 requests.
	{ echo "fio version 2 iolog" && yes "/a read 0 2147483648" | head -n 31251; } >log
	convert log
	check "requests, cut" "$(value requests) $(value cut)" = "2000000 64"
}

fuzzed() {
	local rounds=${VDISK_FUZZ_ROUNDS:-150}

	write_samples
	for sample in text little log trace; do
		refusals=$(fuzz "${VDISK_FUZZ_SEED:-1}" "$rounds" $sample mutant \
			vdisk convert out mutant) || fail "$(cat mutant.messages)"
		between "$sample refused" "$refusals" 1 $((rounds - 1))
	done
}

cases=(remaps early_events summaries completions_only large_bios splits volumes merges flushes
	commits losses requeues guesses several_cpus several_disks appended_iologs iolog_files
	as_saved_elsewhere refusals too_long fuzzed)

# in_scratch CASE: away from the case's log, which "says" would take for a change.
in_scratch() {
	mkdir "$scratch/files"
	cd "$scratch/files" || exit
	"$1"
}

run_cases "${cases[@]/#/in_scratch }"
