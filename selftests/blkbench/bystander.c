// SPDX-License-Identifier: GPL-2.0-only
/*
 * bystander DEVICE DELAY_MS COMMAND...
 *
 * While COMMAND runs, and from DELAY_MS after its start, read 4 KiB somewhere on
 * DEVICE every 100 ms. Then print the 99th percentile of those reads, in ms.
 */
#define _GNU_SOURCE
#include <ctype.h>
#include <err.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define BLOCK		4096
#define PERIOD_US	100000

static alignas(BLOCK) char buffer[BLOCK];

static long now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static int ascending(const void *a, const void *b)
{
	const long *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

int main(int argc, char **argv)
{
	long *waits = NULL, nr = 0, blocks;
	int fd, status;
	pid_t job;

	if (argc < 4 || !isdigit(*argv[2]))
		errx(2, "usage: DEVICE DELAY_MS COMMAND...");
	fd = open(argv[1], O_RDONLY | O_DIRECT | O_CLOEXEC);
	if (fd < 0)
		err(1, "%s", argv[1]);
	blocks = lseek(fd, 0, SEEK_END) / BLOCK;
	if (blocks < 1)
		errx(1, "%s is empty", argv[1]);

	job = fork();
	if (job < 0)
		err(1, "fork");
	if (!job) {
		execvp(argv[3], argv + 3);
		err(1, "%s", argv[3]);
	}

	srand48(1);
	usleep(atol(argv[2]) * 1000);
	do {
		long began = now_us(), took;

		if (pread(fd, buffer, BLOCK, lrand48() % blocks * BLOCK) != BLOCK)
			err(1, "%s", argv[1]);
		took = now_us() - began;
		waits = reallocarray(waits, nr + 1, sizeof(*waits));
		if (!waits)
			err(1, "no memory");
		waits[nr++] = took;
		if (took < PERIOD_US)
			usleep(PERIOD_US - took);
	} while (waitpid(job, &status, WNOHANG) != job);
	if (status)
		errx(1, "%s failed", argv[3]);

	qsort(waits, nr, sizeof(*waits), ascending);
	printf("%.1f\n", waits[(99 * nr - 1) / 100] / 1e3);
	return 0;
}
