// SPDX-License-Identifier: GPL-2.0-only
/*
 * The drive's data, always in mapped memory: waiting for a real device would
 * add its time to the model's.
 */
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "drive.h"

/* Mapping all of a large PCI resource at once takes seconds, and page tables. */
#define WINDOW	(8 * MIB)

static char *base;
static bool *mapped;
static int fd = -1;

/* Without a @path the data is in RAM. A zero @capacity becomes the file's size. */
void store_open(const char *path, uint64_t *capacity)
{
	struct stat st;

	if (path) {
		fd = open(path, O_RDWR);
		if (fd < 0 || fstat(fd, &st))
			err(1, "%s", path);
		if (!S_ISREG(st.st_mode) || !st.st_size || st.st_size % WINDOW)
			errx(1, "%s: not a file of a multiple of 8 MiB", path);
		if (*capacity > (uint64_t)st.st_size)
			errx(1, "%s: smaller than --size", path);
		*capacity = *capacity ?: (uint64_t)st.st_size;
	}

	base = mmap(NULL, *capacity + WINDOW, path ? PROT_NONE : PROT_READ | PROT_WRITE,
		    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	mapped = calloc(*capacity / WINDOW + 1, sizeof(*mapped));
	if (base == MAP_FAILED || !mapped)
		err(1, "no address space for the data");
}

static char *store_map(const struct request *rq)
{
	for (uint64_t w = rq->start / WINDOW; fd >= 0 && w * WINDOW < rq->end; w++) {
		if (mapped[w])
			continue;
		if (mmap(base + w * WINDOW, WINDOW, PROT_READ | PROT_WRITE,
			 MAP_SHARED | MAP_FIXED, fd, w * WINDOW) == MAP_FAILED)
			err(1, "mmap");
		mapped[w] = true;
	}
	return base + rq->start;
}

void store_read(const struct request *rq)
{
	memcpy(rq->data, store_map(rq), rq->end - rq->start);
}

void store_write(const struct request *rq)
{
	if (rq->op == OP_ZERO)
		memset(store_map(rq), 0, rq->end - rq->start);
	else
		memcpy(store_map(rq), rq->data, rq->end - rq->start);
}
