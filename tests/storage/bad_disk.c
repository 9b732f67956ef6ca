/* Preloaded into the command, this makes the disk misbehave from the BAD_READ-th read on. It counts
 * the reads of table files whose paths contain BAD_FOLDER.
 * With BAD_READS=N, that many reads fail with EIO. Without it, they all hang, so that a test can kill the
 * command at a known point of its work. */
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is_table(int descriptor) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t length = readlink(link, path, sizeof path - 1);
    return length > 4 && memcmp(path + length - 4, ".sst", 4) == 0 && strstr(path, getenv("BAD_FOLDER"));
}

ssize_t pread(int descriptor, void *buffer, size_t size, off_t offset) {
    static _Atomic long reads;
    long since = is_table(descriptor) ? ++reads - atol(getenv("BAD_READ")) : -1;
    const char *failing = getenv("BAD_READS");
    if (since == 0)
        dprintf(STDERR_FILENO, "the disk has gone bad\n");
    while (since >= 0 && !failing)
        pause();
    if (since >= 0 && since < atol(failing)) {
        errno = EIO;
        return -1;
    }
    return syscall(SYS_pread64, descriptor, buffer, size, offset);
}
