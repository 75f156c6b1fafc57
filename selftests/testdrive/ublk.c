// SPDX-License-Identifier: GPL-2.0-only
/*
 * Adding and removing the ublk device.
 */
#include <err.h>
#include <fcntl.h>
#include <liburing.h>
#include <linux/ublk_cmd.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drive.h"

static void command(const char *name, unsigned int op, struct ublksrv_ctrl_cmd cmd)
{
	struct io_uring_sqe *sqe;
	struct io_uring_cqe *cqe;
	struct io_uring ring;
	int fd, ret;

	fd = open("/dev/ublk-control", O_RDWR);
	if (fd < 0)
		err(1, "/dev/ublk-control");
	if (io_uring_queue_init(1, &ring, IORING_SETUP_SQE128))
		errx(1, "cannot set up io_uring");

	cmd.queue_id = -1;
	sqe = io_uring_get_sqe(&ring);
	io_uring_prep_rw(IORING_OP_URING_CMD, sqe, fd, NULL, 0, 0);
	sqe->cmd_op = op;
	memcpy((char *)sqe + offsetof(struct io_uring_sqe, addr3), &cmd, sizeof(cmd));
	io_uring_submit(&ring);
	do
		ret = io_uring_wait_cqe(&ring, &cqe);
	while (ret == -EINTR);
	if (ret || cqe->res < 0)
		errx(1, "cannot %s the device: %s", name, strerror(-(ret ?: cqe->res)));
	io_uring_queue_exit(&ring);
	close(fd);
}

static void describe(const struct drive *drive, int id)
{
	struct ublk_params params = {
		.len = sizeof(params),
		.types = UBLK_PARAM_TYPE_BASIC | UBLK_PARAM_TYPE_DISCARD,
		.basic = {
			.logical_bs_shift = __builtin_ctz(drive->block_size),
			.physical_bs_shift = 12,
			.io_min_shift = 12,
			.io_opt_shift = 12,
			.max_sectors = drive->profile.max_io >> 9,
			.dev_sectors = drive->capacity >> 9,
		},
		.discard = {
			.discard_granularity = drive->block_size,
			.max_discard_sectors = 64 * MIB >> 9,
			.max_write_zeroes_sectors = 64 * MIB >> 9,
			.max_discard_segments = 1,
		},
	};

	if (drive->profile.rpm)
		params.basic.attrs = UBLK_ATTR_ROTATIONAL | UBLK_ATTR_VOLATILE_CACHE |
				     UBLK_ATTR_FUA;
	command("describe", UBLK_U_CMD_SET_PARAMS, (struct ublksrv_ctrl_cmd) {
		.dev_id = id, .addr = (uintptr_t)&params, .len = sizeof(params) });
}

/* Returns N once /dev/ublkbN is ready. */
int drive_add(struct drive *drive)
{
	struct ublksrv_ctrl_dev_info info = {
		.dev_id = -1,
		.nr_hw_queues = 1,
		.queue_depth = drive->profile.depth,
		.max_io_buf_bytes = MAX_IO,
	};
	int control;
	pid_t server;

	store_open(drive);
	command("add", UBLK_U_CMD_ADD_DEV, (struct ublksrv_ctrl_cmd) {
		.dev_id = -1, .addr = (uintptr_t)&info, .len = sizeof(info) });
	describe(drive, info.dev_id);
	control = control_open(info.dev_id);

	server = fork();
	if (server < 0)
		err(1, "fork");
	if (!server) {
		/* Whoever reads our output must see its end. */
		dup2(STDERR_FILENO, STDOUT_FILENO);
		setsid();
		serve(drive, info.dev_id, control);
		exit(0);
	}

	command("start", UBLK_U_CMD_START_DEV, (struct ublksrv_ctrl_cmd) {
		.dev_id = info.dev_id, .data = { server } });
	return info.dev_id;
}

void drive_remove(int id)
{
	control_remove(id);
	command("remove", UBLK_U_CMD_DEL_DEV, (struct ublksrv_ctrl_cmd) { .dev_id = id });
}
