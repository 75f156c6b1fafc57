// SPDX-License-Identifier: GPL-2.0-only
/*
 * The test drive's profiles and command line.
 */
#include <ctype.h>
#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "drive.h"

#define HDD_NEW								\
	.command_ns = 90 * US, .rate = 190000000,			\
	.rpm = 7200, .seek_min_ns = 600 * US, .seek_mean_ns = 8200 * US,	\
	.bus_rate = 600000000, .segments = 48, .segment_size = 1 * MIB,	\
	.ahead = 512 * KIB, .write_cache = 16 * MIB

static const struct profile profiles[] = {
	{
		.name = "hdd-new", .depth = 32, HDD_NEW,
	}, {
		.name = "hdd-old", .depth = 1, .command_ns = 150 * US, .rate = 78000000,
		.rpm = 7200, .seek_min_ns = 800 * US, .seek_mean_ns = 8500 * US,
		.bus_rate = 300000000, .segments = 20, .segment_size = 256 * KIB,
		.ahead = 128 * KIB, .write_cache = 2 * MIB,
	}, {
		.name = "hdd-desk", .depth = 32, .command_ns = 120 * US, .rate = 190000000,
		.rpm = 7200, .seek_min_ns = 1000 * US, .seek_mean_ns = 12600 * US,
		.bus_rate = 600000000, .segments = 32, .segment_size = 1 * MIB,
		.ahead = 512 * KIB, .write_cache = 16 * MIB, .choices = 6,
	}, {
		.name = "thin", .depth = 32, HDD_NEW, .arms = 1, .thin = true,
	}, {
		.name = "array", .depth = 128, HDD_NEW, .arms = 12, .stripe = 256 * KIB,
	}, {
		.name = "usb", .depth = 1, .command_ns = 420 * US, .rate = 100000000,
		.rpm = 5400, .seek_min_ns = 1500 * US, .seek_mean_ns = 12000 * US,
		.bus_rate = 40000000, .segments = 8, .segment_size = 1 * MIB,
		.ahead = 512 * KIB, .write_cache = 4 * MIB, .max_io = 120 * KIB,
	}, {
		.name = "ssd", .depth = 32, .command_ns = 95 * US, .rate = 520000000,
		.iops = 90000,
	}, {
		.name = "cloud", .depth = 32, .command_ns = 650 * US, .rate = 125 * MIB,
		.iops = 3000,
	}, {
		.name = "cloud-slow", .depth = 32, .command_ns = 650 * US, .rate = 125 * MIB,
		.iops = 300, .max_io = 256 * KIB,
	}, {
		/* No delay, for filling a disk and for tests of function. */
		.name = "ram", .depth = 32,
	},
};

static void usage(FILE *to, int status)
{
	fputs("Usage: testdrive add PROFILE [OPTION...]   prints the new disk's name\n"
	      "       testdrive remove ublkbN\n"
	      "\n"
	      "PROFILE is hdd-new, hdd-old, hdd-desk, thin, array, usb, ssd, cloud,\n"
	      "cloud-slow or ram.\n"
	      "  --size BYTES      with K, M or G (the store's size, or 64M)\n"
	      "  --store FILE      keep the data there, not in RAM\n"
	      "  --stripe 0|1      show only the even or the odd 512 KiB of the data, as\n"
	      "                    a member of an array that holds all of it\n"
	      "  --block-size N    512 or 4096 (512)\n"
	      "  --depth N         commands that the drive takes at once\n"
	      "  --max-pages N     in a request, as a controller with N segments allows\n"
	      "                    when the pages are scattered\n"
	      "  --angle DEGREES   of the platter at the start (it follows the clock)\n"
	      "  --segments N      of a hard disk's buffer\n"
	      "  --ahead BYTES     that a hard disk reads ahead\n"
	      "  --eager           read ahead until the arm is needed, not just while idle\n"
	      "  --pin             lock all memory, so that the disk can hold swap\n"
	      "\n"
	      "Write a command to /tmp/testdriveN.ctl, then read /tmp/testdriveN.reply:\n"
	      "  hold-reads SECTOR COUNT    they take their data, but do not end\n"
	      "  hold-writes SECTOR COUNT   they do not land; discards and zeroes too\n"
	      "  release                    let all go on, and hold no more\n"
	      "  bad SECTOR COUNT           reads that touch these get a medium error\n"
	      "  bad-every SECTORS          the bad range repeats at that period\n"
	      "  fail SECTOR COUNT          reads that touch these get an I/O error\n"
	      "  bad-delay MS               each failing read stalls the whole drive\n"
	      "  standby MS                 sleep; the next request takes that long to wake it\n"
	      "  angle DEGREES              turn the platter there now\n"
	      "  short SECTOR COUNT         reads stop 4 KiB short, and are requeued\n"
	      "  reads, read_kb, writes, held, shortened, wakeups, errors, busy_us, pid\n"
	      "                             print that number\n", to);
	exit(status);
}

