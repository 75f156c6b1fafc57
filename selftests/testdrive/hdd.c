// SPDX-License-Identifier: GPL-2.0-only
/*
 * Timing of a hard disk's firmware.
 *
 * It runs one command at a time, always the one whose data it can reach first.
 * What the head reads lands in a segment of the buffer: the sectors that pass
 * while it waits for the platter, those asked for, and those that follow until
 * the drive has other work. Writes wait in a cache for an idle moment.
 */
#include <stddef.h>
#include <string.h>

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

static const struct profile *drive;
static uint64_t capacity;

static struct request *queue[MAX_DEPTH], *running;
static unsigned int nr_queued;
static uint64_t busy_until, last_command;

static struct extent segments[MAX_SEGMENTS], dirty[MAX_DIRTY];
static unsigned int nr_dirty;
static uint64_t dirty_bytes;

/* The head is at @offset at @time, and then reads on into @into up to @limit. */
static struct {
	uint64_t offset;
	uint64_t time;
	uint64_t limit;
	struct extent *into;
} head;

static void segment_grow(struct extent *seg, uint64_t end)
{
	seg->end = max64(seg->end, end);
	if (seg->end - seg->start > drive->segment_size)
		seg->start = seg->end - drive->segment_size;
}

/* Bring the read-ahead up to @now. */
static void head_advance(uint64_t now)
{
	uint64_t offset;

	if (!head.into || now <= head.time)
		return;
	offset = min64(head.limit, head.offset + platter_bytes(head.offset, now - head.time));
	head.time += platter_transfer(head.offset, offset);
	head.offset = offset;
	segment_grow(head.into, offset);
}

/* Make the read-ahead go on to @end. If it had stopped, it has missed a turn. */
static void head_extend(uint64_t end, uint64_t now)
{
	end = min64(end, capacity);
	if (end <= head.limit)
		return;
	if (head.offset == head.limit && head.time < now)
		head.time = now + platter_wait(head.offset, now);
	head.limit = end;
}

/* The segment that has the start of @rq and reaches furthest, or NULL. */
static struct extent *segment_find(const struct request *rq)
{
	struct extent *best = NULL;

	for (struct extent *seg = segments; seg < segments + drive->segments; seg++) {
		uint64_t reach = seg == head.into ? head.limit + 1 : seg->end;

		if (seg->start > rq->start || rq->start >= reach)
			continue;
		if (!best || seg->end > best->end)
			best = seg;
	}
	return best;
}

static struct extent *segment_recycle(void)
{
	struct extent *oldest = segments;

	for (struct extent *seg = segments; seg < segments + drive->segments; seg++)
		if (seg->used < oldest->used)
			oldest = seg;
	return oldest;
}

static uint64_t positioning(uint64_t offset, uint64_t now)
{
	uint64_t seek = platter_seek(head.offset, offset);

	return seek + platter_wait(offset, now + seek);
}

/* Take the head over [start, end), and return when it is through. */
static uint64_t media_access(uint64_t start, uint64_t end, uint64_t now)
{
	head.time = now + positioning(start, now) + platter_transfer(start, end);
	head.offset = end;
	head.limit = end;
	head.into = NULL;
	return head.time;
}

static uint64_t bus_time(const struct request *rq)
{
	return (rq->end - rq->start) * SECOND / drive->bus_rate;
}

static uint64_t run_read(const struct request *rq, uint64_t now)
{
	struct extent *seg = segment_find(rq);
	uint64_t done = now + bus_time(rq);

	if (seg && seg == head.into) {
		head_extend(rq->end + drive->ahead, now);
		if (rq->end > head.offset)
			done = max64(done, head.time + platter_transfer(head.offset, rq->end));
	} else if (!seg || rq->end > seg->end) {
		uint64_t from = seg ? seg->end : rq->start;
		uint64_t wait = positioning(from, now) - platter_seek(head.offset, from);

		if (!seg) {
			seg = segment_recycle();
			seg->start = from - min64(from, platter_bytes(from, wait));
			seg->end = from;
		}
		done = max64(done, media_access(from, rq->end, now));
		segment_grow(seg, rq->end);
		head.into = seg;
		head.limit = min64(rq->end + drive->ahead, capacity);
	}
	seg->used = done;
	return done;
}

