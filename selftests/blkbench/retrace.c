// SPDX-License-Identifier: GPL-2.0-only
/*
 * retrace [--reads] DEVICE FILE
 *
 * Issue the requests in FILE one at a time, and print the seconds that they took.
 * Its lines are "time_us,R|W,sector,sectors", after an optional heading.
 * A request is not issued before its time, but pauses are cut to MAX_PAUSE_US.
 * With --reads, pauses are kept whole, and only the time of the reads counts.
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define MAX_SECTORS	2048
/* Longer than dm-writecache's commit timer and its pause. */
#define MAX_PAUSE_US	4000000

struct request {
	long long time_us, sector, sectors;
	char op;
};

static alignas(4096) char buffer[MAX_SECTORS * 512];

static long long now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

/* All of it, so that a bad line is found before anything is written. */
static size_t load(const char *path, struct request **requests)
{
	FILE *file = fopen(path, "r");
	size_t nr = 0;
	char text[256], more;

	if (!file)
		err(2, "%s", path);
	for (int number = 1; fgets(text, sizeof(text), file); number++) {
		char *line = text + (number == 1 && !strncmp(text, "\xef\xbb\xbf", 3) ? 3 : 0);
		struct request rq;

		if (!line[strspn(line, " \t\r\n")] || (!nr && !strncmp(line, "time_us,", 8)))
			continue;
		if (sscanf(line, "%lld,%c,%lld,%lld %c", &rq.time_us, &rq.op, &rq.sector,
			   &rq.sectors, &more) != 4 || (rq.op != 'R' && rq.op != 'W') ||
		    rq.sector < 0 || rq.sectors < 1 || rq.sectors > MAX_SECTORS)
			errx(2, "%s:%d: expected time_us,R|W,sector,sectors", path, number);
		*requests = reallocarray(*requests, nr + 1, sizeof(rq));
		if (!*requests)
			err(2, "%s", path);
		(*requests)[nr++] = rq;
	}
	if (!nr)
		errx(2, "%s: no requests", path);
	return nr;
}

int main(int argc, char **argv)
{
	bool reads = argc > 1 && !strcmp(argv[1], "--reads");
	struct request *requests = NULL;
	long long due, busy = 0;
	size_t nr;
	int fd;

	argv += reads;
	if (argc - reads != 3)
		errx(2, "usage: [--reads] DEVICE FILE");
	nr = load(argv[2], &requests);
	fd = open(argv[1], O_RDWR | O_DIRECT);
	if (fd < 0)
		err(2, "%s", argv[1]);

	due = now_us();
	for (struct request *rq = requests; rq < requests + nr; rq++) {
		long long pause = rq == requests ? 0 : rq->time_us - rq[-1].time_us, began;
		ssize_t size = rq->sectors * 512, done;

		due += reads || pause < MAX_PAUSE_US ? pause : MAX_PAUSE_US;
		began = now_us();
		if (began < due) {
			usleep(due - began);
			began = now_us();
		}
		if (rq->op == 'R')
			done = pread(fd, buffer, size, rq->sector * 512);
		else
			done = pwrite(fd, buffer, size, rq->sector * 512);
		if (done != size)
			err(1, "sector %lld", rq->sector);
		if (!reads || rq->op == 'R')
			busy += now_us() - began;
	}
	printf("%.4f\n", busy / 1e6);
	return 0;
}
