// SPDX-License-Identifier: GPL-2.0-only
/*
 * Faults on request. A test writes a line to the FIFO /tmp/testdriveN.ctl, and
 * reads the answer from /tmp/testdriveN.reply. See usage() for the commands.
 */
#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "platter.h"

#define MAX_DELAY_MS	3600000
#define MAX_SECTOR	(UINT64_MAX >> 10)

struct range {
	uint64_t start;
	uint64_t end;
};

struct counters counters;

static struct range held_reads, held_writes, bad, failing, short_reads;
static uint64_t bad_period_sectors, bad_delay_ms, standby_ms;
static int reply;

static const char *fifo_path(int id, const char *suffix)
{
	static char path[64];

	snprintf(path, sizeof(path), "/tmp/testdrive%d.%s", id, suffix);
	return path;
}

static int fifo_open(const char *path)
{
	int fd;

	if (mkfifo(path, 0600))
		err(1, "%s", path);
	/* As a writer too, so that it never reads as ended. */
	fd = open(path, O_RDWR | O_NONBLOCK);
	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

void control_remove(int id)
{
	unlink(fifo_path(id, "ctl"));
	unlink(fifo_path(id, "reply"));
}

int control_open(int id)
{
	control_remove(id);
	reply = fifo_open(fifo_path(id, "reply"));
	return fifo_open(fifo_path(id, "ctl"));
}

static bool set_range(const char *line, const char *name, struct range *range)
{
	uint64_t sector, count;
	char word[16];

	if (sscanf(line, "%15s %ju %ju", word, &sector, &count) != 3 ||
	    strcmp(word, name))
		return false;
	*range = (struct range) { sector << 9, (sector + count) << 9 };
	return true;
}

static bool set_number(const char *line, const char *name, uint64_t most, uint64_t *number)
{
	size_t length = strlen(name);
	uint64_t value;
	char *end;

	if (strncmp(line, name, length) || line[length] != ' ' || !isdigit(line[length + 1]))
		return false;
	value = strtoull(line + length, &end, 10);
	if (*end || value > most)
		return false;
	*number = value;
	return true;
}

static bool set_angle(const char *line)
{
	uint64_t degrees;

	if (!set_number(line, "angle", 359, &degrees))
		return false;
	platter_turn(degrees, clock_model(clock_ns()));
	return true;
}

static uint64_t busy_us(void)
{
	return (counters.busy_ns + (counters.inside ? clock_ns() - counters.busy_since : 0)) / US;
}

static bool show_counter(const char *line, const char *name, uint64_t value)
{
	return !strcmp(line, name) && dprintf(reply, "%ju\n", value) > 0;
}

/* Answer one command. Returns true if held requests are to go on. */
bool control_serve(int fd)
{
	char line[128] = "";
	bool release;

	if (read(fd, line, sizeof(line) - 1) <= 0)
		return false;
	line[strcspn(line, "\r\n")] = '\0';

	release = !strcmp(line, "release");
	if (release) {
		held_reads = (struct range) { };
		held_writes = (struct range) { };
	}
	if (release || set_range(line, "hold-reads", &held_reads) ||
	    set_range(line, "hold-writes", &held_writes) || set_range(line, "bad", &bad) ||
	    set_range(line, "fail", &failing) || set_range(line, "short", &short_reads) ||
	    set_number(line, "bad-every", MAX_SECTOR, &bad_period_sectors) ||
	    set_number(line, "bad-delay", MAX_DELAY_MS, &bad_delay_ms) ||
	    set_number(line, "standby", MAX_DELAY_MS, &standby_ms) || set_angle(line))
		dprintf(reply, "ok\n");
	else if (!show_counter(line, "reads", counters.reads) &&
		 !show_counter(line, "read_kb", counters.read_kb) &&
		 !show_counter(line, "writes", counters.writes) &&
		 !show_counter(line, "held", counters.held) &&
		 !show_counter(line, "shortened", counters.shortened) &&
		 !show_counter(line, "wakeups", counters.wakeups) &&
		 !show_counter(line, "errors", counters.errors) &&
		 !show_counter(line, "busy_us", busy_us()) &&
		 !show_counter(line, "pid", getpid()))
		dprintf(reply, "error: unknown command or bad number\n");
	return release;
}

static bool touches(const struct request *rq, const struct range *range)
{
	return max64(rq->start, range->start) < min64(rq->end, range->end);
}

bool control_holds(const struct request *rq)
{
	return touches(rq, rq->op == OP_READ ? &held_reads : &held_writes);
}

static bool touches_bad(const struct request *rq)
{
	uint64_t period = bad_period_sectors << 9, shift = 0;

	/* Only the last repeat that starts before the request's end can matter. */
	if (period && rq->end > bad.start)
		shift = (rq->end - 1 - bad.start) / period * period;
	return touches(rq, &(struct range) { bad.start + shift, bad.end + shift });
}

/* What @rq is to fail with, or 0. The block layer takes ENODATA for a medium error. */
int control_error(const struct request *rq)
{
	if (rq->op != OP_READ)
		return 0;
	if (touches_bad(rq))
		return -ENODATA;
	return touches(rq, &failing) ? -EIO : 0;
}

uint64_t control_error_delay(void)
{
	return bad_delay_ms * MS;
}

/* Leave standby. Returns how long that takes, or 0 if the drive is awake. */
uint64_t control_wake(void)
{
	uint64_t ns = standby_ms * MS;

	counters.wakeups += !!ns;
	standby_ms = 0;
	return ns;
}

bool control_cuts_short(const struct request *rq)
{
	return rq->op == OP_READ && rq->end - rq->start > 4 * KIB && touches(rq, &short_reads);
}
