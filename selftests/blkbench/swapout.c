// SPDX-License-Identifier: GPL-2.0-only
/*
 * swapout RECLAIM_FILE
 *
 * Send 32 MiB to swap, a page at a time in shuffled order, and print the process
 * that keeps them until it is killed. RECLAIM_FILE is its cgroup's memory.reclaim.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define PAGE	4096L
#define PAGES	8192
#define TRIES	100

static int resident(char *memory)
{
	static unsigned char in_core[PAGES];
	int count = 0;

	if (mincore(memory, PAGES * PAGE, in_core))
		err(1, "mincore");
	for (int i = 0; i < PAGES; i++)
		count += in_core[i] & 1;
	return count;
}

static void page_out(char *memory)
{
	static int order[PAGES];

	srand48(1);
	for (int i = 0; i < PAGES; i++) {
		int other = lrand48() % (i + 1);

		order[i] = order[other];
		order[other] = i;
		memory[i * PAGE] = 1;
	}
	for (int i = 0; i < PAGES; i++)
		if (madvise(memory + order[i] * PAGE, PAGE, MADV_PAGEOUT))
			err(1, "madvise");
}

/* A page that has been written stays in the swap cache until reclaim meets it again. */
static void evict(char *memory, const char *path)
{
	int fd = open(path, O_WRONLY);

	for (int try = 0; resident(memory); try++) {
		if (try == TRIES)
			errx(1, "%d pages stay in memory", resident(memory));
		sleep(1);
		if (fd < 0 || (write(fd, "32M", 3) < 0 && errno != EAGAIN))
			err(1, "%s", path);
	}
}

int main(int argc, char **argv)
{
	int ready[2];
	char *memory;
	pid_t keeper;
	char byte;

	if (argc != 2)
		errx(2, "usage: RECLAIM_FILE");
	keeper = pipe(ready) ? -1 : fork();
	if (keeper < 0)
		err(1, "fork");
	if (keeper) {
		close(ready[1]);
		if (read(ready[0], &byte, 1) != 1)
			return 1;
		printf("%d\n", keeper);
		return 0;
	}

	/* Whoever reads our output must see its end. */
	dup2(STDERR_FILENO, STDOUT_FILENO);
	memory = mmap(NULL, PAGES * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
		      -1, 0);
	if (memory == MAP_FAILED)
		err(1, "mmap");
	page_out(memory);
	evict(memory, argv[1]);
	if (write(ready[1], "", 1) != 1)
		err(1, "pipe");
	return pause();
}
