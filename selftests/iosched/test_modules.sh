#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Loading by name, and unloading.
# flavours: debug

# shellcheck source=selftests/iosched/lib.sh
. ./lib.sh

module_unload() {
	[ "$1" = cfq ] && module=cfq_iosched || module=as_iosched
	new_drive hdd-new --size 1G
	for _ in 1 2; do
		use_scheduler "$1"
		[ -e "/sys/module/$module/refcnt" ] || skip "$1 is built in"
		refused rmmod "$module"
		start fork fork 512 1
		finish
		# This process outlives the module, with an io_context that has used it.
		start survivor stream 0 2
		sleep 0.2
		use_scheduler none
		rmmod "$module" iosched_common
		finish
	done
}

under_both module_unload
