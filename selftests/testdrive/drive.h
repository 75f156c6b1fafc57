/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The test drive: a ublk disk that stores real data and takes as long as a real
 * drive would. Offsets are in bytes and times in nanoseconds.
 */
#ifndef DRIVE_H
#define DRIVE_H

#include <stdbool.h>
#include <stdint.h>

#define KIB	1024ULL
#define MIB	(1024 * KIB)
#define US	1000ULL
#define MS	(1000 * US)
#define SECOND	(1000 * MS)
#define NEVER	UINT64_MAX

#define MAX_DEPTH	128
#define MAX_SEGMENTS	256
#define MAX_IO		(1 * MIB)

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof(*(a)))

static inline uint64_t min64(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t max64(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

struct profile {
	const char *name;
	unsigned int depth;
	/* The largest request, if that is less than MAX_IO. */
	uint64_t max_io;
	uint64_t command_ns;
	/* Bytes a second: on a hard disk, under the head in the outer zone. */
	uint64_t rate;
	/* Drives without an arm */
	unsigned int iops;
	/* Hard disks */
	unsigned int rpm;
	uint64_t seek_min_ns;
	uint64_t seek_mean_ns;
	uint64_t bus_rate;
	unsigned int segments;
	uint64_t segment_size;
	uint64_t ahead;
	uint64_t write_cache;
	/* Read ahead until the arm is needed, not just while idle. */
	bool eager;
	/* If set, it chooses among only that many of the oldest commands. */
	unsigned int choices;
	/* Volumes on such hard disks: striped over several, or scattered over one. */
	unsigned int arms;
	uint64_t stripe;
	bool thin;
};

enum op { OP_READ, OP_WRITE, OP_ZERO, OP_FLUSH };

struct request {
	enum op op;
	bool fua;
	bool held;
	bool cut_short;
	int error;
	/* On a volume, how many of its pieces have yet to end. */
	unsigned int pieces;
	uint64_t start;
	uint64_t end;
	uint64_t arrival;
	uint64_t finish;
	char *data;
};

/* When requests end. It never sees their data. */
struct timing {
	void (*start)(const struct profile *profile, uint64_t capacity);
	void (*submit)(struct request *rq);
	/* A request that is over by @now, or NULL and when to ask again. */
	struct request *(*reap)(uint64_t now, uint64_t *next);
};

extern const struct timing hdd_timing, flat_timing, volume_timing;

/* clock.c */
uint64_t clock_ns(void);
uint64_t clock_model(uint64_t now);
uint64_t clock_stalled(uint64_t now);
void clock_stall(uint64_t now, uint64_t ns);

/* store.c */
struct drive;

void store_open(struct drive *drive);
void store_transfer(const struct request *rq);

/* control.c */
struct counters {
	uint64_t reads;
	uint64_t read_kb;
	uint64_t writes;
	uint64_t held;
	uint64_t shortened;
	uint64_t wakeups;
	uint64_t errors;
	/* Requests in the drive, since when there have been any, and such time before. */
	unsigned int inside;
	uint64_t busy_since;
	uint64_t busy_ns;
};

extern struct counters counters;

int control_open(int id);
void control_remove(int id);
bool control_serve(int fd);
bool control_holds(const struct request *rq);
int control_error(const struct request *rq);
uint64_t control_error_delay(void);
uint64_t control_wake(void);
bool control_cuts_short(const struct request *rq);

/* ublk.c */
struct drive {
	struct profile profile;
	const char *store;
	/* Which half of the store it shows, or -1 for all. */
	int stripe;
	uint64_t capacity;
	unsigned int block_size;
	/* Of the platter at the start, in degrees, or -1 to follow the clock. */
	int angle;
	bool pin;
};

int drive_add(struct drive *drive);
void drive_remove(int id);

/* server.c */
void serve(const struct drive *drive, int id, int control);

#endif /* DRIVE_H */
