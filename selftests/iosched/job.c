// SPDX-License-Identifier: GPL-2.0-only
/*
 * job DEVICE KIND START_MIB SECONDS [THINK_US]
 *
 * One synchronous reader or writer. Prints its number of requests, then the
 * longest that one took and their 99th percentile, in milliseconds, and last
 * that percentile without the first three seconds. SIGUSR1 ends it early.
 */
#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define KIB	1024L
#define MIB	(1024 * KIB)
/* Each job stays within this much of the disk, unless its kind says otherwise. */
#define AREA	(512 * MIB)

/* Times are counted in tenths of a millisecond. */
#define BUCKETS	100000

#define START_SECONDS	3

struct histogram {
	long requests;
	long buckets[BUCKETS];
};

static struct histogram all, later;
static atomic_bool stopped;

static const struct kind {
	const char *name;
	int flags;
	long size;
	long step;	/* 0 is random */
	bool forks;
	bool writes_back;
	bool syncs;
	long rate;	/* bytes a second, which it catches up with after a delay */
	long area;
	int more_areas;	/* each AREA after the last */
} kinds[] = {
	{ "stream", O_RDONLY | O_DIRECT, 64 * KIB, 64 * KIB },
	{ "buffered-stream", O_RDONLY, 64 * KIB, 64 * KIB },
	{ "media", O_RDONLY, 64 * KIB, 64 * KIB, .rate = 4 * MIB },
	{ "leap", O_RDONLY | O_DIRECT, 4 * KIB, 516 * KIB },
	{ "bound", O_RDONLY | O_DIRECT, 4 * KIB, 2500 * KIB },
	{ "lap", O_RDONLY | O_DIRECT, 4 * KIB, 516 * KIB, .area = 32 * MIB },
	{ "backward", O_RDONLY | O_DIRECT, 8 * KIB, -8 * KIB },
	{ "stride", O_RDONLY | O_DIRECT, 4 * KIB, 12 * KIB },
	{ "fork", O_RDONLY | O_DIRECT, 4 * KIB, 12 * KIB, .forks = true },
	{ "random", O_RDONLY | O_DIRECT, 4 * KIB },
	{ "fork-random", O_RDONLY | O_DIRECT, 4 * KIB, .forks = true },
	{ "roam", O_RDONLY | O_DIRECT, 4 * KIB, .area = 20 * MIB },
	{ "roam-widely", O_RDONLY, 4 * KIB, .area = 32 * MIB, .more_areas = 7 },
	{ "direct-write", O_WRONLY | O_DIRECT, MIB, MIB },
	{ "sync-write", O_WRONLY | O_DSYNC, 4 * KIB },
	{ "buffered-write", O_WRONLY, MIB, MIB },
	{ "background-write", O_WRONLY, 4 * KIB, .writes_back = true },
	{ "commit", O_WRONLY | O_CREAT, 8 * KIB, 8 * KIB, .syncs = true },
	{ "direct-commit", O_WRONLY | O_CREAT | O_DIRECT, 8 * KIB, 8 * KIB, .syncs = true },
	{ }
};

static double now(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec + ts.tv_nsec / 1e9;
}

static void stop(int signal)
{
	stopped = 1;
}

static void transfer(const struct kind *kind, int fd, void *buffer, off_t offset)
{
	if ((kind->flags & O_WRONLY ? pwrite(fd, buffer, kind->size, offset) :
				      pread(fd, buffer, kind->size, offset)) != kind->size)
		err(1, "%s", kind->name);
	if (kind->syncs && fsync(fd))
		err(1, "fsync");

	/* In two steps, or the write would be a synchronous one. */
	if (kind->writes_back &&
	    (sync_file_range(fd, offset, kind->size, SYNC_FILE_RANGE_WRITE) ||
	     sync_file_range(fd, offset, kind->size, SYNC_FILE_RANGE_WAIT_AFTER)))
		err(1, "writeback");
}

static void transfer_in_child(const struct kind *kind, int fd, void *buffer, off_t offset)
{
	int status;

	if (!fork()) {
		transfer(kind, fd, buffer, offset);
		_exit(0);
	}
	if (wait(&status) < 0 || status)
		errx(1, "a child failed");
}

static void count(struct histogram *h, double seconds)
{
	h->requests++;
	h->buckets[seconds * 1e4 < BUCKETS ? (long)(seconds * 1e4) : BUCKETS - 1]++;
}

static double p99_ms(const struct histogram *h)
{
	long bucket = BUCKETS - 1, slower = 0;

	while (bucket && (slower += h->buckets[bucket]) <= h->requests / 100)
		bucket--;
	return bucket / 10.0;
}

int main(int argc, char **argv)
{
	const struct kind *kind = kinds;
	double began, end, longest = 0;
	long start, think, n;
	void *buffer;
	int fd;

	while (argc > 2 && kind->name && strcmp(kind->name, argv[2]))
		kind++;
	if (argc < 5 || !kind->name)
		errx(2, "usage: DEVICE KIND START_MIB SECONDS [THINK_US]");
	start = atol(argv[3]) * MIB;
	think = argc > 5 ? atol(argv[5]) : 0;
	fd = open(argv[1], kind->flags, 0600);
	buffer = aligned_alloc(4 * KIB, kind->size);
	if (fd < 0 || !buffer)
		err(2, "%s", argv[1]);
	memset(buffer, 1, kind->size);

	/* The high bits of a seed would not reach the offsets, and jobs would go in step. */
	srand48(start / MIB);
	signal(SIGUSR1, stop);
	began = now();
	end = began + atof(argv[4]);
	for (n = 0; now() < end && !stopped; n++) {
		off_t offset = kind->step ? n * kind->step : lrand48() * kind->size;
		off_t base = start + n % (kind->more_areas + 1) * AREA;
		double sent = now(), took, early;

		(kind->forks ? transfer_in_child : transfer)(kind, fd, buffer,
							     base + offset % (kind->area ?: AREA));
		took = now() - sent;
		longest = took > longest ? took : longest;
		count(&all, took);
		if (sent > began + START_SECONDS)
			count(&later, took);
		if (think)
			usleep(think);
		early = kind->rate ? began + (n + 1.0) * kind->size / kind->rate - now() : 0;
		if (early > 0)
			usleep(early * 1e6);
	}
	printf("%ld %.0f %.1f %.1f\n", n, longest * 1000, p99_ms(&all), p99_ms(&later));
	return 0;
}
