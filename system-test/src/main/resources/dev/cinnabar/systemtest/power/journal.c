// Preloaded into a node, this takes the place of fsync and fdatasync, and writes to a journal what each call has made
// durable: a file's bytes, or a directory's names. Disk.java reads the journal, and draws its format.
//
//   POWER_DISK      the directory whose contents are durable when the process starts
//   POWER_JOURNAL   the file to write
//   POWER_TRIPWIRE  a path; the process is killed as soon as it has synced what that leads to, if anything
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_BYTES = 4096 };

// What the journal says of one inode so far.
struct image {
    ino_t inode;
    char *bytes;
    size_t size;
    struct image *next;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct image *images;
static FILE *journal;

static void require(bool holds, const char *what) {
    if (holds) return;
    fprintf(stderr, "journal.c: cannot %s: %s\n", what, strerror(errno));
    _exit(99);
}

// Keeps a new inode open for good, so that its number is never given to another file. Null if the name has just gone.
static struct image *image_at(int directory, const char *name) {
    int pin = openat(directory, name, O_PATH | O_CLOEXEC);
    if (pin < 0 && errno == ENOENT) return NULL;
    struct stat status;
    require(pin >= 0 && fstat(pin, &status) == 0, "hold a file");
    for (struct image *image = images; image; image = image->next) {
        if (image->inode != status.st_ino) continue;
        close(pin);
        return image;
    }
    struct image *image = malloc(sizeof *image);
    require(image, "allocate");
    *image = (struct image){.inode = status.st_ino, .next = images};
    return images = image;
}

static char *read_names(const char *path, size_t *size) {
    char *text;
    FILE *lines = open_memstream(&text, size);
    DIR *directory = opendir(path);
    require(lines && directory, "list a directory");
    for (struct dirent *entry; (entry = readdir(directory));) {
        require(entry->d_type != DT_UNKNOWN, "tell files from directories on this file system");
        bool is_dot = !strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..");
        if (is_dot || (entry->d_type != DT_REG && entry->d_type != DT_DIR)) continue;
        struct image *child = image_at(dirfd(directory), entry->d_name);
        if (child) fprintf(lines, "%c %ju %s\n", entry->d_type == DT_DIR ? 'd' : 'f', (uintmax_t)child->inode, entry->d_name);
    }
    closedir(directory);
    fclose(lines);
    return text;
}

static char *read_bytes(const char *path, size_t *size) {
    char *bytes = malloc(*size + 1);
    FILE *file = fopen(path, "re");
    require(bytes && file, "read a file");
    *size = fread(bytes, 1, *size, file);
    fclose(file);
    return bytes;
}

static bool is_unchanged(const struct image *image, const char *bytes, size_t size, size_t from) {
    size_t until = from + BLOCK_BYTES;
    return until <= image->size && until <= size && !memcmp(image->bytes + from, bytes + from, BLOCK_BYTES);
}

static void note(const char *path, const struct stat *status) {
    struct image *image = image_at(AT_FDCWD, path);
    require(image, "find a file");
    size_t size = status->st_size;
    char *bytes = S_ISDIR(status->st_mode) ? read_names(path, &size) : read_bytes(path, &size);

    size_t from = 0;
    while (is_unchanged(image, bytes, size, from)) from += BLOCK_BYTES;
    uint64_t header[] = {image->inode, from, size - from};
    fwrite(header, sizeof header, 1, journal);
    fwrite(bytes + from, 1, size - from, journal);
    require(fflush(journal) == 0 && !ferror(journal), "write the journal");

    free(image->bytes);
    image->bytes = bytes;
    image->size = size;
}

static int note_at_start(const char *path, const struct stat *status, int kind) {
    (void)kind;
    if (S_ISREG(status->st_mode) || S_ISDIR(status->st_mode)) note(path, status);
    return 0;
}

// The launcher's shell and its commands load this too.
__attribute__((constructor)) static void start(void) {
    if (strcmp(program_invocation_short_name, "java")) return;
    journal = fopen(getenv("POWER_JOURNAL"), "we");
    require(journal, "create the journal");
    require(ftw(getenv("POWER_DISK"), note_at_start, 16) == 0, "walk the disk");
}

int fsync(int descriptor) {
    if (!journal) return 0;
    struct stat status, wire;
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);

    pthread_mutex_lock(&lock);
    require(fstat(descriptor, &status) == 0, "measure a file");
    note(path, &status);
    if (stat(getenv("POWER_TRIPWIRE"), &wire) == 0 && wire.st_ino == status.st_ino) raise(SIGKILL);
    pthread_mutex_unlock(&lock);
    return 0;
}

int fdatasync(int descriptor) {
    return fsync(descriptor);
}
