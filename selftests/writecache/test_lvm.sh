#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Defaults from the module's parameters, and caches that LVM makes.
# flavours: guest debug
# guest: --cpus 1 --program lvm:lvm2 --append dm_writecache.cleaning_policy=stack --append dm_writecache.hot_size=much

# shellcheck source=selftests/writecache/lib.sh
. ./lib.sh

the_command_line() {
	grep -q dm_writecache.hot_size=much /proc/cmdline || skip "needs a guest of its own"
	check defaults "$(defaults)" = "stack 512 auto 0"
	check "log lines" "$(dmesg | grep -v 'ommand line' | grep -c hot_size)" = 1
}

bad_defaults_change_nothing() {
	own_machine
	before=$(defaults)
	for words in cleaning_policy=fifo cleaning_policy= track_size=12 hot_size=101 \
		idle_delay=60001 idle_delay=00000000000000001x; do
		write_loudly "$parameters/${words%=*}" "${words#*=}" | grep -q "Invalid argument"
		dmesg | tail -n 1 | grep -q "${words%=*}, expected"
	done
	check defaults "$(defaults)" = "$before"
}

# by_default NAME VALUE
by_default() {
	own_machine
	defer "echo $(cat "$parameters/$1") >$parameters/$1"
	echo "$2" >"$parameters/$1"
}

a_table_overrides_a_default() {
	by_default cleaning_policy stack
	by_default hot_size 25
	by_default track_size 56
	by_default idle_delay 20
	check defaults "$(defaults)" = "stack 56 25 20"
	new_cache ram 1
	check "by default" "$(count policy) $(count hot_blocks) $(options)" = "stack 63 0"

	dmsetup reload blktune-wc --table "$(table cleaning_policy lru)"
	dmsetup resume blktune-wc
	check "by the table" "$(count policy) $(options)" = "lru 2 cleaning_policy lru"
}

# run_lvm COMMAND ARGUMENT...: it sees no disks but ours.
run_lvm() {
	verb=$1
	shift
	# It asks about an unknown setting in spite of -y.
	yes | lvm "$verb" -y --devices "$origin,$cache" \
		--config 'backup { backup = 0 archive = 0 } activation { monitoring = 0 }
			devices { obtain_device_list_from_udev = 0 types = [ "blkext", 1 ] }' \
		"$@" >"$scratch/lvm" 2>&1 || { cat "$scratch/lvm" >&2 && false; }
}

# new_volume SETTINGS: blktune/wc, with data that only its cache has.
new_volume() {
	command -v lvm >/dev/null || skip "no lvm"
	new_drive ram --size 32M
	cache=$dev
	new_drive ram --size 32M
	origin=$dev
	run_lvm vgcreate blktune "$origin" "$cache"
	defer "origin=$origin cache=$cache run_lvm vgchange -an blktune"
	run_lvm lvcreate -L 16M -n wc --zero n blktune "$origin"
	run_lvm lvcreate -L 8M -n fast --zero n -an blktune "$cache"
	run_lvm lvconvert --type writecache --cachevol fast --cachesettings "$1" blktune/wc
	./skew skewed "$cached" 8 50 >/dev/null
	refused ./skew check-skewed "$cached"_wcorig 8 50
}

save_metadata() {
	run_lvm vgcfgbackup -f "$scratch/metadata" blktune
}

lvm_stores_nothing_of_a_default() {
	by_default cleaning_policy stack
	new_volume high_watermark=60
	check "at first" "$(count policy) $(options)" = "stack 2 high_watermark 60"
	save_metadata
	refused grep -e cleaning_policy -e stack "$scratch/metadata"
	run_lvm lvs --noheadings -o writecache_free_blocks blktune/wc
	check "free blocks" "$(xargs <"$scratch/lvm")" = "$(status 3)"

	by_default cleaning_policy lst
	tell cleaning_policy lst
	run_lvm lvchange --refresh blktune/wc
	check "after a refresh" "$(count policy) $(options)" = "lst 2 high_watermark 60"
	run_lvm lvconvert --splitcache blktune/wc
	./skew check-skewed "$cached" 8 50
}

# With another name, the setting is to this kernel what it is to a stock one.
a_stored_setting_can_be_cleared() {
	new_volume cleaning_policy=stack
	run_lvm lvchange -an blktune/wc
	save_metadata
	sed -i s/cleaning_policy/unknown_setting/ "$scratch/metadata"
	run_lvm vgcfgrestore -f "$scratch/metadata" blktune
	refused run_lvm lvchange -ay blktune/wc

	run_lvm lvchange --cachesettings "" blktune/wc
	run_lvm lvchange -ay blktune/wc
	check table "$(options)" = 0
	run_lvm lvchange --cachesettings high_watermark=60 blktune/wc
	run_lvm lvchange --refresh blktune/wc
	check "a stock setting" "$(options)" = "2 high_watermark 60"
	./skew check-skewed "$cached" 8 50
}

run_cases the_command_line bad_defaults_change_nothing a_table_overrides_a_default \
	lvm_stores_nothing_of_a_default a_stored_setting_can_be_cleared
