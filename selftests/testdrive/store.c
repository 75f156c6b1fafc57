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
#define CHUNK	(512 * KIB)

static char *base;
static bool *mapped;
static int fd = -1, stripe;

/* Without a store the data is in RAM. A zero capacity becomes the store's size. */
void store_open(struct drive *drive)
{
	uint64_t *capacity = &drive->capacity;
	const char *path = drive->store;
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

	stripe = drive->stripe;
	if (stripe >= 0)
		*capacity /= 2;
}

/* The data at @offset. It goes on for as many bytes as *@size is cut to. */
static char *store_map(uint64_t offset, uint64_t *size)
{
	uint64_t piece = stripe < 0 ? WINDOW : CHUNK, w;

	*size = min64(*size, piece - offset % piece);
	if (stripe >= 0)
		offset += (offset / CHUNK + stripe) * CHUNK;

	w = offset / WINDOW;
	if (fd >= 0 && !mapped[w]) {
		if (mmap(base + w * WINDOW, WINDOW, PROT_READ | PROT_WRITE,
			 MAP_SHARED | MAP_FIXED, fd, w * WINDOW) == MAP_FAILED)
			err(1, "mmap");
		mapped[w] = true;
	}
	return base + offset;
}

void store_transfer(const struct request *rq)
{
	for (uint64_t at = rq->start, size; at < rq->end; at += size) {
		char *stored;

		size = rq->end - at;
		stored = store_map(at, &size);
		if (rq->op == OP_READ)
			memcpy((char *)rq->data + (at - rq->start), stored, size);
		else if (rq->op == OP_ZERO)
			memset(stored, 0, size);
		else
			memcpy(stored, (char *)rq->data + (at - rq->start), size);
	}
}
