// SPDX-License-Identifier: GPL-2.0-only
/*
 * skew PATTERN DEVICE PLACES COUNT [SYNC_PERIOD]
 *     Make COUNT direct writes, and print the seconds that took. After each
 *     SYNC_PERIOD writes, sync and print "synced DEVICE N".
 * skew check-PATTERN DEVICE PLACES SYNCED
 *     Each sector must have the last of the first SYNCED writes to it, or a later one.
 *
 * The device has PLACES places of 256 KiB. The patterns:
 *
 *   skewed    4 to 256 KiB at the start of a place; a fifth of the places get
 *             four fifths of the writes, and so on within that fifth
 *   records   the same, but each place keeps to one size
 *   uniform   4 KiB at any place
 *   stream    every place in turn
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <math.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "../testdrive/stamp.h"

#define PLACE_SECTORS	512

struct write {
	uint64_t place;
	unsigned int sectors;
};

static alignas(4096) uint64_t data[PLACE_SECTORS][WORDS];
static uint64_t places;
static const char *pattern;

/* A write depends on its number alone, so that a check can look up any. */
static uint64_t hash(uint64_t x)
{
	for (int i = 0; i < 3; i++) {
		x = (x + 1) * 0x9e3779b97f4a7c15;
		x ^= x >> 29;
	}
	return x;
}

static struct write nth_write(uint64_t n)
{
	uint64_t rank = places * pow((hash(2 * n) >> 11) / 0x1p53, log(0.2) / log(0.8));
	uint64_t place = rank * 7919 % places, percent;

	if (!strcmp(pattern, "stream"))
		return (struct write){ n % places, PLACE_SECTORS };
	if (!strcmp(pattern, "uniform"))
		return (struct write){ hash(n) % places, 8 };
	if (strcmp(pattern, "skewed") && strcmp(pattern, "records"))
		errx(2, "no pattern '%s'", pattern);

	percent = hash(strcmp(pattern, "records") ? 2 * n + 1 : ~place) % 100;
	return (struct write){
		place, percent < 50 ? 8 : percent < 75 ? 32 : percent < 90 ? 128 : PLACE_SECTORS
	};
}

static void write_all(int fd, const char *path, uint64_t count, uint64_t period)
{
	struct timespec began, ended;

	clock_gettime(CLOCK_MONOTONIC, &began);
	for (uint64_t n = 0; n < count; n++) {
		struct write w = nth_write(n);
		uint64_t start = w.place * PLACE_SECTORS;

		for (unsigned int i = 0; i < w.sectors; i++) {
			data[i][0] = (start + i) << 32 | (n + 1);
			data[i][WORDS - 1] = data[i][0];
		}
		if (pwrite(fd, data, w.sectors * SECTOR, start * SECTOR) != w.sectors * SECTOR)
			err(1, "%s", path);
		if (!period || (n + 1) % period)
			continue;
		if (fsync(fd))
			err(1, "%s", path);
		dprintf(STDOUT_FILENO, "synced %s %ju\n", path, n + 1);
	}
	if (fsync(fd))
		err(1, "%s", path);
	clock_gettime(CLOCK_MONOTONIC, &ended);
	printf("%.4f\n", ended.tv_sec - began.tv_sec + (ended.tv_nsec - began.tv_nsec) / 1e9);
}

static void check_sector(uint64_t place, unsigned int i, uint32_t least)
{
	uint64_t sector = place * PLACE_SECTORS + i, word = data[i][0];
	uint32_t version = word;
	struct write w = nth_write(version - 1);

	if (version < least)
		errx(1, "sector %ju has write %u, and %u was synced", sector, version, least);
	if (word != data[i][WORDS - 1] ||
	    (word && (word >> 32 != sector || w.place != place || i >= w.sectors)))
		errx(1, "sector %ju has %#jx, which nobody wrote there", sector, word);
}

static void check_all(int fd, uint64_t synced)
{
	uint32_t *least = calloc(places * PLACE_SECTORS, sizeof(*least));

	if (!least)
		err(2, "calloc");
	for (uint64_t n = 0; n < synced; n++) {
		struct write w = nth_write(n);

		for (unsigned int i = 0; i < w.sectors; i++)
			least[w.place * PLACE_SECTORS + i] = n + 1;
	}
	for (uint64_t place = 0; place < places; place++) {
		if (read(fd, data, sizeof(data)) != sizeof(data))
			err(1, "read");
		for (unsigned int i = 0; i < PLACE_SECTORS; i++)
			check_sector(place, i, least[place * PLACE_SECTORS + i]);
	}
}

int main(int argc, char **argv)
{
	int fd;

	if (argc < 5 || argc > 6 || atol(argv[3]) < 1 || atol(argv[4]) < 1)
		errx(2, "usage: [check-]PATTERN DEVICE PLACES COUNT [SYNC_PERIOD]");
	pattern = strncmp(argv[1], "check-", 6) ? argv[1] : argv[1] + 6;
	places = atol(argv[3]);
	fd = open(argv[2], O_RDWR | O_DIRECT);
	if (fd < 0)
		err(2, "%s", argv[2]);

	if (pattern == argv[1])
		write_all(fd, argv[2], atol(argv[4]), argc == 6 ? atol(argv[5]) : 0);
	else
		check_all(fd, atol(argv[4]));
	return 0;
}
