// SPDX-License-Identifier: GPL-2.0-only
/*
 * workload NAME PROCESSES DIR
 *
 * Run a read workload in that many processes, and print the seconds it took.
 * Process N reads the source tree DIR/N/tree or the large file DIR/N/file.
 * The jobs from "mail" on have files for one process only: see fill-jobs.sh.
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <ftw.h>
#include <liburing.h>
#include <pthread.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define KIB		1024L
#define RANDOM_READS	100
#define FAULTS		1000
/* Files read between two synchronous writes. */
#define WRITE_PERIOD	32
/* The first workloads in the table, which at-once deals out. */
#define USUAL		7
#define DIRECT_STEP	((4 + 20) * KIB)
#define LOOKUPS		6000
#define COMMITS		800
#define PHOTOS		1600
#define HEAD		(32 * KIB)
#define THREADS		8

static alignas(4 * KIB) char buffer[128 * KIB];
static int file, id;
static off_t size;

static void reap_children(void)
{
	int status;

	while (wait(&status) > 0)
		if (status)
			errx(1, "a reader failed");
}

static bool in_child(void)
{
	pid_t pid = fork();

	if (pid < 0)
		err(1, "fork");
	return !pid;
}

static int read_whole(const char *path, const struct stat *st, int type, struct FTW *ftw)
{
	ssize_t got;
	int fd;

	if (type != FTW_F)
		return 0;
	fd = open(path, O_RDONLY);
	do
		got = read(fd, buffer, sizeof(buffer));
	while (got > 0);
	if (got)
		err(1, "%s", path);
	return close(fd);
}

static int read_in_child(const char *path, const struct stat *st, int type, struct FTW *ftw)
{
	if (type == FTW_F && in_child())
		_exit(read_whole(path, st, type, ftw));
	reap_children();
	return 0;
}

static void tree(void)
{
	if (nftw("tree", read_whole, 32, FTW_PHYS))
		err(1, "tree");
}

static void tree_fork(void)
{
	if (nftw("tree", read_in_child, 32, FTW_PHYS))
		err(1, "tree");
}

static int read_and_write(const char *path, const struct stat *st, int type, struct FTW *ftw)
{
	static int files;

	if (!(++files % WRITE_PERIOD) && (write(file, buffer, sizeof(buffer)) < 0 || fsync(file)))
		err(1, "log");
	return read_whole(path, st, type, ftw);
}

static void tree_write(void)
{
	file = open("log", O_WRONLY | O_CREAT | O_TRUNC, 0644);
	if (file < 0 || unlink("log") || nftw("tree", read_and_write, 32, FTW_PHYS))
		err(1, "tree");
}

static void open_named(const char *name, int flags)
{
	file = open(name, O_RDONLY | flags);
	if (file < 0)
		err(1, "%s", name);
	size = lseek(file, 0, SEEK_END);
	if (size < 4 * KIB)
		errx(1, "%s is too short", name);
}

static void open_file(void)
{
	open_named("file", 0);
}

static void read_at(off_t offset, size_t length)
{
	if (pread(file, buffer, length, offset) <= 0)
		err(1, "read");
}

static void sweep(off_t from, off_t step, size_t length)
{
	for (; from >= 0 && from < size; from += step)
		read_at(from, length);
}

static void sequential(void)
{
	open_file();
	sweep(0, 64 * KIB, 64 * KIB);
}

static void backward(void)
{
	open_file();
	sweep(size - 8 * KIB, -8 * KIB, 8 * KIB);
}

static void stride_8k(void)
{
	open_file();
	sweep(0, (4 + 8) * KIB, 4 * KIB);
}

static void stride_512k(void)
{
	open_file();
	for (int pass = 0; pass < 4; pass++)
		sweep(pass * 4 * KIB, (4 + 512) * KIB, 4 * KIB);
}

static void read_randomly(int count)
{
	srand48(id);
	while (count--)
		read_at(lrand48() % (size / (4 * KIB)) * 4 * KIB, 4 * KIB);
}

static void scattered(void)
{
	open_file();
	read_randomly(RANDOM_READS);
}

static void mmap_random(void)
{
	char *map;

	open_file();
	map = mmap(NULL, size, PROT_READ, MAP_SHARED, file, 0);
	if (map == MAP_FAILED || madvise(map, size, MADV_RANDOM))
		err(1, "mmap");
	srand48(id);
	for (int i = 0; i < FAULTS; i++)
		if (map[lrand48() % size])
			errx(1, "the file is not all zeroes");
}

static void direct_stride(void)
{
	open_named("file", O_DIRECT);
	sweep(0, DIRECT_STEP, 4 * KIB);
}

/* One read at a time, so that only the way into the kernel differs from pread(). */
static void direct_stride_uring(void)
{
	struct io_uring_cqe *cqe;
	struct io_uring ring;

	open_named("file", O_DIRECT);
	if (io_uring_queue_init(1, &ring, 0))
		errx(1, "cannot set up io_uring");
	for (off_t at = 0; at < size; at += DIRECT_STEP) {
		io_uring_prep_read(io_uring_get_sqe(&ring), file, buffer, 4 * KIB, at);
		if (io_uring_submit(&ring) != 1 || io_uring_wait_cqe(&ring, &cqe) || cqe->res <= 0)
			errx(1, "a read through io_uring failed");
		io_uring_cqe_seen(&ring, cqe);
	}
}

