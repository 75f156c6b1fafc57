// SPDX-License-Identifier: GPL-2.0-only
/*
 * blkio DEVICE COMMAND [ARGUMENT...]: one operation on a block device.
 *
 * Sectors carry their number and a version, so that a reader can tell stale
 * and misplaced data. Version 0 is zeroes. $BLKIO_START is added to the
 * numbers, for partitions. Exit status 3 means an I/O error, and 1 wrong data.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/blkpg.h>
#include <linux/fs.h>
#include <linux/loop.h>
#include <linux/nvme_ioctl.h>
#include <sched.h>
#include <scsi/sg.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#include "../testdrive/stamp.h"

#define IO_ERROR	3

static uint64_t sector, count, version, start;
static char **args;
static int fd;

static uint64_t *stamped(void)
{
	uint64_t *data = aligned_alloc(4096, count * SECTOR);

	if (!data)
		err(2, "no memory");
	for (uint64_t i = 0; i < count; i++)
		stamp_sector(data + i * WORDS, start + sector + i, version);
	return data;
}

static int do_write(void)
{
	return pwrite(fd, stamped(), count * SECTOR, sector * SECTOR) != count * SECTOR;
}

static int read_and_compare(int flags)
{
	uint64_t *want = stamped(), *got = stamped();
	struct iovec iov = { memset(got, 0xff, count * SECTOR), count * SECTOR };

	if (preadv2(fd, &iov, 1, sector * SECTOR, flags) != count * SECTOR)
		return -1;
	for (uint64_t i = 0; i < count * WORDS; i++)
		if (got[i] != want[i])
			errx(1, "sector %ju reads %#jx, not %#jx", sector + i / WORDS,
			     got[i], want[i]);
	free(want);
	free(got);
	return 0;
}

static int do_expect(void)
{
	return read_and_compare(0);
}

static int do_expect_nowait(void)
{
	return read_and_compare(RWF_NOWAIT);
}

/* scan SECTOR COUNT VERSION STEP READS */
static int do_scan(void)
{
	for (long n = atol(args[4]); n > 0; n--, sector += atol(args[3]))
		if (do_expect())
			return -1;
	return 0;
}

static void set_fifo(pid_t pid, int priority)
{
	struct sched_param param = { .sched_priority = priority };

	if (sched_setscheduler(pid, SCHED_FIFO, &param))
		err(2, "SCHED_FIFO");
}

static long now_ms(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * 1000 + ts.tv_nsec / 1000000;
}

/* A real-time scan above a task that spins, for one CPU. Prints its milliseconds. */
static int do_scan_realtime(void)
{
	pid_t spinner;
	long began;
	int ret;

	set_fifo(0, 45);
	spinner = fork();
	if (spinner < 0)
		err(2, "fork");
	if (!spinner) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		for (;;)
			;
	}
	set_fifo(spinner, 10);
	began = now_ms();
	ret = do_scan();
	printf("%ld\n", now_ms() - began);
	kill(spinner, SIGKILL);
	return ret;
}

/* shuffle SECTOR COUNT VERSION READS: a power of two of them, each once, in no order. */
static int do_shuffle(void)
{
	uint64_t first = sector, reads = atol(args[3]), nth = 0;

	for (uint64_t n = 0; n < reads; n++) {
		nth = (nth * 1664525 + 1013904223) % reads;
		sector = first + nth * count;
		if (do_expect())
			return -1;
	}
	return 0;
}

static int range_ioctl(unsigned long request)
{
	uint64_t range[] = { sector * SECTOR, count * SECTOR };

	return ioctl(fd, request, range);
}

static int do_discard(void)
{
	return range_ioctl(BLKDISCARD);
}

static int do_zero(void)
{
	return range_ioctl(BLKZEROOUT);
}

static int do_flushbuf(void)
{
	return ioctl(fd, BLKFLSBUF);
}

static int do_partition(void)
{
	struct blkpg_partition part = { sector * SECTOR, count * SECTOR, .pno = 1 };
	struct blkpg_ioctl_arg arg = { BLKPG_ADD_PARTITION, 0, sizeof(part), &part };

	return ioctl(fd, BLKPG, &arg);
}

static int do_change_fd(void)
{
	return ioctl(fd, LOOP_CHANGE_FD, open(args[0], O_RDONLY));
}

static int scsi(unsigned char *cdb, int length, int direction)
{
	struct sg_io_hdr io = {
		.interface_id = 'S',
		.cmdp = cdb,
		.cmd_len = length,
		.dxfer_direction = direction,
		.dxferp = count ? stamped() : NULL,
		.dxfer_len = count * SECTOR,
	};

	return ioctl(fd, SG_IO, &io) || io.status || io.host_status;
}

static int do_sg_write(void)
{
	unsigned char write_10[10] = {
		0x2a, 0, sector >> 24, sector >> 16, sector >> 8, sector, 0, count >> 8, count
	};

	return scsi(write_10, sizeof(write_10), SG_DXFER_TO_DEV);
}

