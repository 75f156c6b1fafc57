// SPDX-License-Identifier: GPL-2.0-only
/*
 * Timing of a volume on hard disks: an array, or a thin volume. A request is cut
 * into pieces that each lie in one place on one disk, and ends with the last.
 */
#include <err.h>
#include <stdlib.h>

#include "hdd.h"

#define MAX_ARMS	16
#define ARM_DEPTH	32
#define BLOCK		(4 * KIB)
#define MIN_EXTENT	(8 * KIB)
#define MAX_EXTENT	(64 * KIB)
/* An extent starts at each multiple of this, which bounds the search for one. */
#define EXTENT_GROUP	MIB

struct piece {
	/* First, as the disk hands this back. */
	struct request rq;
	struct request *whole;
	struct piece *next;
};

static struct arm {
	struct hdd *hdd;
	unsigned int queued;
	/* Pieces for which the disk's queue has no room yet, oldest first. */
	struct piece *waiting, **last;
} arms[MAX_ARMS];

static const struct profile *volume;
static uint64_t arm_size;
/* Set aside at the start: a drive that holds swap must not ask for memory. */
static struct piece *spare;

/* A number that looks random, and is always the same for one @key. */
static uint64_t scramble(uint64_t key)
{
	for (int round = 0; round < 3; round++) {
		key = (key + 1) * 0x9e3779b97f4a7c15;
		key ^= key >> 29;
	}
	return key;
}

static uint64_t extent_size(uint64_t start)
{
	uint64_t sizes = (MAX_EXTENT - MIN_EXTENT) / BLOCK + 1;
	uint64_t left = EXTENT_GROUP - start % EXTENT_GROUP;

	if (left <= MAX_EXTENT)
		return left;
	return min64(MIN_EXTENT + scramble(start) % sizes * BLOCK, left - MIN_EXTENT);
}

/* These give the place of @offset on its disk, and in @run how far it goes on there. */
static uint64_t locate_thin(uint64_t offset, uint64_t *run)
{
	uint64_t start, end = offset - offset % EXTENT_GROUP;

	do {
		start = end;
		end += extent_size(start);
	} while (end <= offset);
	*run = end - offset;
	return scramble(~start) % ((arm_size - MAX_EXTENT) / BLOCK) * BLOCK + offset - start;
}

static uint64_t locate_striped(uint64_t offset, uint64_t *run, struct arm **arm)
{
	uint64_t stripe = offset / volume->stripe, within = offset % volume->stripe;

	*arm = &arms[stripe % volume->arms];
	*run = volume->stripe - within;
	return stripe / volume->arms * volume->stripe + within;
}

static void feed(struct arm *arm, uint64_t now)
{
	for (; arm->waiting && arm->queued < ARM_DEPTH; arm->queued++) {
		struct piece *piece = arm->waiting;

		arm->waiting = piece->next;
		piece->rq.arrival = now;
		hdd_submit(arm->hdd, &piece->rq);
	}
	if (!arm->waiting)
		arm->last = &arm->waiting;
}

static void add_piece(struct request *whole, struct arm *arm, uint64_t start, uint64_t size)
{
	struct piece *piece = spare;

	spare = piece->next;
	*piece = (struct piece) {
		.rq = { .op = whole->op, .fua = whole->fua, .start = start, .end = start + size },
		.whole = whole,
	};
	whole->pieces++;
	*arm->last = piece;
	arm->last = &piece->next;
	feed(arm, whole->arrival);
}

static void volume_submit(struct request *rq)
{
	if (rq->op == OP_FLUSH || rq->op == OP_ZERO) {
		for (unsigned int i = 0; i < volume->arms; i++)
			add_piece(rq, &arms[i], 0, 0);
		return;
	}
	for (uint64_t at = rq->start, run; at < rq->end; at += run) {
		struct arm *arm = arms;
		uint64_t place;

		place = volume->thin ? locate_thin(at, &run) : locate_striped(at, &run, &arm);
		add_piece(rq, arm, place, min64(run, rq->end - at));
	}
}

static struct request *volume_reap(uint64_t now, uint64_t *next)
{
	*next = NEVER;
	for (struct arm *arm = arms; arm < arms + volume->arms; arm++) {
		struct piece *piece;
		uint64_t when;

		while ((piece = (struct piece *)hdd_reap(arm->hdd, now, &when))) {
			piece->next = spare;
			spare = piece;
			arm->queued--;
			feed(arm, now);
			if (!--piece->whole->pieces)
				return piece->whole;
		}
		*next = min64(*next, when);
	}
	return NULL;
}

static void volume_start(const struct profile *profile, uint64_t capacity)
{
	uint64_t most = profile->depth * (MAX_IO / MIN_EXTENT + 1);
	uint64_t turn = 60 * SECOND / profile->rpm;

	volume = profile;
	arm_size = capacity / profile->arms + profile->stripe;
	spare = calloc(most, sizeof(*spare));
	if (!spare)
		err(1, "no memory for pieces");
	for (uint64_t i = 1; i < most; i++)
		spare[i - 1].next = &spare[i];

	for (unsigned int i = 0; i < profile->arms; i++) {
		/* The spindles of an array do not turn in step. */
		arms[i].hdd = hdd_new(profile, arm_size, scramble(i) % turn);
		arms[i].last = &arms[i].waiting;
	}
}

const struct timing volume_timing = { volume_start, volume_submit, volume_reap };
