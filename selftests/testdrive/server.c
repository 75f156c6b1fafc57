// SPDX-License-Identifier: GPL-2.0-only
/*
 * The process behind the disk.
 *
 * A read takes its data when it arrives, and a write lands when it ends. Both
 * are legal, and they open the widest window for a cache to go stale.
 */
#include <err.h>
#include <fcntl.h>
#include <liburing.h>
#include <linux/ublk_cmd.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "platter.h"

#define CONTROL_EVENT	MAX_DEPTH

static struct request requests[MAX_DEPTH];
/* A failed read that ends when the drive has stopped trying. */
static struct request *retrying;
static const struct ublksrv_io_desc *descs;
static const struct timing *timing;
static struct io_uring ring;
static int chardev;

static void queue_command(unsigned int op, unsigned int tag, int result)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(&ring);
	struct ublksrv_io_cmd cmd = {
		.tag = tag,
		.result = result,
		.addr = (uintptr_t)requests[tag].data,
	};

	io_uring_prep_rw(IORING_OP_URING_CMD, sqe, chardev, NULL, 0, 0);
	sqe->cmd_op = op;
	sqe->user_data = tag;
	memcpy(&sqe->addr3, &cmd, sizeof(cmd));
}

static void watch_control(int control)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(&ring);

	io_uring_prep_poll_add(sqe, control, POLLIN);
	sqe->user_data = CONTROL_EVENT;
}

static void arrive(unsigned int tag, uint64_t now)
{
	const struct ublksrv_io_desc *desc = &descs[tag];
	struct request *rq = &requests[tag];

	rq->start = desc->start_sector << 9;
	rq->end = rq->start + ((uint64_t)desc->nr_sectors << 9);
	rq->fua = desc->op_flags & UBLK_IO_F_FUA;
	clock_stall(now, control_wake());
	rq->arrival = clock_model(now);
	if (!counters.inside++)
		counters.busy_since = now;

	switch (ublksrv_get_op(desc)) {
	case UBLK_IO_OP_READ:
		rq->op = OP_READ;
		counters.reads++;
		counters.read_kb += (rq->end - rq->start) / KIB;
		store_transfer(rq);
		break;
	case UBLK_IO_OP_FLUSH:
		rq->op = OP_FLUSH;
		rq->start = 0;
		rq->end = 0;
		break;
	default:
		rq->op = ublksrv_get_op(desc) == UBLK_IO_OP_WRITE ? OP_WRITE : OP_ZERO;
		counters.writes++;
	}

	rq->error = control_error(rq);
	rq->cut_short = control_cuts_short(rq);
	rq->held = control_holds(rq);
	if (rq->held)
		counters.held++;
	else
		timing->submit(rq);
}

static void release_held(uint64_t now)
{
	for (struct request *rq = requests; rq < requests + MAX_DEPTH; rq++) {
		if (!rq->held)
			continue;
		rq->held = false;
		rq->arrival = clock_model(now);
		timing->submit(rq);
	}
	counters.held = 0;
}

static void finish(struct request *rq, uint64_t now)
{
	int result = 0;

	if (rq->op == OP_WRITE || rq->op == OP_ZERO)
		store_transfer(rq);
	if (rq->op == OP_READ || rq->op == OP_WRITE)
		result = rq->end - rq->start;
	if (rq->cut_short) {
		result -= 4 * KIB;
		counters.shortened++;
	}
	counters.errors += !!rq->error;
	if (!--counters.inside)
		counters.busy_ns += now - counters.busy_since;
	queue_command(UBLK_U_IO_COMMIT_AND_FETCH_REQ, rq - requests, rq->error ?: result);
}

/* Hand back what is over. Returns how long it is until more may be, or NEVER. */
static uint64_t finish_all(uint64_t now)
{
	struct request *rq;
	uint64_t next;

	while (!clock_stalled(now)) {
		if (retrying)
			finish(retrying, now);
		retrying = NULL;

		rq = timing->reap(clock_model(now), &next);
		if (!rq)
			return next == NEVER ? NEVER : next - clock_model(now);
		if (rq->error) {
			retrying = rq;
			clock_stall(now, control_error_delay());
		} else {
			finish(rq, now);
		}
	}
	return clock_stalled(now);
}

/* Hand back what is over, and sleep until more is, or something arrives. */
static void finish_and_wait(void)
{
	uint64_t pause = finish_all(clock_ns());
	struct __kernel_timespec wait;
	struct io_uring_cqe *cqe;
	int ret;

	/* Submitting copies data, which takes time that must not add to the wait. */
	if (io_uring_sq_ready(&ring)) {
		ret = io_uring_submit(&ring);
	} else {
		wait.tv_sec = pause / SECOND;
		wait.tv_nsec = pause % SECOND;
		ret = io_uring_wait_cqe_timeout(&ring, &cqe, pause == NEVER ? NULL : &wait);
	}
	if (ret < 0 && ret != -ETIME && ret != -EINTR)
		errx(1, "io_uring: %s", strerror(-ret));
}

static void set_up(const struct drive *drive, int id)
{
	/* A drive does not wait for a CPU, nor for memory that it has to write out. */
	struct sched_param priority = { .sched_priority = 1 };
	unsigned int depth = drive->profile.depth;
	char path[32], *buffers;

	if (sched_setscheduler(0, SCHED_FIFO, &priority) || prctl(PR_SET_IO_FLUSHER, 1, 0, 0, 0))
		warn("cannot raise the priority");

	snprintf(path, sizeof(path), "/dev/ublkc%d", id);
	chardev = open(path, O_RDWR);
	if (chardev < 0)
		err(1, "%s", path);
	descs = mmap(NULL, depth * sizeof(*descs), PROT_READ, MAP_SHARED | MAP_POPULATE,
		     chardev, UBLKSRV_CMD_BUF_OFFSET);
	buffers = aligned_alloc(4 * KIB, depth * MAX_IO);
	if (descs == MAP_FAILED || !buffers)
		err(1, "no memory for requests");
	if (io_uring_queue_init(2 * MAX_DEPTH, &ring, 0))
		errx(1, "cannot set up io_uring");
	if (drive->pin && mlockall(MCL_CURRENT | MCL_FUTURE))
		err(1, "mlockall");

	for (unsigned int tag = 0; tag < depth; tag++) {
		requests[tag].data = buffers + tag * MAX_IO;
		queue_command(UBLK_U_IO_FETCH_REQ, tag, 0);
	}
	if (drive->profile.arms)
		timing = &volume_timing;
	else
		timing = drive->profile.rpm ? &hdd_timing : &flat_timing;
	timing->start(&drive->profile, drive->capacity);
	if (drive->angle >= 0)
		platter_turn(drive->angle, clock_ns());
}

/* Returns when the disk is removed. */
void serve(const struct drive *drive, int id, int control)
{
	struct io_uring_cqe *cqe;

	set_up(drive, id);
	watch_control(control);
	for (;;) {
		finish_and_wait();
		while (!io_uring_peek_cqe(&ring, &cqe)) {
			if (cqe->user_data == CONTROL_EVENT) {
				if (control_serve(control))
					release_held(clock_ns());
				watch_control(control);
			} else if (cqe->res == UBLK_IO_RES_OK) {
				arrive(cqe->user_data, clock_ns());
			} else {
				return;
			}
			io_uring_cqe_seen(&ring, cqe);
		}
	}
}