/* Zeroes the sectors without moving data, so that it looks like a read. */
static int do_sg_zero(void)
{
	unsigned char write_same_16[16] = {
		0x93, 1, [6] = sector >> 24, sector >> 16, sector >> 8, sector,
		[12] = count >> 8, count
	};

	count = 0;
	return scsi(write_same_16, sizeof(write_same_16), SG_DXFER_NONE);
}

static int do_sg_poll(void)
{
	unsigned char test_unit_ready[6] = { };

	return scsi(test_unit_ready, sizeof(test_unit_ready), SG_DXFER_NONE);
}

static int do_sg_stop(void)
{
	unsigned char start_stop_unit[6] = { 0x1b };

	return scsi(start_stop_unit, sizeof(start_stop_unit), SG_DXFER_NONE);
}

static int parse_hex(const char *text, unsigned char *bytes, int room)
{
	int length = 0, used;

	for (; length < room && sscanf(text, "%2hhx%n", &bytes[length], &used) == 1; text += used)
		length++;
	if (*text)
		errx(2, "not hex, or too long: %s", text);
	return length;
}

/* sg-raw CDB [DATA], in hex: fails only if the command cannot be sent. */
static int do_sg_raw(void)
{
	unsigned char cdb[16], data[SECTOR] = { };
	struct sg_io_hdr io = {
		.interface_id = 'S',
		.cmdp = cdb,
		.cmd_len = parse_hex(args[0], cdb, sizeof(cdb)),
		.dxfer_direction = args[1] ? SG_DXFER_TO_DEV : SG_DXFER_FROM_DEV,
		.dxferp = data,
		.dxfer_len = sizeof(data),
	};

	if (args[1])
		parse_hex(args[1], data, sizeof(data));
	return ioctl(fd, SG_IO, &io);
}

static int do_nvme_write(void)
{
	struct nvme_passthru_cmd cmd = {
		.opcode = 0x01, .nsid = 1, .addr = (uintptr_t)stamped(),
		.data_len = count * SECTOR, .cdw10 = sector, .cdw12 = count - 1,
	};

	return ioctl(fd, NVME_IOCTL_IO_CMD, &cmd);
}

/* nvme-admin OPCODE [CDW10]: fails only if the command cannot be sent. */
static int do_nvme_admin(void)
{
	static char page[4096];
	struct nvme_passthru_cmd cmd = {
		.opcode = sector, .nsid = 1, .addr = (uintptr_t)page, .data_len = sizeof(page),
		.cdw10 = count,
	};

	return ioctl(fd, NVME_IOCTL_ADMIN_CMD, &cmd) < 0;
}

static const struct command {
	const char *name;
	int nr_args;
	int mode;
	int (*run)(void);
} commands[] = {
	{ "write", 3, O_RDWR | O_DIRECT, do_write },
	{ "expect", 3, O_RDONLY | O_DIRECT, do_expect },
	{ "expect-nowait", 3, O_RDONLY | O_DIRECT, do_expect_nowait },
	{ "scan", 5, O_RDONLY | O_DIRECT, do_scan },
	{ "scan-realtime", 5, O_RDONLY | O_DIRECT, do_scan_realtime },
	{ "shuffle", 4, O_RDONLY | O_DIRECT, do_shuffle },
	{ "discard", 2, O_RDWR, do_discard },
	{ "zero", 2, O_RDWR, do_zero },
	{ "flushbuf", 0, O_RDONLY, do_flushbuf },
	{ "partition", 2, O_RDONLY, do_partition },
	{ "change-fd", 1, O_RDONLY, do_change_fd },
	{ "sg-write", 3, O_RDWR, do_sg_write },
	{ "sg-zero", 2, O_RDWR, do_sg_zero },
	{ "sg-poll", 0, O_RDONLY, do_sg_poll },
	{ "sg-stop", 0, O_RDWR, do_sg_stop },
	{ "sg-raw", 1, O_RDWR, do_sg_raw },
	{ "nvme-write", 3, O_RDWR, do_nvme_write },
	{ "nvme-admin", 1, O_RDWR, do_nvme_admin },
	{ }
};

int main(int argc, char **argv)
{
	const struct command *command = commands;

	while (argc > 2 && command->name && strcmp(command->name, argv[2]))
		command++;
	if (!command->name || argc < 3 + command->nr_args)
		errx(2, "usage: DEVICE COMMAND [SECTOR COUNT [VERSION]]");

	args = argv + 3;
	sector = argc > 3 ? strtoull(args[0], NULL, 0) : 0;
	count = argc > 4 ? strtoull(args[1], NULL, 0) : 0;
	version = argc > 5 ? strtoull(args[2], NULL, 0) : 0;
	start = atol(getenv("BLKIO_START") ?: "0");

	fd = open(argv[1], command->mode);
	if (fd < 0 || command->run())
		err(IO_ERROR, "%s %s at %ju", argv[1], argv[2], sector);
	return 0;
}
