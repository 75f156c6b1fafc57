// SPDX-License-Identifier: GPL-2.0-only
/*
 * fuzz SEED ROUNDS SAMPLE MUTANT COMMAND...
 *
 * Write damaged copies of SAMPLE to MUTANT, and run COMMAND on each. It may
 * take or refuse a copy, but must exit in order, with a message if it refuses.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_SIZE	(1024 * 1024)
#define MESSAGES	"/tmp/fuzz.messages"

static char sample[MAX_SIZE], mutant[2 * MAX_SIZE];

static const char * const words[] = {
	"0", "1", "-1", "255", "256", "65536", "999999999", "4294967295", "4294967296",
	"281474976710656", "9223372036854775807", "18446744073709551615", "1e400", "0.5", "",
	"end", "\n", "miss", "R", "F", "#",
};

static size_t replace(size_t size, size_t at, size_t cut, const char *with, size_t length)
{
	memmove(mutant + at + length, mutant + at + cut, size - at - cut);
	memcpy(mutant + at, with, length);
	return size - cut + length;
}

static size_t mutate(size_t size)
{
	/* Headers are short, and deserve half of the attention. */
	size_t at = lrand48() % (lrand48() % 2 && size > 400 ? 400 : size), end = at;
	const char *word = words[lrand48() % (sizeof(words) / sizeof(*words))];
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
		if (!freopen("/dev/null", "w", stdout) || !freopen(MESSAGES, "w", stderr))
			_exit(126);
		execvp(*command, command);
		_exit(127);
	}
	return wait(&status) < 0 ? -1 : status;
}

int main(int argc, char **argv)
{
	int refused = 0, rounds = argc > 5 ? atoi(argv[2]) : 0;
	ssize_t size = rounds ? read(open(argv[3], O_RDONLY), sample, MAX_SIZE) : 0;

	if (size <= 0)
		errx(2, "usage: SEED ROUNDS SAMPLE MUTANT COMMAND...");
	srand48(atol(argv[1]));

	for (int round = 0; round < rounds; round++) {
		int fd = creat(argv[4], 0600), status;
		size_t length = size;
		struct stat st;

		memcpy(mutant, sample, size);
		for (int n = 1 + lrand48() % 2; n; n--)
			length = mutate(length);
		if (write(fd, mutant, length) != length || close(fd))
			err(2, "%s", argv[4]);

		status = run(argv + 5);
		if (status && (!WIFEXITED(status) || WEXITSTATUS(status) != 1))
			errx(1, "round %d: wait status %#x", round, status);
		if (status && (stat(MESSAGES, &st) || !st.st_size))
			errx(1, "round %d: refused in silence", round);
		refused += !!status;
	}
	printf("%d\n", refused);
	return 0;
}
