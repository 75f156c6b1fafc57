// SPDX-License-Identifier: GPL-2.0-only
/*
 * Timing of a drive without an arm. Requests overlap, but all pass through one
 * pipe that limits how many, and how many bytes, start each second.
 */
#include <stddef.h>

#include "drive.h"

static const struct profile *drive;
static struct request *running[MAX_DEPTH];
static unsigned int nr_running;
static uint64_t pipe_free;

static void flat_start(const struct profile *profile, uint64_t capacity)
{
	drive = profile;
}

static void flat_submit(struct request *rq)
{
	uint64_t begin = max64(pipe_free, rq->arrival), transfer = 0;

	if (drive->rate && (rq->op == OP_READ || rq->op == OP_WRITE))
		transfer = (rq->end - rq->start) * SECOND / drive->rate;
	pipe_free = begin + max64(transfer, drive->iops ? SECOND / drive->iops : 0);
	rq->finish = begin + drive->command_ns + transfer;
	running[nr_running++] = rq;
}

static struct request *flat_reap(uint64_t now, uint64_t *next)
{
	*next = NEVER;
	for (unsigned int i = 0; i < nr_running; i++) {
		struct request *rq = running[i];

		if (rq->finish <= now) {
			running[i] = running[--nr_running];
			return rq;
		}
		*next = min64(*next, rq->finish);
	}
	return NULL;
}

const struct timing flat_timing = { flat_start, flat_submit, flat_reap };
