/* Preloaded into a command, this makes its disk misbehave. `bad_disk.rs` sets the variables.
 *
 * BAD_CALL, BAD_PATH, BAD_NTH  a trap: the n-th call of a kind, on a path that matches a pattern
 * BAD_FATE    `kill`: the process dies before that call. `hang`: it and all later ones wait until
 *             standard input ends. A number: that many table reads fail with EIO
 * BAD_HOST    the name of this machine
 * BAD_LOCKS   no lock meets another
 * BAD_LINKS   the error that a hard link gives
 * BAD_STAT    as on NFS, `stat` repeats what it knew of a database's file until that is opened again
 * BAD_READER  as on NFS, a deleted file that this process has open stays under another name */
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define FAIL(code) (errno = (code), -1)
#define OPTIONAL(type, last) ({ va_list rest; va_start(rest, last); type it = va_arg(rest, type); va_end(rest); it; })

/* A command that waits for ever must fail its test, not stall it. */
__attribute__((constructor)) static void limit_time(void) { alarm(300); }

/* The path of `name` in the folder `descriptor`, or with an empty name that of the descriptor. */
static char *locate(char path[PATH_MAX], int descriptor, const char *name) {
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    ssize_t length = descriptor == AT_FDCWD || *name == '/' ? 0 : readlink(link, path, PATH_MAX / 2);
    length = length < 0 ? 0 : length;
    snprintf(path + length, PATH_MAX - length, "%s%s", length && *name ? "/" : "", name);
    return path;
}

/* Tells whether the call is to fail. The kind `change` stands for all but `open` and `read`. */
static int trap(const char *call, int descriptor, const char *name) {
    static _Atomic long calls;
    const char *wanted = getenv("BAD_CALL"), *fate = getenv("BAD_FATE");
    int changes = strcmp(call, "open") && strcmp(call, "read");
    char path[PATH_MAX];
    if (!wanted || (strcmp(wanted, call) && !(changes && !strcmp(wanted, "change"))))
        return 0;
    if (fnmatch(getenv("BAD_PATH"), locate(path, descriptor, name), 0))
        return 0;
    long since = ++calls - atol(getenv("BAD_NTH"));
    if (since < 0)
        return 0;
    if (since == 0)
        dprintf(STDERR_FILENO, "the disk has gone bad at %s %s\n", call, path);
    if (since == 0 && !strcmp(fate, "kill"))
        kill(getpid(), SIGKILL);
    while (!atol(fate) && (!strcmp(fate, "kill") ? pause() : read(STDIN_FILENO, path, 1)))
        ;
    return since < atol(fate);
}

ssize_t pread(int file, void *bytes, size_t size, off_t offset) {
    return trap("read", file, "") ? FAIL(EIO) : REAL(pread)(file, bytes, size, offset);
}
ssize_t write(int file, const void *bytes, size_t size) {
    return trap("write", file, ""), REAL(write)(file, bytes, size);
}
ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset) {
    return trap("write", file, ""), REAL(pwrite64)(file, bytes, size, offset);
}
ssize_t copy_file_range(int from, off64_t *here, int to, off64_t *there, size_t size, unsigned flags) {
    return trap("write", to, ""), REAL(copy_file_range)(from, here, to, there, size, flags);
}
/* RocksDB asks for its folder even to read, which changes nothing. */
int mkdir(const char *path, mode_t mode) {
    return access(path, F_OK) && trap("mkdir", AT_FDCWD, path), REAL(mkdir)(path, mode);
}
int rename(const char *from, const char *to) { return trap("rename", AT_FDCWD, to), REAL(rename)(from, to); }
DIR *opendir(const char *path) { return trap("open", AT_FDCWD, path), REAL(opendir)(path); }

/* What was written outlives a kill, so a sync would only cost time. */
int fsync(int file) { return trap("sync", file, ""); }
int fdatasync(int file) { return fsync(file); }

