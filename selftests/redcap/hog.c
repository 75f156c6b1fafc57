// SPDX-License-Identifier: GPL-2.0-only
/*
 * hog MIB: send that much memory to swap, and take more until reclaim has sent as
 * much again. Then check that each page is as it was left.
 */
#include <err.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>

#include "../testdrive/stamp.h"

#define PAGE_WORDS	(8 * WORDS)
#define PAGE_BYTES	(PAGE_WORDS * sizeof(uint64_t))
#define MIB_PAGES	256

static struct sysinfo in_pages(void)
{
	struct sysinfo info;

	if (sysinfo(&info))
		err(2, "sysinfo");
	info.totalram /= PAGE_BYTES / info.mem_unit;
	info.freeswap /= PAGE_BYTES / info.mem_unit;
	return info;
}

int main(int argc, char **argv)
{
	struct sysinfo before = in_pages();
	uint64_t wanted, limit, pages, *memory;

	if (argc != 2)
		errx(2, "usage: MIB");
	wanted = atol(argv[1]) * MIB_PAGES;
	if (before.freeswap < 4 * wanted)
		errx(2, "there is too little swap");
	limit = before.totalram + 2 * wanted;
	memory = mmap(NULL, limit * PAGE_BYTES, PROT_READ | PROT_WRITE,
		      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (memory == MAP_FAILED)
		err(2, "mmap");

	for (pages = 0; pages < limit; pages++) {
		/* Left to itself, reclaim might pick only the cold files of a tmpfs. */
		if (pages == wanted && madvise(memory, wanted * PAGE_BYTES, MADV_PAGEOUT))
			err(2, "madvise");
		if (!(pages % MIB_PAGES) && in_pages().freeswap + 2 * wanted <= before.freeswap)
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
