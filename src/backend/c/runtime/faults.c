/* Faults in the language's own words */

#include <stdarg.h>

/* The first `count` times that the message has `{}`, it shows the next of the words that follow. */
ENDS void own_fault(int place, int status, const char *message, size_t length, size_t count, ...) {
    size_t shown = 0;
    va_list values;
    fflush(stdout);
    fputs(places[place].before, stderr);
    va_start(values, count);
    for (size_t index = 0; count > 0 && index + 1 < length; index++) {
        if (message[index] != '{' || message[index + 1] != '}') continue;
        fwrite(message + shown, 1, index - shown, stderr);
        fprintf(stderr, "%" PRId64, va_arg(values, word));
        shown = index + 2, count--;
    }
    va_end(values);
    fwrite(message + shown, 1, length - shown, stderr);
    fprintf(stderr, "%s\n", places[place].after);
    quit(status);
}