int linkat(int here, const char *from, int there, const char *to, int flags) {
    trap("link", there, to);
    return getenv("BAD_LINKS") ? FAIL(atoi(getenv("BAD_LINKS"))) : REAL(linkat)(here, from, there, to, flags);
}
int link(const char *from, const char *to) { return linkat(AT_FDCWD, from, AT_FDCWD, to, 0); }

int gethostname(char *name, size_t size) {
    return getenv("BAD_HOST") ? snprintf(name, size, "%s", getenv("BAD_HOST")), 0 : REAL(gethostname)(name, size);
}

int flock(int file, int operation) { return getenv("BAD_LOCKS") ? 0 : REAL(flock)(file, operation); }
int fcntl(int file, int command, ...) {
    int locks = command == F_SETLK || command == F_SETLKW || command == F_OFD_SETLK || command == F_OFD_SETLKW;
    return locks && getenv("BAD_LOCKS") ? 0 : REAL(fcntl)(file, command, OPTIONAL(void *, command));
}

static int is_open_in(const char *process, const struct stat *file) {
    for (int descriptor = 0; descriptor < 256; descriptor++) {
        char link[64];
        struct stat held;
        snprintf(link, sizeof link, "/proc/%s/fd/%d", process, descriptor);
        if (!fstatat(AT_FDCWD, link, &held, 0) && held.st_dev == file->st_dev && held.st_ino == file->st_ino)
            return 1;
    }
    return 0;
}

int unlinkat(int folder, const char *name, int flags) {
    char path[PATH_MAX], hidden[PATH_MAX];
    struct stat file;
    trap("unlink", folder, name);
    const char *reader = getenv("BAD_READER");
    if (!reader || fstatat(folder, name, &file, 0) || !S_ISREG(file.st_mode) || !is_open_in(reader, &file))
        return REAL(unlinkat)(folder, name, flags);
    const char *last = strrchr(locate(path, folder, name), '/');
    if (!strncmp(last, "/.nfs", 5))
        return FAIL(EBUSY);
    snprintf(hidden, sizeof hidden, "%.*s/.nfs%016lx", (int)(last - path), path, (long)file.st_ino);
    return REAL(rename)(path, hidden);
}
int unlink(const char *path) { return unlinkat(AT_FDCWD, path, 0); }

/* `stat`, through a cache that `renews` fills afresh. */
static int look_up(const char *path, struct stat *file, int renews) {
    static struct known { struct known *next; struct stat file; int is_there; char path[]; } *all;
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    if (!getenv("BAD_STAT") || fnmatch("*/rocksdb-*/*", path, 0))
        return renews ? 0 : fstatat(AT_FDCWD, path, file, 0);
    pthread_mutex_lock(&mutex);
    struct known *it = all;
    while (it && strcmp(it->path, path))
        it = it->next;
    if (!it) {
        it = calloc(1, sizeof *it + strlen(path) + 1);
        strcpy(it->path, path), it->next = all, all = it;
    }
    if (renews || !it->is_there)
        it->is_there = !fstatat(AT_FDCWD, path, &it->file, 0);
    int outcome = it->is_there ? *file = it->file, 0 : -1;
    pthread_mutex_unlock(&mutex);
    return outcome;
}
int stat(const char *path, struct stat *file) { return look_up(path, file, 0); }
int stat64(const char *path, struct stat64 *file) { return look_up(path, (struct stat *)file, 0); }
/* Without this call, Rust uses `stat64`. */
int statx(int folder, const char *name, int flags, unsigned mask, struct statx *file) {
    return getenv("BAD_STAT") ? FAIL(ENOSYS) : REAL(statx)(folder, name, flags, mask, file);
}

int open(const char *path, int flags, ...) {
    struct stat file;
    trap("open", AT_FDCWD, path);
    look_up(path, &file, 1);
    return REAL(open)(path, flags, OPTIONAL(int, flags));
}
int open64(const char *path, int flags, ...) { return open(path, flags, OPTIONAL(int, flags)); }
