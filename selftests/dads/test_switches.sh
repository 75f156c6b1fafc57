#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Switch after switch, under verified I/O.
# flavours: guest debug
# guest: --append rcupdate.rcu_expedited=1 --timeout 1800

# shellcheck source=selftests/dads/lib.sh
. ./lib.sh

thousands_of_switches() {
	steered ram --depth 4
	echo 16 >"$sys/queue/nr_requests"
	switches 2000
}

run_cases thousands_of_switches
