// SPDX-License-Identifier: GPL-2.0-only
/*
 * pages fill FILE MIB          write a file whose pages hold their own numbers
 * pages scan FILE              read all of it
 * pages scatter FILE STEP      read every STEPth page, out of order
 * pages litter FILE STEP       the same in order, and unchecked
 * pages fault FILE STEP        as scatter, through a mapping
 * pages resident FILE STEP     print the percentage of those that is in memory
 * pages swap MIB STEP          sweep that much anonymous memory again and again,
 *                              between uses of every STEPth page of as much more,
 *                              and print the percentage of those that stayed
 * pages hold MIB               touch that much anonymous memory
 * pages crowd FILE MIB         fault in every 16th page of the first half, scan the
 *                              second, and hold MIB with those still mapped
 *
 * What is read is checked.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MIB		(1024L * 1024)
/* A prime, and so a step that visits every page once. */
#define SHUFFLE		7919
#define SWAP_ROUNDS	3

static long page_size, nr_pages;
static char buffer[MIB];

static long *word(char *memory, long page)
{
	return (long *)(memory + page * page_size);
}

static void verify(char *memory, long at, long page)
{
	if (*word(memory, at) != page + 1)
		errx(1, "page %ld reads %ld", page, *word(memory, at) - 1);
}

static long shuffled(long i, long step)
{
	return i * SHUFFLE % (nr_pages / step) * step;
}

static char *map(int fd)
{
	char *memory = mmap(NULL, nr_pages * page_size, PROT_READ | (fd < 0 ? PROT_WRITE : 0),
			    MAP_PRIVATE | (fd < 0 ? MAP_ANONYMOUS : 0), fd, 0);

	if (memory == MAP_FAILED)
		err(2, "mmap");
	return memory;
}

static char *map_stamped(void)
{
	char *memory = map(-1);

	madvise(memory, nr_pages * page_size, MADV_NOHUGEPAGE);
	for (long page = 0; page < nr_pages; page++)
		*word(memory, page) = page + 1;
	return memory;
}

static void touch(char *memory, long step)
{
	for (long i = 0; i < nr_pages / step; i++)
		verify(memory, shuffled(i, step), shuffled(i, step));
}

static void print_resident(char *memory, long step)
{
	unsigned char *in = malloc(nr_pages);
	long count = 0;

	if (!in || mincore(memory, nr_pages * page_size, in))
		err(2, "mincore");
	for (long i = 0; i < nr_pages / step; i++)
		count += in[i * step] & 1;
	printf("%ld\n", 100 * count / (nr_pages / step));
}

static void fill(int fd, long mib)
{
	for (long page = 0; mib--; ) {
		for (long at = 0; at < MIB / page_size; at++)
			*word(buffer, at) = ++page;
		if (write(fd, buffer, MIB) != MIB)
			err(2, "write");
	}
	if (fsync(fd) || posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED))
		err(2, "fsync");
}

static void read_pages(int fd, long first, long count)
{
	if (pread(fd, buffer, count * page_size, first * page_size) != count * page_size)
		err(2, "read");
	for (long at = 0; at < count; at++)
		verify(buffer, at, first + at);
}

static void scan(int fd, long first, long end)
{
	for (long page = first; page < end; page += 16)
		read_pages(fd, page, 16);
}

static void fault(int fd, long step)
{
	char *memory = map(fd);

	madvise(memory, nr_pages * page_size, MADV_RANDOM);
	touch(memory, step);
}

static void crowd(int fd, long mib)
{
	nr_pages /= 2;
	fault(fd, 16);
	scan(fd, nr_pages, 2 * nr_pages);
	nr_pages = mib * MIB / page_size;
	map_stamped();
}

static void swap(long step)
{
	char *stream = map_stamped(), *scattered = map_stamped();

	/* Until they have a place in swap, all pages count as scattered. */
	if (madvise(stream, nr_pages * page_size, MADV_PAGEOUT) ||
	    madvise(scattered, nr_pages * page_size, MADV_PAGEOUT))
		err(2, "madvise");

	for (int round = 0; round < SWAP_ROUNDS; round++) {
		for (long i = 0; i < nr_pages; i += step)
			*word(scattered, i) = i + 1;
		for (long i = 0; i < 2 * nr_pages; i++)
			verify(stream, i % nr_pages, i % nr_pages);
	}
	print_resident(scattered, step);
	touch(scattered, step);
}

static void use_file(const char *verb, const char *path, long number)
{
	int fd = strcmp(verb, "fill") ? open(path, O_RDONLY) : creat(path, 0644);

	if (fd < 0)
		err(2, "%s", path);
	nr_pages = lseek(fd, 0, SEEK_END) / page_size;

	if (!strcmp(verb, "fill")) {
		fill(fd, number);
	} else if (!strcmp(verb, "scan")) {
		scan(fd, 0, nr_pages);
	} else if (!strcmp(verb, "scatter")) {
		posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
		for (long i = 0; i < nr_pages / number; i++)
			read_pages(fd, shuffled(i, number), 1);
	} else if (!strcmp(verb, "litter")) {
		posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
		for (long page = 0; page < nr_pages; page += number)
			if (pread(fd, buffer, 1, page * page_size) != 1)
				err(2, "read");
	} else if (!strcmp(verb, "fault")) {
		fault(fd, number);
	} else if (!strcmp(verb, "crowd")) {
		crowd(fd, number);
	} else if (!strcmp(verb, "resident")) {
		print_resident(map(fd), number);
	} else {
		errx(2, "no verb '%s'", verb);
	}
}

int main(int argc, char **argv)
{
	long number = argc == 4 ? atol(argv[3]) : 1;

	if (argc < 3 || argc > 4 || number < 1)
		errx(2, "usage: VERB FILE|MIB [NUMBER]");
	page_size = sysconf(_SC_PAGESIZE);
	nr_pages = atol(argv[2]) * MIB / page_size;

	if (!strcmp(argv[1], "swap"))
		swap(number);
	else if (!strcmp(argv[1], "hold"))
		map_stamped();
	else
		use_file(argv[1], argv[2], number);
	return 0;
}
