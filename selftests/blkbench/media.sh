#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# media.sh DRIVE WORKLOAD SETUP: a buffered reader of 4 MiB/s runs beside four
# processes with that workload, until they or its 64 MiB are done. Prints the 99th
# percentile of its reads in ms, its MiB/s, and the workload's seconds.

. ./lib.sh

attach "$1" --max-pages $cell_pages
use_setup "$1" "$3"
mount_cold ro
(
	read -r began _ </proc/uptime
	../iosched/job /mnt/5/file media 0 15.9 >/tmp/media &
	echo $! >/tmp/media.pid
	wait $!
	awk "{ print \$1 - $began }" /proc/uptime >/tmp/media.seconds
) &
seconds=$(./workload "$2" 4 /mnt)
[ -s /tmp/media ] || kill -USR1 "$(cat /tmp/media.pid)"
wait $!
awk -v cell="$*" -v took="$(cat /tmp/media.seconds)" -v seconds="$seconds" \
	'{ printf "%s %s %.2f %s\n", cell, $3, $1 / 16 / took, seconds }' /tmp/media
detach
