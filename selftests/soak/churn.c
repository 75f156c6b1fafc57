// SPDX-License-Identifier: GPL-2.0-only
/*
 * churn FOLDER SEED STOP_FILE
 *
 * Create, change, move and delete small files in a new FOLDER, and compare what
 * the disk returns with a copy in memory. Once STOP_FILE exists, print the number
 * of operations.
 */
#include <err.h>
#include <fcntl.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILES	96
#define FOLDERS	8
#define LARGEST	(64 * 1024)
#define BLOCK	4096

static struct file {
	char name[32];		/* empty if there is no such file */
	size_t size;
	char data[LARGEST];	/* zeroes beyond the size */
} files[FILES];

static alignas(BLOCK) char buffer[LARGEST + BLOCK];

static size_t below(size_t limit)
{
	return lrand48() % limit;
}

static void must(bool good, const struct file *f, const char *what)
{
	if (!good)
		err(1, "%s %s", what, f->name);
}

static void new_name(char *name)
{
	static unsigned long serial;

	sprintf(name, "%zu/%lu", below(FOLDERS), serial++);
}

static void uncache(const struct file *f, int fd)
{
	must(!sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE | SYNC_FILE_RANGE_WAIT_AFTER),
	     f, "write back");
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
}

static void compare(const struct file *f, const char *data, ssize_t size)
{
	must(size >= 0, f, "read");
	if (size != f->size || memcmp(data, f->data, size))
		errx(1, "%s has wrong data (%zd bytes, of %zu)", f->name, size, f->size);
}

static void do_read(struct file *f, int fd)
{
	uncache(f, fd);
	compare(f, buffer, pread(fd, buffer, sizeof(buffer), 0));
}

static void do_read_direct(struct file *f, int fd)
{
	must(!fcntl(fd, F_SETFL, O_DIRECT), f, "O_DIRECT on");
	compare(f, buffer, pread(fd, buffer, sizeof(buffer), 0));
}

static void do_read_mapped(struct file *f, int fd)
{
	char *map = mmap(NULL, LARGEST, PROT_READ, MAP_SHARED, fd, 0);

	must(map != MAP_FAILED, f, "map");
	uncache(f, fd);
	madvise(map, LARGEST, MADV_RANDOM);
	compare(f, map, f->size);
	munmap(map, LARGEST);
}

static void write_range(struct file *f, int fd, size_t start, size_t size)
{
	for (size_t i = 0, salt = lrand48(); i < size; i++)
		buffer[i] = salt >> i % 3 * 8 ^ i / 7;
	must(pwrite(fd, buffer, size, start) == size, f, "write");
	memcpy(f->data + start, buffer, size);
	if (f->size < start + size)
		f->size = start + size;
}

static void do_write(struct file *f, int fd)
{
	size_t start = below(LARGEST / 2);

	write_range(f, fd, start, 1 + below(LARGEST / 2));
}

static void do_write_direct(struct file *f, int fd)
{
	must(!fcntl(fd, F_SETFL, O_DIRECT), f, "O_DIRECT on");
	write_range(f, fd, below(LARGEST / BLOCK) * BLOCK, BLOCK);
}

static void do_truncate(struct file *f, int fd)
{
	f->size = below(LARGEST);
	must(!ftruncate(fd, f->size), f, "truncate");
	memset(f->data + f->size, 0, LARGEST - f->size);
}

static void do_punch(struct file *f, int fd)
{
	size_t start = below(LARGEST / 2), size = 1 + below(LARGEST / 2);

	must(!fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, start, size), f, "punch");
	memset(f->data + start, 0, size);
}

static void do_sync(struct file *f, int fd)
{
	must(!fsync(fd), f, "sync");
}

static void do_rename(struct file *f, int fd)
{
	char name[sizeof(f->name)];

	new_name(name);
	must(!rename(f->name, name), f, "rename");
	memcpy(f->name, name, sizeof(name));
}

static void do_unlink(struct file *f, int fd)
{
	must(!unlink(f->name), f, "unlink");
	memset(f, 0, sizeof(*f));
}

static void (*const operations[])(struct file *f, int fd) = {
	do_read, do_read, do_read, do_read_direct, do_read_direct, do_read_mapped,
	do_write, do_write, do_write_direct, do_truncate, do_punch, do_sync, do_rename, do_unlink,
};

static void step(struct file *f)
{
	bool fresh = !f->name[0];
	int fd;

	if (fresh)
		new_name(f->name);
	fd = open(f->name, O_RDWR | (fresh ? O_CREAT | O_EXCL : 0), 0600);
	must(fd >= 0, f, "open");
	if (fresh)
		do_write(f, fd);
	else
		operations[below(sizeof(operations) / sizeof(*operations))](f, fd);
	close(fd);
}

int main(int argc, char **argv)
{
	long done;

	if (argc != 4)
		errx(2, "usage: FOLDER SEED STOP_FILE");
	if (mkdir(argv[1], 0700) || chdir(argv[1]))
		err(2, "%s", argv[1]);
	for (char name[] = "0"; name[0] < '0' + FOLDERS; name[0]++)
		if (mkdir(name, 0700))
			err(2, "%s/%s", argv[1], name);

	srand48(atol(argv[2]));
	for (done = 0; access(argv[3], F_OK); done++)
		step(&files[below(FILES)]);
	printf("%ld\n", done);
	return 0;
}
