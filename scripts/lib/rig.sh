# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Everything that a script needs to build and boot a kernel.

# shellcheck source=scripts/lib/common.sh
. "${BASH_SOURCE[0]%/*}/common.sh"
# shellcheck source=scripts/lib/deps.sh
. "$repo/scripts/lib/deps.sh"
# shellcheck source=scripts/lib/kernel.sh
. "$repo/scripts/lib/kernel.sh"
# shellcheck source=scripts/lib/root.sh
. "$repo/scripts/lib/root.sh"
# shellcheck source=scripts/lib/guest.sh
. "$repo/scripts/lib/guest.sh"
