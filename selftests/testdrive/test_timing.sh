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

# per_second DEPTH COUNT: random reads.
per_second() {
	echo $((1000000 / $(us read "$1" 4096 "$2" random)))
}

hdd_desk_queues_weakly() {
	start hdd-desk
	between "reads a second" "$(per_second 1 300)" 57 64
	between "at depth 32" "$(per_second 32 500)" 90 100
}

thin_seeks_for_each_extent() {
	start thin
	check rotational "$(cat "$sys/queue/rotational")" = 1
	between "us for 4 KiB" "$(us read 1 4096 200 random)" 11500 13500
	# About 28 extents, which the disk's queue sorts.
	between "us for 1 MiB" "$(us read 1 1048576 10 100000+1024)" 150000 230000
}

array_scales_with_readers() {
	start array
	check rotational "$(cat "$sys/queue/rotational")" = 1
	between "reads a second" "$(per_second 1 200)" 76 90
	between "at depth 12" "$(per_second 12 600)" 550 720
	between "at depth 128" "$(per_second 128 2000)" 1450 1900
}

usb_is_bound_by_its_bus() {
	start usb
	between "largest request" "$(cat "$sys/queue/max_hw_sectors_kb")" 120 120
	between "MB/s" $((122880 / $(us read 1 122880 200 100000+120))) 33 36
	between "reads a second at depth 8" "$(per_second 8 200)" 53 61
}

cloud_slow_counts_requests() {
	start cloud-slow
	between "reads a second" "$(per_second 32 300)" 297 303
	between "us for 1 MiB, in four" "$(us read 1 1048576 30 0+0)" 13200 13500
}

pages_are_limited() {
	start ram --max-pages 16
	before=$(drive reads)
	us read 1 1048576 1 0+0 >/dev/null
	check requests $(($(drive reads) - before)) = 16
}

# Half a turn is 4,167 us.
the_angle_moves_the_wait() {
	for degrees in 0 180; do
		start hdd-new
		drive angle $degrees
		set -- "$@" "$(us read 1 4096 1 50000000+0)"
	done
	between difference $(($1 > $2 ? $1 - $2 : $2 - $1)) 3900 4450
}

# error_at SECTOR: that of a read of 4 KiB, or nothing.
error_at() {
	LC_ALL=C dd if="$dev" of=/dev/null bs=4096 skip=$(($1 / 8)) count=1 iflag=direct 2>&1 |
		grep -o -e 'No data available' -e 'Input/output error' || true
}

faults() {
	start ram
	drive bad 1003 1
	drive bad-every 4000
	drive fail 2000 1
	check "bad sector" "$(error_at 1000)" = "No data available"
	check "its repeat" "$(error_at 9000)" = "No data available"
	check "beside that" "$(error_at 8992)$(error_at 9008)" = ""
	check "other fault" "$(error_at 2000)" = "Input/output error"
	check errors "$(drive errors)" = 3
}

a_slow_bad_sector_stalls_all() {
	start ssd
	drive bad 1000 1
	drive bad-delay 2000
	before=$(drive busy_us)
	error_at 1000 >/dev/null &
	sleep 0.5
	between "us for a good sector" "$(us read 1 4096 1 4096+0)" 1480000 1520000
	wait
	sleep 1
	between "busy us, counted once" $(($(drive busy_us) - before)) 2000000 2002000
}

standby() {
	start ssd
	drive standby 3000
	sleep 5
	between "us to wake" "$(us read 1 4096 1 0+0)" 3000000 3001000
	between "us once awake" "$(us read 1 4096 1 0+0)" 95 300
	check wakeups "$(drive wakeups)" = 1
}

needs_virtual_time
run_cases hdd_new_seeks "streams hdd-new 190" "streams hdd-old 78" hdd_old_hits_and_misses \
	"buffer hdd-new 48 512" "buffer hdd-old 20 128" keeps_what_passes write_cache \
	"flat ssd 95 90000 520" "flat cloud 650 3000 131" hdd_desk_queues_weakly \
	thin_seeks_for_each_extent array_scales_with_readers usb_is_bound_by_its_bus \
	cloud_slow_counts_requests pages_are_limited the_angle_moves_the_wait faults \
	a_slow_bad_sector_stalls_all standby
