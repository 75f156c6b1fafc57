// SPDX-License-Identifier: GPL-2.0-only
/*
 * stress DEVICE PROCESSES OPERATIONS SEED [faulty|wide]
 *
 * Read and write neighbouring sectors from many processes. Each sector's writes
 * are numbered. A read must return a version no older than the last write that
 * ended before it began, and no newer than the last one begun when it ends.
 *
 * The page cache is not coherent with direct I/O. So the first half of the area
 * has stripes, much smaller than a segment, that belong to each kind in turn.
 * The second half takes direct I/O of any size.
 *
 * On a "faulty" disk an I/O error is no failure, and their number is printed. All
 * I/O is direct then, as a failed writeback loses a write that had ended.
 *
 * A "wide" area has 32 MiB in place of 4, with more seeks, as large windows need.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "stamp.h"

#define AREA	8192	/* sectors; small, so that the processes meet */
#define WIDE	65536
#define FILL	1024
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
static unsigned int area = AREA, steps_per_seek = 16;
static bool faulty;
static atomic_uint *errors;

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
	place = below(steps_per_seek) ? (place + area - 48 + below(112)) % area : below(area);
	io.first = place;
	if (place < area / 2 / STRIPE * STRIPE) {
		room = STRIPE - place % STRIPE;
		io.buffered = place / STRIPE % 2 && !faulty;
	} else {
		room = below(8) ? 24 : LONGEST;
	}
	io.count = 1 + below(room < area - place ? room : area - place);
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

static bool transfer(const struct io *io, bool write)
{
	size_t size = io->count * SECTOR;
	int fd = io->buffered ? buffered : direct;
	ssize_t done = write ? pwrite(fd, io->data, size, io->first * SECTOR) :
			       pread(fd, io->data, size, io->first * SECTOR);

	if (done == size)
		return true;
	if (!faulty || (done < 0 && errno != EIO && errno != ENODATA))
		err(1, "%s at sector %u", write ? "write" : "read", io->first);
	++*errors;
	return false;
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
		if (transfer(io, true))
			for (i = 0; i < io->count; i++)
				s[i].ended = s[i].begun;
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
	if (!transfer(io, false))
		return;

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

static void *shared(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	if (memory == MAP_FAILED)
		err(2, "mmap");
	return memory;
}

int main(int argc, char **argv)
{
	uint64_t *buffer = aligned_alloc(4096, (FILL + PAGE) * SECTOR);
	int status, failed = 0;

	if (argc == 6 && !strcmp(argv[5], "faulty")) {
		faulty = true;
	} else if (argc == 6 && !strcmp(argv[5], "wide")) {
		area = WIDE;
		steps_per_seek = 2;
	} else if (argc != 5) {
		errx(2, "usage: DEVICE PROCESSES OPERATIONS SEED [faulty|wide]");
	}
	direct = open(argv[1], O_RDWR | O_DIRECT);
	buffered = open(argv[1], O_RDWR);
	sectors = shared(area * sizeof(*sectors));
	errors = shared(sizeof(*errors));
	if (direct < 0 || buffered < 0 || !buffer)
		err(2, "%s", argv[1]);
	posix_fadvise(buffered, 0, 0, POSIX_FADV_RANDOM);
	for (unsigned int first = 0; first < area; first += FILL)
		while (!sectors[first].ended)
			do_write(&(struct io) { first, FILL, .data = buffer });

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
	if (faulty)
		printf("%u\n", *errors);
	return !!failed;
}
