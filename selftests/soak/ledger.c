// SPDX-License-Identifier: GPL-2.0-only
/*
 * ledger write FOLDER SEED: make numbered files for ever. Once a file is synced,
 *     print "synced FOLDER COUNT".
 * ledger check FOLDER SEED COUNT: that many must be there, and whole.
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MOST_WORDS	8192

static uint32_t wanted[MOST_WORDS], found[MOST_WORDS + 1];
static char name[24];

/* Sets the name and the data of file @n, and returns its size. */
static size_t recipe(long seed, long n)
{
	size_t words;

	sprintf(name, "%ld", n);
	srand48(seed * 100003 + n);
	words = 1 + lrand48() % MOST_WORDS;
	for (size_t i = 0; i < words; i++)
		wanted[i] = mrand48();
	return words * sizeof(*wanted);
}

static void write_files(const char *path, long seed)
{
	int folder;

	if (mkdir(path, 0700) || chdir(path))
		err(2, "%s", path);
	folder = open(".", O_RDONLY);
	if (syncfs(folder))
		err(1, "%s", path);

	for (long n = 0; ; n++) {
		size_t size = recipe(seed, n);
		int fd = open(name, O_WRONLY | O_CREAT | O_EXCL, 0600);

		if (fd < 0 || write(fd, wanted, size) != size || fsync(fd) || fsync(folder))
			err(1, "%s/%s", path, name);
		close(fd);
		dprintf(STDOUT_FILENO, "synced %s %ld\n", path, n + 1);
	}
}

static void check_files(const char *path, long seed, long count)
{
	if (chdir(path))
		err(1, "%s", path);
	for (long n = 0; n < count; n++) {
		size_t size = recipe(seed, n);
		int fd = open(name, O_RDONLY);

		if (fd < 0)
			err(1, "%s/%s", path, name);
		if (read(fd, found, sizeof(found)) != size || memcmp(found, wanted, size))
			errx(1, "%s/%s is not what was synced", path, name);
		close(fd);
	}
}

int main(int argc, char **argv)
{
	if (argc == 4 && !strcmp(argv[1], "write"))
		write_files(argv[2], atol(argv[3]));
	else if (argc == 5 && !strcmp(argv[1], "check"))
		check_files(argv[2], atol(argv[3]), atol(argv[4]));
	else
		errx(2, "usage: write FOLDER SEED, or check FOLDER SEED COUNT");
	return 0;
}
