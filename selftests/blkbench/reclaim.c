// SPDX-License-Identifier: GPL-2.0-only
/*
 * reclaim NAME DIR
 *
 * Run a workload that is about what stays in memory, and print the seconds it
 * took. DIR has the benchmark's files for eight processes, and the file "set".
 * For turns-ssd, "ssd" there leads to a disk.
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PAGE		4096
#define ROUNDS		6
#define SET_SIZE	2400
#define RANDOM_READS	20000

/* 96 MiB of matrix and 16 MiB of vector. */
#define ROWS		65536
#define ROW_LENGTH	128
#define COLUMNS		(2 << 20)
/* So many rows have their entries in the same page of the vector. */
#define BLOCK_ROWS	16
#define BLOCK_COLUMNS	(PAGE / sizeof(double))

static char buffer[64 << 10];

static int open_or_die(const char *path)
{
	int fd = open(path, O_RDONLY);

	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

static void scan(const char *path)
{
	int fd = open_or_die(path);
	ssize_t got;

	do
		got = read(fd, buffer, sizeof(buffer));
	while (got > 0);
	if (got || close(fd))
		err(1, "%s", path);
}

static void scan_files(int count)
{
	char path[32];

	for (int n = 1; n <= count; n++) {
		snprintf(path, sizeof(path), "%d/file", n);
		scan(path);
	}
}

/* The same pages in the same order each time. */
static void scatter(const char *path, int count)
{
	int fd = open_or_die(path);
	off_t pages = lseek(fd, 0, SEEK_END) / PAGE;

	srand48(1);
	while (count--)
		if (pread(fd, buffer, PAGE, lrand48() % pages * PAGE) != PAGE)
			err(1, "%s", path);
	close(fd);
}

static void in_turns(int scattered, int files)
{
	for (int round = 0; round < ROUNDS; round++) {
		scatter("set", scattered);
		scan_files(files);
	}
}

static void in_turns_with_ssd(void)
{
	/* The last close would drop the disk's pages. */
	int fd = open_or_die("ssd");

	for (int round = 0; round < ROUNDS; round++) {
		scatter("set", SET_SIZE);
		scan("ssd");
	}
	close(fd);
}

/* Twelve bytes, as in the usual two arrays. */
#pragma pack(push, 4)
struct entry {
	double value;
	uint32_t column;
};

#pragma pack(pop)

static void matrix(void)
{
	struct entry *entries = malloc(sizeof(*entries) * ROWS * ROW_LENGTH);
	double *x = malloc(sizeof(*x) * COLUMNS);
	long block = 0;

	if (!entries || !x)
		err(1, "malloc");
	for (long i = 0; i < COLUMNS; i++)
		x[i] = 1;
	for (long i = 0; i < ROWS * ROW_LENGTH; i++) {
		if (!(i % (BLOCK_ROWS * ROW_LENGTH)))
			block = lrand48() % (COLUMNS / BLOCK_COLUMNS) * BLOCK_COLUMNS;
		entries[i] = (struct entry){ 1, block + i * 7 % BLOCK_COLUMNS };
	}

	for (long row = 0; row < ROUNDS * ROWS; row++) {
		struct entry *entry = &entries[row % ROWS * ROW_LENGTH];
		double y = 0;

		for (int i = 0; i < ROW_LENGTH; i++)
			y += entry[i].value * x[entry[i].column];
		if (y != ROW_LENGTH)
			errx(1, "row %ld is wrong", row % ROWS);
	}
}

int main(int argc, char **argv)
{
	struct timespec began, ended;

	if (argc != 3)
		errx(2, "usage: NAME DIR");
	if (chdir(argv[2]))
		err(1, "%s", argv[2]);

	clock_gettime(CLOCK_MONOTONIC, &began);
	if (!strcmp(argv[1], "turns"))
		in_turns(SET_SIZE, 8);
	else if (!strcmp(argv[1], "turns-ssd"))
		in_turns_with_ssd();
	else if (!strcmp(argv[1], "scans"))
		in_turns(0, 8);
	else if (!strcmp(argv[1], "fits"))
		in_turns(SET_SIZE, 4);
	else if (!strcmp(argv[1], "scatter"))
		scatter("set", RANDOM_READS);
	else if (!strcmp(argv[1], "matrix"))
		matrix();
	else
		errx(2, "no workload '%s'", argv[1]);
	clock_gettime(CLOCK_MONOTONIC, &ended);
	printf("%.4f\n", ended.tv_sec - began.tv_sec + (ended.tv_nsec - began.tv_nsec) / 1e9);
	return 0;
}
