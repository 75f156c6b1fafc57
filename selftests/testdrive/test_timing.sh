#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# The test drive takes the times that its profiles promise.
# flavours: guest
# guest: --icount --append testdrive_virtual_time=1

. ./lib.sh

# us OPERATION DEPTH BYTES COUNT PATTERN: mean microseconds a request.
us() {
	./measure "$dev" "$@"
}

start() {
	new_drive "$@" --size 128G
	echo none >"$sys/queue/scheduler"
	echo 2 >"$sys/queue/nomerges"
}

hdd_new_seeks() {
	start hdd-new
	between "reads a second" $((1000000 / $(us read 1 4096 1000 random))) 77 83
	between "at depth 32" $((1000000 / $(us read 32 4096 3000 random))) 180 205
}

# streams PROFILE MB_PER_SECOND
streams() {
	start "$1"
	# The scan for partitions has left the first blocks in the drive's buffer.
	outer=$((65536 / $(us read 1 65536 1000 100000+64)))
	between "outer MB/s" "$outer" $(($2 * 96 / 100)) "$2"
	between "inner MB/s" $((65536 / $(us read 1 65536 1000 130000000+64))) \
		$((outer / 2)) $((outer * 2 / 3))
}

hdd_old_hits_and_misses() {
	start hdd-old
	us read 1 4096 1 4096+0 >/dev/null
	between "hit" "$(us read 1 4096 25 4100+4)" 150 220
	between "miss far away" "$(us read 1 4096 500 random)" 12000 13500

	# The thesis worked within a few gigabytes.
	between "miss nearby" "$(us read 1 4096 60 0+2000000)" 6000 10000
}

# warm SEGMENTS: how long a second visit to that many places takes.
warm() {
	us read 1 4096 "$1" 1000000+400000 >/dev/null
	us read 1 4096 "$1" 1000000+400000
}

# buffer PROFILE SEGMENTS AHEAD_KB
buffer() {
	start "$1"
	between "$2 places" "$(warm "$2")" 90 220
	between "one more" "$(warm $(($2 + 1)))" 1000 20000

	for gap in $(($3 - 4)) $(($3 + 8)); do
		place=$((gap * 100000))
		us read 1 4096 1 $place+0 >/dev/null
		sleep 0.1
		took=$(us read 1 4096 1 $((place + gap))+0)
		if [ "$gap" -lt "$3" ]; then
			between "within the read-ahead" "$took" 90 300
		else
			between "beyond it" "$took" 300 20000
		fi
	done
}

keeps_what_passes() {
	start hdd-new
	between "backward read" "$(us read 1 8192 2000 1000000+-8)" 100 400
}

write_cache() {
	start hdd-new
	between "cached write" "$(us write 1 4096 100 random)" 90 200
	sleep 2
	between "synchronous write" "$(us sync-write 1 4096 200 random)" 11000 14000
	between "overflowing the cache" "$(us write 1 4096 2000 random)" 2000 6000
}

# flat PROFILE LATENCY_US IOPS MB_PER_SECOND
flat() {
	start "$1"
	between "latency" "$(us read 1 512 1000 0+4)" "$2" $(($2 + 25))
	# The guest itself needs about 13 us for a request.
	between "us a request at depth 32" "$(us read 32 512 20000 0+0)" \
		$((1000000 / $3)) $((1000000 / $3 + 3))
	between "MB/s" $((1048576 / $(us read 8 1048576 200 0+0))) $(($4 * 97 / 100)) "$4"
}

needs_virtual_time
run_cases hdd_new_seeks "streams hdd-new 190" "streams hdd-old 78" hdd_old_hits_and_misses \
	"buffer hdd-new 48 512" "buffer hdd-old 20 128" keeps_what_passes write_cache \
	"flat ssd 95 90000 520" "flat cloud 650 3000 131"
