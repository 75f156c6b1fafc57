// SPDX-License-Identifier: GPL-2.0-only
/*
 * Timing of a hard disk's firmware.
 *
 * It runs one command at a time, always the one whose data it can reach first.
 * What the head reads lands in a segment of the buffer: the sectors that pass
 * while it waits for the platter, those asked for, and those that follow until
 * the drive has other work. Writes wait in a cache for an idle moment.
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "hdd.h"
#include "platter.h"

/* A command this old goes next, wherever it is. */
#define AGE_LIMIT	(500 * MS)
/* Quiet time before the cache is written out unasked. */
#define DESTAGE_DELAY	(5 * MS)
#define MAX_DIRTY	128

struct extent {
	uint64_t start;
	uint64_t end;
	uint64_t used;
};

struct hdd {
	const struct profile *drive;
	uint64_t capacity;
	/* How far its platter is ahead of the clock. */
	uint64_t lead;

	struct request *queue[MAX_DEPTH], *running;
	unsigned int nr_queued;
	uint64_t busy_until, last_command;

	struct extent segments[MAX_SEGMENTS], dirty[MAX_DIRTY];
	unsigned int nr_dirty;
	uint64_t dirty_bytes;

	/* The head is at @offset at @time, and then reads on into @into up to @limit. */
	struct {
		uint64_t offset;
		uint64_t time;
		uint64_t limit;
		struct extent *into;
	} head;
};

static void segment_grow(struct hdd *hdd, struct extent *seg, uint64_t end)
{
	seg->end = max64(seg->end, end);
	if (seg->end - seg->start > hdd->drive->segment_size)
		seg->start = seg->end - hdd->drive->segment_size;
}

/* Bring the read-ahead up to @now. */
static void head_advance(struct hdd *hdd, uint64_t now)
{
	uint64_t offset;

	if (!hdd->head.into || now <= hdd->head.time)
		return;
	offset = hdd->head.offset + platter_bytes(hdd->head.offset, now - hdd->head.time);
	offset = min64(offset, hdd->head.limit);
	hdd->head.time += platter_transfer(hdd->head.offset, offset);
	hdd->head.offset = offset;
	segment_grow(hdd, hdd->head.into, offset);
}

/* Make the read-ahead go on to @end. If it had stopped, it has missed a turn. */
static void head_extend(struct hdd *hdd, uint64_t end, uint64_t now)
{
	end = min64(end, hdd->capacity);
	if (end <= hdd->head.limit)
		return;
	if (hdd->head.offset == hdd->head.limit && hdd->head.time < now)
		hdd->head.time = now + platter_wait(hdd->head.offset, now + hdd->lead);
	hdd->head.limit = end;
}

/* The segment that has the start of @rq and reaches furthest, or NULL. */
static struct extent *segment_find(struct hdd *hdd, const struct request *rq)
{
	struct extent *best = NULL;

	for (unsigned int i = 0; i < hdd->drive->segments; i++) {
		struct extent *seg = &hdd->segments[i];
		uint64_t reach = seg == hdd->head.into ? hdd->head.limit + 1 : seg->end;

		if (seg->start > rq->start || rq->start >= reach)
			continue;
		if (!best || seg->end > best->end)
			best = seg;
	}
	return best;
}

static struct extent *segment_recycle(struct hdd *hdd)
{
	struct extent *oldest = hdd->segments;

	for (struct extent *seg = hdd->segments; seg < hdd->segments + hdd->drive->segments; seg++)
		if (seg->used < oldest->used)
			oldest = seg;
	return oldest;
}

static uint64_t positioning(struct hdd *hdd, uint64_t offset, uint64_t now)
{
	uint64_t seek = platter_seek(hdd->head.offset, offset);

	return seek + platter_wait(offset, now + seek + hdd->lead);
}

/* Take the head over [start, end), and return when it is through. */
static uint64_t media_access(struct hdd *hdd, uint64_t start, uint64_t end, uint64_t now)
{
	hdd->head.time = now + positioning(hdd, start, now) + platter_transfer(start, end);
	hdd->head.offset = end;
	hdd->head.limit = end;
	hdd->head.into = NULL;
	return hdd->head.time;
}

static uint64_t bus_time(struct hdd *hdd, uint64_t bytes)
{
	return bytes * SECOND / hdd->drive->bus_rate;
}

static uint64_t run_read(struct hdd *hdd, const struct request *rq, uint64_t now)
{
	struct extent *seg = segment_find(hdd, rq);
	uint64_t done = now + bus_time(hdd, rq->end - rq->start);

	if (seg && seg == hdd->head.into) {
		head_extend(hdd, rq->end + hdd->drive->ahead, now);
		if (rq->end > hdd->head.offset)
			done = max64(done, hdd->head.time +
					   platter_transfer(hdd->head.offset, rq->end));
	} else if (!seg || rq->end > seg->end) {
		uint64_t from = seg ? seg->end : rq->start;
		uint64_t reach = positioning(hdd, from, now);
		uint64_t wait = reach - platter_seek(hdd->head.offset, from);

		if (!seg) {
			seg = segment_recycle(hdd);
			seg->start = from - min64(from, platter_bytes(from, wait));
			seg->end = from;
		}
		/* Behind USB, the bus is slower than the platter. */
		done = max64(done, now + reach + bus_time(hdd, rq->end - from));
		done = max64(done, media_access(hdd, from, rq->end, now));
		segment_grow(hdd, seg, rq->end);
		hdd->head.into = seg;
		hdd->head.limit = min64(rq->end + hdd->drive->ahead, hdd->capacity);
	}
	seg->used = done;
	return done;
}

