// SPDX-License-Identifier: GPL-2.0-only
/*
 * iocost DEVICE read|write|scan
 *
 * Print the nanoseconds that a direct 4 KiB request takes: a scattered one, or
 * the next of a scan. On a device that does no work, that is the cost of the
 * kernel's I/O path.
 */
#include <err.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define BLOCK		4096
#define REQUESTS	100000

int main(int argc, char **argv)
{
	void *buffer = aligned_alloc(BLOCK, BLOCK);
	struct timespec began, ended;
	bool writing, scan;
	off_t blocks;
	int fd;

	if (argc != 3)
		errx(2, "usage: DEVICE read|write|scan");
	writing = !strcmp(argv[2], "write");
	scan = !strcmp(argv[2], "scan");
	fd = open(argv[1], O_DIRECT | (writing ? O_WRONLY : O_RDONLY));
	blocks = lseek(fd, 0, SEEK_END) / BLOCK;
	if (!buffer || blocks <= 0)
		err(1, "%s", argv[1]);
	memset(buffer, 1, BLOCK);

	clock_gettime(CLOCK_MONOTONIC, &began);
	for (int i = 0; i < REQUESTS; i++) {
		off_t offset = (scan ? i : lrand48()) % blocks * BLOCK;

		if ((writing ? pwrite(fd, buffer, BLOCK, offset) :
			       pread(fd, buffer, BLOCK, offset)) != BLOCK)
			err(1, "%s", argv[2]);
	}
	clock_gettime(CLOCK_MONOTONIC, &ended);
	printf("%.1f\n", ((ended.tv_sec - began.tv_sec) * 1e9 + ended.tv_nsec - began.tv_nsec) /
			 REQUESTS);
	return 0;
}
