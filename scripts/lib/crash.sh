# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2154 # shares variables with scripts/test
# dm-writecache beside the stock target: in a guest that is killed, and under the same
# loads. The guest's side is crash.sh and parity.sh in selftests/writecache.

# stock_target FLAVOUR: build the target without the series, as $crash/stock.ko.
stock_target() {
	local file=drivers/md/dm-writecache.c patch

	cp "$src/$file" "$crash/stock.c"
	for patch in $(series_patches | tac); do
		awk -v file="--- a/$file" '/^--- / { ours = $0 == file } ours' "$patch" |
			patch --silent --reverse --force "$crash/stock.c"
	done
	! grep -q cleaning "$crash/stock.c" || die "the series did not come out of $file"
	sed -i '/\.name.*= "writecache"/s/writecache/stockcache/' "$crash/stock.c"
	printf 'obj-m := stock.o\nccflags-y := -I%s\n' "$src/drivers/md" >"$crash/Kbuild"
	kmake "$1" -s M="$crash" modules
}

# crash_boot OPTION... COMMAND
crash_boot() {
	guest_run --flavour "$crash_flavour" --cpus 2 --drive "nvme:$crash/origin" \
		--drive "nvme:$crash/cache" --add "$crash/stock.ko" "$@"
}

crash_write() {
	until_killed "$crash/pid" "$crash/said" \
		crash_boot --pidfile "$crash/pid" "cd /selftests/writecache && ./crash.sh write"
}

crash_check() {
	local kind counts=()

	for kind in lru stf lst stack changing stock; do
		counts+=("$(sed -n "s,^synced /dev/mapper/$kind ,,p" "$crash/said" | sort -n | tail -n 1)")
	done
	crash_boot "cd /selftests/writecache && ./crash.sh check ${counts[*]}"
}

stock_parity() {
	crash_boot "cd /selftests/writecache && ./parity.sh"
}

# run_crash FLAVOUR
# shellcheck disable=SC2034 # ktap_case counts in $cases
run_crash() {
	local crash crash_flavour=$1 cases=0

	crash=$(mktemp -d "$run/crash.XXXXXX")
	truncate -s 48M "$crash/origin" "$crash/cache"
	echo 1..4
	ktap_case "$crash/log" "the stock target builds" stock_target "$1" &&
		ktap_case "$crash/log" "writes under every policy" crash_write &&
		ktap_case "$crash/log" "both targets find what was synced" crash_check &&
		ktap_case "$crash/log" "by default both send the same requests" stock_parity
}
