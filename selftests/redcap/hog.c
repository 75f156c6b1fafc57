// SPDX-License-Identifier: GPL-2.0-only
/*
 * hog MIB PASSES: go over that much memory and back, and check that each page is
 * as it was left. Going round in one direction would swap every page in each pass.
 */
#include <err.h>
#include <stdlib.h>

#include "../testdrive/stamp.h"

#define PAGE_WORDS	(8 * WORDS)

int main(int argc, char **argv)
{
	uint64_t pages, *memory;

	if (argc != 3)
		errx(2, "usage: MIB PASSES");
	pages = atol(argv[1]) * 256;
	memory = calloc(pages, PAGE_WORDS * sizeof(*memory));
	if (!memory)
		err(2, "calloc");

	for (int pass = 0; pass < atoi(argv[2]); pass++) {
		for (uint64_t i = 0; i < pages; i++) {
			uint64_t n = pass % 2 ? pages - 1 - i : i;
			uint64_t *page = memory + n * PAGE_WORDS;

			if (pass && *page != (n << 32 | pass))
				errx(1, "page %ju reads %#jx in pass %d", n, *page, pass);
			stamp_sector(page, n, pass + 1);
		}
	}
	return 0;
}
