// SPDX-License-Identifier: GPL-2.0-only
/*
 * stress DEVICE PROCESSES OPERATIONS SEED
 *
 * Read and write neighbouring sectors from many processes. Each sector's writes
 * are numbered. A read must return a version no older than the last write that
 * ended before it began, and no newer than the last one begun when it ends.
 *
 * The page cache is not coherent with direct I/O. So the first half of the area
 * has stripes, much smaller than a segment, that belong to each kind in turn.
 * The second half takes direct I/O of any size.
 */
#include <err.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "stamp.h"

#define AREA	8192	/* sectors; small, so that the processes meet */
#define STRIPE	40
#define LONGEST	600
#define PAGE	8

static struct sector {
	atomic_flag writing;
	atomic_uint begun;
	atomic_uint ended;
} *sectors;

struct io {
	unsigned int first;
	unsigned int count;
	bool buffered;
	uint64_t *data;
};

static int direct, buffered;

static unsigned int below(unsigned int limit)
{
	return lrand48() % limit;
}

static struct io choose(uint64_t *buffer)
{
	static unsigned int place;
	struct io io = { .data = buffer + below(PAGE) * WORDS };
	unsigned int room;

	/* Mostly stay close, as that is what hits. */
	place = below(16) ? (place + AREA - 48 + below(112)) % AREA : below(AREA);
	io.first = place;
	if (place < AREA / 2 / STRIPE * STRIPE) {
		room = STRIPE - place % STRIPE;
		io.buffered = place / STRIPE % 2;
	} else {
		room = below(8) ? 24 : LONGEST;
	}
	io.count = 1 + below(room < AREA - place ? room : AREA - place);
	return io;
}

/* Make the next buffered access to these pages come down to the disk. */
static void uncache(const struct io *io)
{
	off_t from = io->first / PAGE * PAGE, to = (io->first + io->count + PAGE - 1) / PAGE * PAGE;

	if (sync_file_range(buffered, from * SECTOR, (to - from) * SECTOR,
			    SYNC_FILE_RANGE_WAIT_BEFORE | SYNC_FILE_RANGE_WRITE |
			    SYNC_FILE_RANGE_WAIT_AFTER))
		err(1, "writeback at sector %u", io->first);
	posix_fadvise(buffered, from * SECTOR, (to - from) * SECTOR, POSIX_FADV_DONTNEED);
}

static bool do_write(const struct io *io)
{
	struct sector *s = sectors + io->first;
	unsigned int i, locked = 0;

	while (locked < io->count && !atomic_flag_test_and_set(&s[locked].writing))
		locked++;
	if (locked == io->count) {
		for (i = 0; i < io->count; i++)
			stamp_sector(io->data + i * WORDS, io->first + i, ++s[i].begun);
		if (pwrite(io->buffered ? buffered : direct, io->data, io->count * SECTOR,
			   io->first * SECTOR) != io->count * SECTOR)
			err(1, "write at sector %u", io->first);
		for (i = 0; i < io->count; i++)
			s[i].ended++;
	}
	for (i = 0; i < locked; i++)
		atomic_flag_clear(&s[i].writing);
	return locked == io->count;
}

static void do_read(const struct io *io)
{
	struct sector *s = sectors + io->first;
	unsigned int i, oldest[LONGEST];

	for (i = 0; i < io->count; i++)
		oldest[i] = s[i].ended;
	if (pread(io->buffered ? buffered : direct, io->data, io->count * SECTOR,
		  io->first * SECTOR) != io->count * SECTOR)
		err(1, "read at sector %u", io->first);

	for (i = 0; i < io->count * WORDS; i++) {
		unsigned int n = i / WORDS, version = io->data[i];

		if (io->data[i] >> 32 != io->first + n || version < oldest[n] ||
		    version > s[n].begun)
			errx(1, "sector %u reads %#jx, not a version from %u to %u",
			     io->first + n, io->data[i], oldest[n], s[n].begun);
	}
}

static void work(uint64_t *buffer, long operations)
{
	while (operations > 0) {
		struct io io = choose(buffer);

		if (below(5))
			do_read(&io);
		else if (!do_write(&io))
			continue;
		if (io.buffered)
			uncache(&io);
		operations--;
	}
}

int main(int argc, char **argv)
{
	uint64_t *buffer = aligned_alloc(4096, (AREA + PAGE) * SECTOR);
	int status, failed = 0;

	if (argc != 5)
		errx(2, "usage: DEVICE PROCESSES OPERATIONS SEED");
	direct = open(argv[1], O_RDWR | O_DIRECT);
	buffered = open(argv[1], O_RDWR);
	sectors = mmap(NULL, AREA * sizeof(*sectors), PROT_READ | PROT_WRITE,
		       MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (direct < 0 || buffered < 0 || sectors == MAP_FAILED || !buffer)
		err(2, "%s", argv[1]);
	posix_fadvise(buffered, 0, 0, POSIX_FADV_RANDOM);
	do_write(&(struct io) { .count = AREA, .data = buffer });

	for (int n = 0; n < atoi(argv[2]); n++) {
		pid_t pid = fork();

		if (pid < 0)
			err(2, "fork");
		if (!pid) {
			srand48(atol(argv[4]) * 1000 + n);
			work(buffer, atol(argv[3]));
			return 0;
		}
	}
	while (wait(&status) > 0)
		failed |= status;
	return !!failed;
}
