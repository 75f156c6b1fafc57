// SPDX-License-Identifier: GPL-2.0-only
/*
 * populate mail|store|photos
 *
 * Write that folder for the benchmark's jobs, with the same names and sizes each time.
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define KIB	1024L

static char data[200 * KIB], name[64];

static long between(long least, long most)
{
	return least + lrand48() % (most - least + 1);
}

/* A file of @size bytes, of which the first @written have data. */
static void make_file(long size, long written)
{
	int fd = open(name, O_WRONLY | O_CREAT | O_EXCL, 0644);

	if (fd < 0 || (written < size && fallocate(fd, 0, 0, size)) ||
	    write(fd, data, written) != written || close(fd))
		err(1, "%s", name);
}

static void make_folder(const char *path)
{
	if (mkdir(path, 0755))
		err(1, "%s", path);
}

/* Named by the time of arrival, as in a maildir. */
static void fill_mail(void)
{
	for (long i = 0; i < 12000; i++) {
		long size = between(3 * KIB / 2, 30 * KIB);

		sprintf(name, "mail/%ld.M%ld.host", 1700000000 + 600 * i, between(0, 999999));
		make_file(size, size);
	}
}

static void fill_store(void)
{
	for (int i = 0; i < 256; i++) {
		sprintf(name, "store/%02x", i);
		make_folder(name);
	}
	for (int i = 0; i < 8000; i++) {
		long size = between(4 * KIB, 200 * KIB), folder = between(0, 255);

		sprintf(name, "store/%02lx/%08lx%04x", folder, lrand48(), i);
		make_file(size, size);
	}
}

/* Only their starts are read, so the rest just takes up its room on the disk. */
static void fill_photos(void)
{
	for (int i = 0; i < 1600; i++) {
		sprintf(name, "photos/%d", i);
		make_file(between(256 * KIB, 4096 * KIB), 128 * KIB);
	}
}

int main(int argc, char **argv)
{
	void (*fill)(void) = NULL;

	if (argc == 2 && !strcmp(argv[1], "mail"))
		fill = fill_mail;
	else if (argc == 2 && !strcmp(argv[1], "store"))
		fill = fill_store;
	else if (argc == 2 && !strcmp(argv[1], "photos"))
		fill = fill_photos;
	else
		errx(2, "usage: mail|store|photos");

	srand48(1);
	memset(data, 'x', sizeof(data));
	make_folder(argv[1]);
	fill();
	return 0;
}