static uint64_t parse_count(const char *option, uint64_t least, uint64_t most)
{
	static const char units[] = "KMG";
	char *end;
	uint64_t value = strtoull(optarg, &end, 10);
	unsigned int shift = 0;

	if (*end && strchr(units, *end))
		shift = 10 * (strchr(units, *end++) - units + 1);
	if (!isdigit(*optarg) || *end || value > most >> shift || value << shift < least)
		errx(2, "--%s takes a number from %ju to %ju", option, least, most);
	return value << shift;
}

static const struct profile *find_profile(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(profiles); i++)
		if (!strcmp(name, profiles[i].name))
			return &profiles[i];
	errx(2, "no profile '%s'; see --help", name);
}

static void add(int argc, char **argv)
{
	static const struct option options[] = {
		{ "size", required_argument, NULL, 's' },
		{ "store", required_argument, NULL, 'f' },
		{ "stripe", required_argument, NULL, 't' },
		{ "block-size", required_argument, NULL, 'b' },
		{ "depth", required_argument, NULL, 'd' },
		{ "max-pages", required_argument, NULL, 'm' },
		{ "angle", required_argument, NULL, 'g' },
		{ "segments", required_argument, NULL, 'n' },
		{ "ahead", required_argument, NULL, 'a' },
		{ "eager", no_argument, NULL, 'e' },
		{ "pin", no_argument, NULL, 'p' },
		{ }
	};
	struct drive drive = {
		.profile = *find_profile(argv[0]), .block_size = 512, .stripe = -1, .angle = -1,
	};
	uint64_t max_io = MAX_IO;
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1) {
		switch (option) {
		case 's':
			drive.capacity = parse_count("size", MIB, 1ULL << 45);
			break;
		case 'f':
			drive.store = optarg;
			break;
		case 't':
			drive.stripe = parse_count("stripe", 0, 1);
			break;
		case 'b':
			drive.block_size = parse_count("block-size", 512, 4096);
			break;
		case 'd':
			drive.profile.depth = parse_count("depth", 1, MAX_DEPTH);
			break;
		case 'm':
			max_io = parse_count("max-pages", 1, MAX_IO / (4 * KIB)) * 4 * KIB;
			break;
		case 'g':
			drive.angle = parse_count("angle", 0, 359);
			break;
		case 'n':
			drive.profile.segments = parse_count("segments", 1, MAX_SEGMENTS);
			break;
		case 'a':
			drive.profile.ahead = parse_count("ahead", 0, 16 * MIB);
			drive.profile.segment_size = max64(drive.profile.segment_size,
							   2 * drive.profile.ahead);
			break;
		case 'e':
			drive.profile.eager = true;
			break;
		case 'p':
			drive.pin = true;
			break;
		default:
			usage(stderr, 2);
		}
	}
	if (optind != argc)
		usage(stderr, 2);
	if (drive.block_size != 512 && drive.block_size != 4096)
		errx(2, "--block-size takes 512 or 4096");
	if (drive.capacity % drive.block_size)
		errx(2, "--size must be a multiple of the block size");
	if (drive.stripe >= 0 && drive.capacity % MIB)
		errx(2, "--stripe needs a --size in whole MiB");
	if (!drive.capacity && !drive.store)
		drive.capacity = 64 * MIB;
	drive.profile.max_io = min64(drive.profile.max_io ?: MAX_IO, max_io);

	printf("ublkb%d\n", drive_add(&drive));
}

int main(int argc, char **argv)
{
	int id;

	if (argc == 2 && !strcmp(argv[1], "--help"))
		usage(stdout, 0);
	else if (argc >= 3 && !strcmp(argv[1], "add"))
		add(argc - 2, argv + 2);
	else if (argc == 3 && !strcmp(argv[1], "remove") && sscanf(argv[2], "ublkb%d", &id) == 1)
		drive_remove(id);
	else
		usage(stderr, 2);
	return 0;
}
