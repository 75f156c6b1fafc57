// SPDX-License-Identifier: GPL-2.0-only
/*
 * force /sys/block/DISK SWITCHES SCHEDULER...
 *
 * Have DADS install the schedulers in turn, by making each its only choice, until
 * it has switched that often. A switch that does not come is asked for again.
 * The status is 3 if the disk goes away.
 */
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define POLL_US		500
#define POLLS		200

static void put(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);

	if (fd < 0 || write(fd, text, strlen(text)) < 0)
		err(3, "%s", path);
	close(fd);
}

static long made(void)
{
	int fd = open("dads/stats/switches", O_RDONLY);
	char text[32] = "";

	if (fd < 0 || read(fd, text, sizeof(text) - 1) < 0)
		err(3, "dads/stats/switches");
	close(fd);
	return atol(text);
}

int main(int argc, char **argv)
{
	long goal, before;

	if (argc < 5)
		errx(2, "usage: /sys/block/DISK SWITCHES SCHEDULER SCHEDULER...");
	if (chdir(argv[1]))
		err(2, "%s", argv[1]);

	goal = made() + atol(argv[2]);
	for (int i = 0; (before = made()) < goal; i++) {
		const char *name = argv[3 + i % (argc - 3)];

		put("dads/mode", "auto");
		put("dads/default", name);
		put("dads/candidates", name);
		for (int poll = 0; poll < POLLS && made() == before; poll++)
			usleep(POLL_US);
	}
	return 0;
}