static uint64_t destage_one(uint64_t now)
{
	struct extent *best = dirty, chosen;
	uint64_t least = NEVER;

	for (struct extent *e = dirty; e < dirty + nr_dirty; e++) {
		uint64_t cost = positioning(e->start, now);

		if (cost < least) {
			least = cost;
			best = e;
		}
	}
	chosen = *best;
	*best = dirty[--nr_dirty];
	dirty_bytes -= chosen.end - chosen.start;
	return media_access(chosen.start, chosen.end, now);
}

static uint64_t run_write(const struct request *rq, uint64_t now)
{
	uint64_t size = rq->end - rq->start;

	if (rq->fua)
		return media_access(rq->start, rq->end, now + bus_time(rq));

	while (nr_dirty == MAX_DIRTY || dirty_bytes + size > drive->write_cache)
		now = destage_one(now);
	dirty_bytes += size;
	for (struct extent *e = dirty; e < dirty + nr_dirty; e++) {
		if (e->end == rq->start && e->end - e->start < drive->segment_size) {
			e->end = rq->end;
			return now + bus_time(rq);
		}
	}
	dirty[nr_dirty++] = (struct extent) { rq->start, rq->end };
	return now + bus_time(rq);
}

static uint64_t run(const struct request *rq, uint64_t now)
{
	switch (rq->op) {
	case OP_READ:
		return run_read(rq, now);
	case OP_WRITE:
		return run_write(rq, now);
	case OP_FLUSH:
		while (nr_dirty)
			now = destage_one(now);
		return now;
	default:
		return now;
	}
}

/* How long until the drive can move @rq's data. */
static uint64_t distance(const struct request *rq, uint64_t now)
{
	struct extent *seg;

	if (rq->op != OP_READ)
		return rq->fua ? positioning(rq->start, now) : 0;

	seg = segment_find(rq);
	if (!seg)
		return positioning(rq->start, now);
	if (rq->end <= seg->end)
		return 0;
	if (seg == head.into && head.offset < head.limit)
		return max64(head.time, now) - now +
		       platter_transfer(head.offset, max64(head.offset, rq->start));
	return positioning(seg->end, now);
}

static void start_next(void)
{
	uint64_t begin = max64(busy_until, queue[0]->arrival), least = NEVER;
	uint64_t now = begin + drive->command_ns;
	unsigned int best = 0;

	head_advance(drive->eager ? now : begin);
	for (unsigned int i = 0; i < nr_queued && queue[i]->arrival <= now; i++) {
		uint64_t cost = now - queue[i]->arrival > AGE_LIMIT ? 0 : distance(queue[i], now);

		if (cost < least) {
			least = cost;
			best = i;
		}
	}

	running = queue[best];
	memmove(queue + best, queue + best + 1, (--nr_queued - best) * sizeof(*queue));
	if (!drive->eager && (running->op != OP_READ || segment_find(running) != head.into))
		head.limit = head.offset;
	head_advance(now);
	busy_until = run(running, now);
	last_command = busy_until;
}

static struct request *hdd_reap(uint64_t now, uint64_t *next)
{
	while (now >= busy_until) {
		struct request *rq = running;

		running = NULL;
		if (rq)
			return rq;
		if (nr_queued) {
			start_next();
		} else if (nr_dirty && now >= last_command + DESTAGE_DELAY) {
			head_advance(now);
			busy_until = destage_one(max64(busy_until, last_command + DESTAGE_DELAY));
		} else {
			*next = nr_dirty ? last_command + DESTAGE_DELAY : NEVER;
			return NULL;
		}
	}
	*next = busy_until;
	return NULL;
}

static void hdd_submit(struct request *rq)
{
	queue[nr_queued++] = rq;
}

static void hdd_start(const struct profile *profile, uint64_t size)
{
	drive = profile;
	capacity = size;
	platter_init(profile, size);
}

const struct timing hdd_timing = { hdd_start, hdd_submit, hdd_reap };
