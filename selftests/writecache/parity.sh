#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# With none of our settings, the target sends both drives what the stock one does.
#
# /data/stock.ko is the target without the series, under the name "stockcache".

# shellcheck source=selftests/writecache/lib.sh
. ./lib.sh

write() {
	../testdrive/measure "$cached" write 1 $(($1 * 1024)) "$2" "$3"
}

rewritten() {
	write 4 512 random
	write 1024 8 0+1024
}

# Each write ends in the one before it.
backwards() {
	write 64 100 4000+-24
}

mixed_sizes() {
	for kib in 4 12 64 20 256; do
		write $kib $((kib < 64 ? 200 : 20)) random
		commit
	done
}

# requests LOAD TARGET: the writes and their sectors, to the origin and to the cache. Only
# the flush cleans, as cleaning under load would vary, and can crash the stock target.
requests() {
	target=$2
	new_drive ram --size 8M
	origin=$dev
	new_drive ram --size 32M
	cache=$dev
	create autocommit_time 3600000 high_watermark 100 low_watermark 100
	$1 >/dev/null
	commit
	# How often cleaning writes the metadata depends on timing.
	to_cache=$(writes "$cache")
	tell flush
	echo "$(writes "$origin") $to_cache"
	dmsetup remove blktune-wc
}

# Counted before merges, which depend on timing too.
writes() {
	awk '{ print $5 + $6, $7 }' "/sys/block/${1##*/}/stat"
}

same_as_stock() {
	stock=$(requests "$1" stockcache)
	echo "stock: $stock"
	check ours "$(requests "$1" writecache)" = "$stock"
}

insmod /data/stock.ko
run_cases "same_as_stock rewritten" "same_as_stock backwards" "same_as_stock mixed_sizes"
