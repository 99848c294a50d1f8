/* What the body of a host function may use */

#include <time.h>
#include <unistd.h>

/* The place of the running one's call. */
static int host_place;

ENDS void host_fault(const char *message, int status) {
    own_fault(host_place, status & 255, message, strlen(message), 0);
}

SUPPORT void host_write(const void *bytes, size_t length) {
    if (length > 0 && fwrite(bytes, 1, length, stdout) != length) unwritable();
}

SUPPORT void host_write_error(const void *bytes, size_t length) {
    if (fflush(stdout) == EOF) unwritable();
    if (length > 0) fwrite(bytes, 1, length, stderr);
}

ENDS void host_exit(int status) {
    if (fflush(stdout) == EOF) unwritable();
    quit(status & 255);
}

/* It has a buffer of its own, since `stdio.h` cannot say whether a read will wait. */
SUPPORT int host_read_byte(void) {
    static unsigned char buffer[1 << 13];
    static ssize_t taken, filled;
    if (taken < filled) return buffer[taken++];
    /* A prompt must be seen before the program waits for its answer. */
    if (fflush(stdout) == EOF) unwritable();
    do filled = read(STDIN_FILENO, buffer, sizeof buffer);
    while (filled < 0 && errno == EINTR);
    if (filled < 0 && errno != EBADF) {
        char message[200];
        snprintf(message, sizeof message, "cannot read the input: %s", strerror(errno));
        fault(host_place, message);
    }
    taken = 0;
    return filled > 0 ? buffer[taken++] : -1;
}
