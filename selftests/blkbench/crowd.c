// SPDX-License-Identifier: GPL-2.0-only
/*
 * crowd DEVICE
 *
 * Fill the page cache with clean pages of DEVICE, until reclaim has begun. They
 * stay while someone has it open. No data is copied, and null_blk writes none,
 * so this is cheap even in an emulator.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* The kernel cuts a longer read-ahead short. */
#define STEP	(128L << 10)
#define BATCH	(16L << 20)

static long reclaimed(void)
{
	FILE *file = fopen("/proc/vmstat", "r");
	long pages = -1;
	char line[128];

	while (file && pages < 0 && fgets(line, sizeof(line), file))
		if (sscanf(line, "pgsteal_kswapd %ld", &pages) != 1)
			pages = -1;
	if (pages < 0)
		errx(1, "no pgsteal_kswapd in /proc/vmstat");
	fclose(file);
	return pages;
}

int main(int argc, char **argv)
{
	long before = reclaimed();
	off_t size;
	int fd;

	if (argc != 2)
		errx(2, "usage: DEVICE");
	fd = open(argv[1], O_RDONLY);
	if (fd < 0)
		err(1, "%s", argv[1]);
	size = lseek(fd, 0, SEEK_END);

	for (off_t at = 0; at < size; at += STEP) {
		if (!(at % BATCH) && reclaimed() > before)
			return 0;
		if (posix_fadvise(fd, at, STEP, POSIX_FADV_WILLNEED))
			errx(1, "cannot read %s ahead", argv[1]);
	}
	errx(1, "%s is smaller than memory", argv[1]);
}
