// SPDX-License-Identifier: GPL-2.0-only
/*
 * measure DEVICE read|write|sync-write DEPTH BYTES COUNT random[:AREA]|START+STEP
 *
 * Direct I/O at a steady depth. Prints the mean time per request in
 * microseconds. AREA, START and STEP are in KiB, and STEP may be negative.
 */
#include <err.h>
#include <fcntl.h>
#include <liburing.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static double now_us(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * 1e6 + ts.tv_nsec / 1e3;
}

int main(int argc, char **argv)
{
	long depth, size, count, start = 0, step = 0, area = 0, sent = 0, done = 0;
	bool scatter, writing;
	struct io_uring ring;
	off_t blocks;
	double began;
	void *buffer;
	int fd;

	if (argc != 7)
		errx(2, "usage: DEVICE read|write|sync-write DEPTH BYTES COUNT %s",
		     "random[:AREA]|START+STEP");
	writing = strcmp(argv[2], "read");
	depth = atol(argv[3]);
	size = atol(argv[4]);
	count = atol(argv[5]);
	scatter = !strcmp(argv[6], "random") || sscanf(argv[6], "random:%ld", &area) == 1;
	if (depth < 1 || size < 512 || count < 1 ||
	    (!scatter && sscanf(argv[6], "%ld+%ld", &start, &step) != 2))
		errx(2, "bad argument");

	fd = open(argv[1], O_RDWR | O_DIRECT | (strcmp(argv[2], "sync-write") ? 0 : O_DSYNC));
	if (fd < 0)
		err(1, "%s", argv[1]);
	blocks = (area ? area * 1024 : lseek(fd, 0, SEEK_END)) / size;
	buffer = aligned_alloc(4096, size);
	if (!buffer || io_uring_queue_init(depth, &ring, 0))
		errx(1, "out of memory");
	memset(buffer, 1, size);

	srand48(count);
	began = now_us();
	while (done < count) {
		struct io_uring_cqe *cqe;

		for (; sent < count && sent - done < depth; sent++)
			io_uring_prep_rw(writing ? IORING_OP_WRITE : IORING_OP_READ,
					 io_uring_get_sqe(&ring), fd, buffer, size,
					 scatter ? lrand48() % blocks * size :
						   (start + sent * step) * 1024);
		io_uring_submit_and_wait(&ring, 1);
		for (; !io_uring_peek_cqe(&ring, &cqe); done++) {
			if (cqe->res != size)
				errx(1, "I/O returned %d", cqe->res);
			io_uring_cqe_seen(&ring, cqe);
		}
	}
	printf("%.0f\n", (now_us() - began) / count);
	return 0;
}
