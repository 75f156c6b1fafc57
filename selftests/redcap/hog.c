// SPDX-License-Identifier: GPL-2.0-only
/*
 * hog MIB: take memory until that much of it has gone to swap. Then go back over
 * it, and check that each page is as it was left.
 */
#include <err.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>

#include "../testdrive/stamp.h"

#define PAGE_WORDS	(8 * WORDS)
#define PAGE_BYTES	(PAGE_WORDS * sizeof(uint64_t))
#define MIB_PAGES	256

static uint64_t absent(void *memory, uint64_t pages, unsigned char *resident)
{
	uint64_t count = 0;

	if (mincore(memory, pages * PAGE_BYTES, resident))
		err(2, "mincore");
	for (uint64_t n = 0; n < pages; n++)
		count += !(resident[n] & 1);
	return count;
}

int main(int argc, char **argv)
{
	uint64_t wanted, spare, limit, pages, *memory;
	unsigned char *resident;
	struct sysinfo system;

	if (argc != 2)
		errx(2, "usage: MIB");
	if (sysinfo(&system) || !system.freeswap)
		errx(2, "there is no swap");
	wanted = atol(argv[1]) * MIB_PAGES;
	spare = (uint64_t)system.freeram * system.mem_unit / PAGE_BYTES;
	limit = (uint64_t)system.totalram * system.mem_unit / PAGE_BYTES + wanted;
	memory = mmap(NULL, limit * PAGE_BYTES, PROT_READ | PROT_WRITE,
		      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	resident = malloc(limit);
	if (memory == MAP_FAILED || !resident)
		err(2, "allocating");

	/* MemAvailable is too rough to say when swapping begins, so look. */
	for (pages = 0; pages < limit; pages++) {
		if (pages >= spare && !(pages % (2 * MIB_PAGES)) &&
		    absent(memory, pages, resident) >= wanted)
			break;
		stamp_sector(memory + pages * PAGE_WORDS, pages, 1);
	}

	/* Going in the same direction again would swap every page. */
	while (pages--) {
		uint64_t *page = memory + pages * PAGE_WORDS;

		if (*page != (pages << 32 | 1))
			errx(1, "page %ju reads %#jx", pages, *page);
	}
	return 0;
}