static uint64_t destage_one(struct hdd *hdd, uint64_t now)
{
	struct extent *best = hdd->dirty, chosen;
	uint64_t least = NEVER;

	for (struct extent *e = hdd->dirty; e < hdd->dirty + hdd->nr_dirty; e++) {
		uint64_t cost = positioning(hdd, e->start, now);

		if (cost < least) {
			least = cost;
			best = e;
		}
	}
	chosen = *best;
	*best = hdd->dirty[--hdd->nr_dirty];
	hdd->dirty_bytes -= chosen.end - chosen.start;
	return media_access(hdd, chosen.start, chosen.end, now);
}

static uint64_t run_write(struct hdd *hdd, const struct request *rq, uint64_t now)
{
	uint64_t size = rq->end - rq->start;

	if (rq->fua)
		return media_access(hdd, rq->start, rq->end, now + bus_time(hdd, size));

	while (hdd->nr_dirty == MAX_DIRTY || hdd->dirty_bytes + size > hdd->drive->write_cache)
		now = destage_one(hdd, now);
	hdd->dirty_bytes += size;
	for (struct extent *e = hdd->dirty; e < hdd->dirty + hdd->nr_dirty; e++) {
		if (e->end == rq->start && e->end - e->start < hdd->drive->segment_size) {
			e->end = rq->end;
			return now + bus_time(hdd, size);
		}
	}
	hdd->dirty[hdd->nr_dirty++] = (struct extent) { rq->start, rq->end };
	return now + bus_time(hdd, size);
}

static uint64_t run(struct hdd *hdd, const struct request *rq, uint64_t now)
{
	switch (rq->op) {
	case OP_READ:
		return run_read(hdd, rq, now);
	case OP_WRITE:
		return run_write(hdd, rq, now);
	case OP_FLUSH:
		while (hdd->nr_dirty)
			now = destage_one(hdd, now);
		return now;
	default:
		return now;
	}
}

/* How long until the drive can move @rq's data. */
static uint64_t distance(struct hdd *hdd, const struct request *rq, uint64_t now)
{
	struct extent *seg;

	if (rq->op != OP_READ)
		return rq->fua ? positioning(hdd, rq->start, now) : 0;

	seg = segment_find(hdd, rq);
	if (!seg)
		return positioning(hdd, rq->start, now);
	if (rq->end <= seg->end)
		return 0;
	if (seg == hdd->head.into && hdd->head.offset < hdd->head.limit)
		return max64(hdd->head.time, now) - now +
		       platter_transfer(hdd->head.offset, max64(hdd->head.offset, rq->start));
	return positioning(hdd, seg->end, now);
}

static void start_next(struct hdd *hdd)
{
	uint64_t begin = max64(hdd->busy_until, hdd->queue[0]->arrival), least = NEVER;
	uint64_t now = begin + hdd->drive->command_ns;
	unsigned int best = 0, choices = min64(hdd->nr_queued, hdd->drive->choices ?: MAX_DEPTH);

	head_advance(hdd, hdd->drive->eager ? now : begin);
	for (unsigned int i = 0; i < choices && hdd->queue[i]->arrival <= now; i++) {
		const struct request *rq = hdd->queue[i];
		uint64_t cost = now - rq->arrival > AGE_LIMIT ? 0 : distance(hdd, rq, now);

		if (cost < least) {
			least = cost;
			best = i;
		}
	}

	hdd->running = hdd->queue[best];
	memmove(hdd->queue + best, hdd->queue + best + 1,
		(--hdd->nr_queued - best) * sizeof(*hdd->queue));
	if (!hdd->drive->eager &&
	    (hdd->running->op != OP_READ || segment_find(hdd, hdd->running) != hdd->head.into))
		hdd->head.limit = hdd->head.offset;
	head_advance(hdd, now);
	hdd->busy_until = run(hdd, hdd->running, now);
	hdd->last_command = hdd->busy_until;
}

struct request *hdd_reap(struct hdd *hdd, uint64_t now, uint64_t *next)
{
	while (now >= hdd->busy_until) {
		uint64_t quiet = hdd->last_command + DESTAGE_DELAY;
		struct request *rq = hdd->running;

		hdd->running = NULL;
		if (rq)
			return rq;
		if (hdd->nr_queued) {
			start_next(hdd);
		} else if (hdd->nr_dirty && now >= quiet) {
			head_advance(hdd, now);
			hdd->busy_until = destage_one(hdd, max64(hdd->busy_until, quiet));
		} else {
			*next = hdd->nr_dirty ? quiet : NEVER;
			return NULL;
		}
	}
	*next = hdd->busy_until;
	return NULL;
}

void hdd_submit(struct hdd *hdd, struct request *rq)
{
	hdd->queue[hdd->nr_queued++] = rq;
}

/* All share one geometry, so all must have the same profile and size. */
struct hdd *hdd_new(const struct profile *profile, uint64_t capacity, uint64_t lead)
{
	struct hdd *hdd = calloc(1, sizeof(*hdd));

	if (!hdd)
		err(1, "no memory for a hard disk");
	hdd->drive = profile;
	hdd->capacity = capacity;
	hdd->lead = lead;
	platter_init(profile, capacity);
	return hdd;
}

static struct hdd *single;

static void single_start(const struct profile *profile, uint64_t capacity)
{
	single = hdd_new(profile, capacity, 0);
}

static void single_submit(struct request *rq)
{
	hdd_submit(single, rq);
}

static struct request *single_reap(uint64_t now, uint64_t *next)
{
	return hdd_reap(single, now, next);
}

const struct timing hdd_timing = { single_start, single_submit, single_reap };
