// SPDX-License-Identifier: GPL-2.0-only
/*
 * fuzz SEED ROUNDS SAMPLE MUTANT COMMAND...
 *
 * Write damaged copies of SAMPLE to MUTANT, and run COMMAND on each. It may
 * take or refuse a copy, but must exit in order, with a message if it refuses.
 * The last copy stays, with what was said about it in MUTANT.messages.
 */
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof(*(a)))
#define MAX_SIZE	(1024 * 1024)
/* Only turns a hang into a failure. */
#define MAX_SECONDS	300

static char sample[MAX_SIZE], mutant[2 * MAX_SIZE], messages[PATH_MAX];

static const char * const words[] = {
	"0", "1", "-1", "255", "256", "65536", "999999999", "4294967295", "4294967296",
	"281474976710656", "9223372036854775807", "18446744073709551615", "1e400", "0.5", "",
	"end", "\n", "miss", "R", "F", "#", "Q", "G", "M", "D", "C", "FWS", "FN", "+", "8388607",
};

static size_t replace(size_t size, size_t at, size_t cut, const char *with, size_t length)
{
	memmove(mutant + at + length, mutant + at + cut, size - at - cut);
	memcpy(mutant + at, with, length);
	return size - cut + length;
}

/* A field gets an extreme value, or that of another field. */
static size_t mutate_binary(size_t size)
{
	static const unsigned int extremes[] = { 0, 1, 512, 0xffff, INT_MAX, 1U << 31, UINT_MAX };
	size_t at = lrand48() % size & ~3UL, from = lrand48() % size & ~3UL;

	switch (lrand48() % 8) {
	case 0:
		return at + 1;
	case 1:
		memmove(mutant + at, mutant + from, 4);
		break;
	case 2:
	case 3:
		memcpy(mutant + at, &extremes[lrand48() % ARRAY_SIZE(extremes)], 4);
		break;
	default:
		mutant[lrand48() % size] ^= 1 << lrand48() % 8;
	}
	return size;
}

/* Says again at @at what the line at @from says. */
static size_t repeat_line(size_t size, size_t at, size_t from)
{
	char line[200];
	size_t length = 0;

	while (at && mutant[at - 1] != '\n')
		at--;
	while (from && mutant[from - 1] != '\n')
		from--;
	do {
		line[length++] = mutant[from];
	} while (mutant[from] != '\n' && ++from < size && length < sizeof(line));
	return replace(size, at, 0, line, length);
}

static size_t mutate_text(size_t size)
{
	/* Headers are short, and deserve half of the attention. */
	size_t at = lrand48() % (lrand48() % 2 && size > 400 ? 400 : size), end = at;
	const char *word = words[lrand48() % ARRAY_SIZE(words)];
	char byte = lrand48();

	switch (lrand48() % 8) {
	case 0:
		return replace(size, at, 1, &byte, 1);
	case 1:
		return at + 1;
	case 2:
		while (end < size - 1 && mutant[end] != '\n')
			end++;
		return replace(size, at, end - at, "", 0);
	case 3:
		return repeat_line(size, at, lrand48() % size);
	default:
		while (at && !strchr("\n ", mutant[at - 1]))
			at--;
		while (end < size - 1 && !strchr("\n ", mutant[end]))
			end++;
		return replace(size, at, end - at, word, strlen(word));
	}
}

static int run(char **command)
{
	int status;

	if (!fork()) {
		if (!freopen("/dev/null", "w", stdout) || !freopen(messages, "w", stderr))
			_exit(126);
		alarm(MAX_SECONDS);
		execvp(*command, command);
		_exit(127);
	}
	return wait(&status) < 0 ? -1 : status;
}

int main(int argc, char **argv)
{
	int refused = 0, rounds = argc > 5 ? atoi(argv[2]) : 0;
	ssize_t size = rounds ? read(open(argv[3], O_RDONLY), sample, MAX_SIZE) : 0;
	bool binary = size > 0 && memchr(sample, 0, size);

	if (size <= 0)
		errx(2, "usage: SEED ROUNDS SAMPLE MUTANT COMMAND...");
	srand48(atol(argv[1]));
	snprintf(messages, sizeof(messages), "%s.messages", argv[4]);

	for (int round = 0; round < rounds; round++) {
		int fd = creat(argv[4], 0600), status;
		size_t length = size;
		struct stat st;

		memcpy(mutant, sample, size);
		for (int n = 1 + lrand48() % (binary ? 8 : 2); n; n--)
			length = binary ? mutate_binary(length) : mutate_text(length);
		if (write(fd, mutant, length) != length || close(fd))
			err(2, "%s", argv[4]);

		status = run(argv + 5);
		if (status && (!WIFEXITED(status) || WEXITSTATUS(status) != 1))
			errx(1, "round %d: wait status %#x", round, status);
		if (status && (stat(messages, &st) || !st.st_size))
			errx(1, "round %d: refused in silence", round);
		refused += !!status;
	}
	printf("%d\n", refused);
	return 0;
}
