// SPDX-License-Identifier: GPL-2.0-only
/*
 * The timing models' clock. It stands still while the drive is stalled, so no
 * model has to know of stalls, and queued requests keep their distances.
 */
#include <time.h>

#include "drive.h"

static uint64_t stall_end, all_stalls;

uint64_t clock_ns(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * SECOND + ts.tv_nsec;
}

/* What the models' clock shows at the real time @now. */
uint64_t clock_model(uint64_t now)
{
	return max64(now, stall_end) - all_stalls;
}

/* How long the drive stays stalled from @now. */
uint64_t clock_stalled(uint64_t now)
{
	return max64(now, stall_end) - now;
}

void clock_stall(uint64_t now, uint64_t ns)
{
	stall_end = max64(now, stall_end) + ns;
	all_stalls += ns;
}
