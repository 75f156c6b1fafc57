// SPDX-License-Identifier: GPL-2.0-only
/*
 * Faults on request. A test writes a line to the FIFO /tmp/testdriveN.ctl, and
 * reads the answer from /tmp/testdriveN.reply. See usage() for the commands.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "drive.h"

struct range {
	uint64_t start;
	uint64_t end;
};

struct counters counters;

static struct range held_reads, held_writes, bad, short_reads;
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
	    set_range(line, "short", &short_reads))
		dprintf(reply, "ok\n");
	else if (!show_counter(line, "reads", counters.reads) &&
		 !show_counter(line, "read_kb", counters.read_kb) &&
		 !show_counter(line, "writes", counters.writes) &&
		 !show_counter(line, "held", counters.held) &&
		 !show_counter(line, "shortened", counters.shortened) &&
		 !show_counter(line, "pid", getpid()))
		dprintf(reply, "error: unknown command\n");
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

bool control_fails(const struct request *rq)
{
	return rq->op == OP_READ && touches(rq, &bad);
}

bool control_cuts_short(const struct request *rq)
{
	return rq->op == OP_READ && rq->end - rq->start > 4 * KIB && touches(rq, &short_reads);
}