static void look_up(void)
{
	open_named("index", 0);
	read_randomly(LOOKUPS);
}

static void commit(void)
{
	file = open("log", O_WRONLY | O_CREAT | O_TRUNC | O_APPEND, 0644);
	if (file < 0)
		err(1, "log");
	for (int i = 0; i < COMMITS; i++)
		if (write(file, buffer, 8 * KIB) != 8 * KIB || fsync(file))
			err(1, "log");
	if (unlink("log"))
		err(1, "log");
}

static void *read_heads(void *share)
{
	char name[32], block[4 * KIB];

	for (int *photo = share, i = 0; i < PHOTOS / THREADS; i++) {
		int fd;

		snprintf(name, sizeof(name), "photos/%d", photo[i]);
		fd = open(name, O_RDONLY);
		for (long got = 0; got < HEAD; got += sizeof(block))
			if (fd < 0 || read(fd, block, sizeof(block)) != sizeof(block))
				err(1, "%s", name);
		close(fd);
	}
	return NULL;
}

static void heads(void)
{
	static int order[PHOTOS];
	pthread_t threads[THREADS];

	srand48(id);
	for (int i = 0; i < PHOTOS; i++) {
		int other = lrand48() % (i + 1);

		order[i] = order[other];
		order[other] = i;
	}
	for (int i = 0; i < THREADS; i++)
		if (pthread_create(&threads[i], NULL, read_heads, order + i * (PHOTOS / THREADS)))
			errx(1, "cannot start a thread");
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
}

static void at_once(void);

static const struct workload {
	const char *name;
	void (*run)(void);
	const char *command;
} workloads[] = {
	{ "tree", tree },
	{ "tree-fork", tree_fork },
	{ "sequential", sequential },
	{ "backward", backward },
	{ "stride-8k", stride_8k },
	{ "stride-512k", stride_512k },
	{ "random", scattered },
	{ "at-once", at_once },
	{ "mmap-random", mmap_random },
	{ "tree-write", tree_write },
	/* tar skips the reading if it writes to /dev/null. */
	{ "tar", .command = "$P/tar -cf /dev/zero tree" },
	{ "grep", .command = "$P/grep -rc -F blktune tree || [ $? = 1 ]" },
	{ "git-status", .command = "cd tree && $P/git --git-dir=../git --work-tree=. status -s" },
	{ "tac", .command = "$P/tac text" },
	{ "sqlite", .command = "$P/sqlite3 -readonly table.db 'select id from t order by 1 desc'" },
	{ "direct-stride", direct_stride },
	{ "direct-stride-uring", direct_stride_uring },
	{ "swapoff", .command = "swapoff $SWAP" },
	{ "mail", .command = "$P/tar -cf /dev/zero mail" },
	{ "mail-sorted", .command = "$P/tar --sort=inode -cf /dev/zero mail" },
	/* 85 of its 256 folders. */
	{ "store", .command = "$P/tar -cf /dev/zero store/[0-4]? store/5[0-4]" },
	{ "index", look_up },
	{ "sources", .command = "$P/tar -cf /dev/zero sources" },
	{ "copy", .command = "$P/cp -a sources copy && sync" },
	{ "du", .command = "$P/du -s sources" },
	{ "commit", commit },
	{ "heads", heads },
	{ }
};

static void at_once(void)
{
	workloads[(id - 1) % USUAL].run();
}

static void run_command(const char *command)
{
	if (setenv("P", "/data/programs", 0) || !freopen("/dev/null", "w", stdout))
		err(1, "/dev/null");
	execlp("sh", "sh", "-c", command, NULL);
	err(1, "sh");
}

int main(int argc, char **argv)
{
	const struct workload *workload = workloads;
	struct timespec began, ended;
	char dir[16];

	if (argc != 4 || atoi(argv[2]) < 1)
		errx(2, "usage: NAME PROCESSES DIR");
	while (workload->name && strcmp(workload->name, argv[1]))
		workload++;
	if (!workload->name)
		errx(2, "no workload '%s'", argv[1]);

	clock_gettime(CLOCK_MONOTONIC, &began);
	for (id = 1; id <= atoi(argv[2]); id++) {
		if (!in_child())
			continue;
		snprintf(dir, sizeof(dir), "%d", id);
		if (chdir(argv[3]) || chdir(dir))
			err(1, "%s/%s", argv[3], dir);
		if (workload->command)
			run_command(workload->command);
		workload->run();
		return 0;
	}
	reap_children();
	clock_gettime(CLOCK_MONOTONIC, &ended);
	printf("%.4f\n", ended.tv_sec - began.tv_sec + (ended.tv_nsec - began.tv_nsec) / 1e9);
	return 0;
}
