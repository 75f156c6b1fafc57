// SPDX-License-Identifier: GPL-2.0-only
/*
 * replay MODEL REQUESTS PROCESSES
 *
 * Print the seconds that the kernel takes to plan and replay a trace under
 * mq-deadline-vd. Half of its synchronous readers stride, and half seek.
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "../../../../include/uapi/linux/vdisk.h"

#define AREA	(128 * 1024)

static struct vdisk_record *make_trace(long nr, long processes)
{
	struct vdisk_record *records = calloc(nr, sizeof(*records));

	for (long i = 0; records && i < nr; i++) {
		long task = i % processes, step = task % 2 ? lrand48() : 3 * (i / processes);

		records[i] = (struct vdisk_record) {
			.sector = task * AREA + step * 8 % AREA,
			.sectors = 8,
			.arrival = i * 100000,
			.completion = (i + processes) * 100000 - 20000,
			.task = task + 2,
			.parent = 1,
		};
	}
	return records;
}

int main(int argc, char **argv)
{
	static char model[VDISK_MAX_MODEL_BYTES];
	struct vdisk_call call = { .model = (uintptr_t)model, .policy = { "mq-deadline-vd" } };
	int control = open("/dev/vdisk-control", O_RDONLY);
	struct timespec began, ended;

	if (argc != 4 || atol(argv[3]) < 1)
		errx(2, "usage: MODEL REQUESTS PROCESSES");
	call.model_size = read(open(argv[1], O_RDONLY), model, sizeof(model));
	call.array_length = atol(argv[2]);
	call.array = (uintptr_t)make_trace(call.array_length, atol(argv[3]));

	clock_gettime(CLOCK_MONOTONIC, &began);
	if (ioctl(control, VDISK_SIMULATE, &call))
		err(1, "replay: %s", call.error);
	clock_gettime(CLOCK_MONOTONIC, &ended);
	printf("%.4f\n", ended.tv_sec - began.tv_sec + (ended.tv_nsec - began.tv_nsec) / 1e9);
	return 0;
}
