#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(__SANITIZE_ADDRESS__)
#define SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SANITIZED
#endif
#endif

#ifdef __GNUC__
#define SUPPORT static __attribute__((unused))
#define PART static __attribute__((noinline))
#define STACK_POSITION ((uintptr_t)__builtin_frame_address(0))
#else
#define SUPPORT static
#define PART static
#define STACK_POSITION ((uintptr_t)&(char){0})
#endif

/* AddressSanitizer warns if it knows that a call deep in a large stack does not return. */
#if defined(__GNUC__) && !defined(SANITIZED)
#define ENDS SUPPORT __attribute__((noreturn, cold, noinline))
#else
#define ENDS SUPPORT
#endif

/* Endless recursion ends in a fault. */
#if defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 12)
#pragma GCC diagnostic ignored "-Winfinite-recursion"
#endif

typedef int64_t word;
enum { SUCCESS = 0, BAD_USAGE = 2, FAULT = 3 };
enum sort { NONE, INTEGER, NATURAL, BOOLEAN };

/* What stands before and after the message of a fault. */
struct place { const char *before, *after; };
struct variable { const char *name; enum sort sort; };
/* A subroutine that is passed as an argument, and how many values and subroutines it takes. */
struct routine { void (*code)(void); int values, routines; };

/*@ data @*/

/* Ending */

ENDS void quit(int status) {
#ifdef SANITIZED
    void (*volatile leave)(int) = _Exit;
    leave(status);
#else
    _Exit(status);
#endif
}

/* A reader that has gone away is not an error. */
ENDS void unwritable(void) {
    int error = errno;
    if (error != EPIPE) fprintf(stderr, "error: cannot write the output: %s\n", strerror(error));
    quit(error == EPIPE ? SUCCESS : FAULT);
}

ENDS void fault_with(int status, int place, const char *message) {
    fflush(stdout);
    fprintf(stderr, "%s%s%s\n", places[place].before, message, places[place].after);
    quit(status);
}

ENDS void fault(int place, const char *message) {
    fault_with(FAULT, place, message);
}

ENDS void too_deep(int place, word depth) {
#ifdef OWN_TOO_DEEP
    (void)depth;
    fault_with(OWN_TOO_DEEP_STATUS, place, OWN_TOO_DEEP);
#else
    char message[sizeof TOO_DEEP + 20];
    snprintf(message, sizeof message, TOO_DEEP, MAX_DEPTH - depth);
    fault(place, message);
#endif
}

/* Output */

SUPPORT void print_text(const char *text, size_t length) {
    if (fwrite(text, 1, length, stdout) != length || putchar('\n') == EOF) unwritable();
}

SUPPORT void print(enum sort sort, word value) {
    int written = sort == BOOLEAN ? puts(value ? "true" : "false") : printf("%" PRId64 "\n", value);
    if (written < 0) unwritable();
}

ENDS void halt(void) {
    if (RESULT_SORT != NONE) print(RESULT_SORT, globals[VARIABLE_COUNT]);
    for (int index = 0; variables[index].name; index++) {
        if (printf("%s = ", variables[index].name) < 0) unwritable();
        print(variables[index].sort, globals[index]);
    }
    if (fflush(stdout) == EOF) unwritable();
    quit(SUCCESS);
}

/* Arithmetic */

#if !defined(PORTABLE_ARITHMETIC) && (defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 5))
#define add_overflows __builtin_add_overflow
#define subtract_overflows __builtin_sub_overflow
#define multiply_overflows __builtin_mul_overflow
#else
static int add_overflows(word left, word right, word *result) {
    if (right > 0 ? left > INT64_MAX - right : left < INT64_MIN - right) return 1;
    *result = left + right;
    return 0;
}

static int subtract_overflows(word left, word right, word *result) {
    if (right < 0 ? left > INT64_MAX + right : left < INT64_MIN + right) return 1;
    *result = left - right;
    return 0;
}

static int multiply_overflows(word left, word right, word *result) {
    if (left > 0 && (right > 0 ? left > INT64_MAX / right : right < INT64_MIN / left)) return 1;
    if (left < 0 && (right > 0 ? left < INT64_MIN / right : right < INT64_MAX / left)) return 1;
    *result = left * right;
    return 0;
}
#endif

SUPPORT inline word add(word left, word right, int place) {
    word result = 0;
    if (add_overflows(left, right, &result)) fault(place, TOO_LARGE);
    return result;
}

SUPPORT inline word subtract(word left, word right, int place) {
    word result = 0;
    if (subtract_overflows(left, right, &result)) fault(place, TOO_LARGE);
    return result;
}

SUPPORT inline word multiply(word left, word right, int place) {
    word result = 0;
    if (multiply_overflows(left, right, &result)) fault(place, TOO_LARGE);
    return result;
}

SUPPORT inline word divide(word left, word right, int place) {
    if (right == 0) fault(place, ZERO_DIVISOR);
    if (right == -1 && left == INT64_MIN) fault(place, TOO_LARGE);
    return left / right;
}

SUPPORT inline word modulo(word left, word right, int place) {
    if (right == 0) fault(place, ZERO_DIVISOR);
    return right == -1 ? 0 : left % right;
}

/* Calls. `depth` is the number of calls that may still nest. */

static uintptr_t stack_floor;

/* The exception that is on its way to a handler, if its tag is not 0. */
SUPPORT struct { int tag, place; const char *unhandled; } raised;

#define NEST(place) if (depth == 0 || STACK_POSITION < stack_floor) too_deep(place, depth)
#define RECORD(link) ((word *)(intptr_t)(link))
#define LINK(record) ((word)(intptr_t)(record))

SUPPORT inline word *outer(word link, int hops) {
    while (hops-- > 0) link = RECORD(link)[0];
    return RECORD(link);
}

SUPPORT inline void tick(int place) {
    if (fuel-- == 0) fault(place, NO_FUEL);
}

SUPPORT inline word throw_out(int tag, word value, int place, const char *unhandled) {
    raised.tag = tag, raised.place = place, raised.unhandled = unhandled;
    return value;
}

/* The program */

/*@ code @*/

/* Starting */

static void bad_argument(const char *argument, const char *reason) {
    fprintf(stderr, "error: bad argument `%s`: %s\n", argument, reason);
    fputs(variables[0].name ? "usage: NAME=VALUE for any of" : "the program takes no arguments", stderr);
    for (int index = 0; variables[index].name; index++) fprintf(stderr, " %s", variables[index].name);
    fputc('\n', stderr);
    exit(BAD_USAGE);
}

/* Leaves out the spaces around the `*length` bytes at `text`. */
static const char *trim(const char *text, size_t *length) {
    for (; *length > 0 && *text == ' '; --*length) text++;
    while (*length > 0 && text[*length - 1] == ' ') --*length;
    return text;
}

static int spells(const char *text, size_t length, const char *name) {
    return strlen(name) == length && memcmp(text, name, length) == 0;
}

static int read_integer(const char *text, size_t length, word *value) {
    size_t sign = strncmp(text, "\342\210\222", 3) == 0 ? 3 : *text == '-' || *text == '+';
    *value = 0;
    for (size_t index = sign; index < length; index++) {
        word digit = sign && *text != '+' ? '0' - text[index] : text[index] - '0';
        if (text[index] < '0' || text[index] > '9') return 0;
        if (multiply_overflows(*value, 10, value) || add_overflows(*value, digit, value)) return 0;
    }
    return length > sign;
}

static void set_variable(const char *argument) {
    size_t name_length = strcspn(argument, "=");
    if (!argument[name_length]) bad_argument(argument, "expected NAME=VALUE");
    size_t length = strlen(argument + name_length + 1);
    const char *text = trim(argument + name_length + 1, &length), *name = trim(argument, &name_length);
    for (int index = 0; variables[index].name; index++) {
        if (!spells(name, name_length, variables[index].name)) continue;
        word value = spells(text, length, "true");
        if (variables[index].sort == BOOLEAN) {
            if (!value && !spells(text, length, "false")) bad_argument(argument, "expected `true` or `false`");
        } else if (!read_integer(text, length, &value)) {
            bad_argument(argument, "expected a 64-bit integer");
        } else if (variables[index].sort == NATURAL && value < 0) {
            bad_argument(argument, "expected a natural number");
        }
        globals[index] = value;
        return;
    }
    bad_argument(argument, "the program has no such variable");
}

static size_t stack_room = STACK_ROOM;

static void *start(void *nothing) {
    stack_floor = STACK_POSITION - stack_room;
    program(MAX_DEPTH);
    fault(raised.place, raised.unhandled ? raised.unhandled : "");
    return nothing;
}

int main(int count, char **arguments) {
    signal(SIGPIPE, SIG_IGN);
    for (int index = 1; index < count; index++) set_variable(arguments[index]);
/*@ preparation @*/    /* A thread is the portable way to get a large stack. The program ends the process from there. */
    for (; stack_room >= 1 << 20; stack_room /= 2) {
        pthread_attr_t attributes;
        pthread_t thread;
        if (pthread_attr_init(&attributes) != 0) break;
        int started = pthread_attr_setstacksize(&attributes, stack_room + STACK_MARGIN) == 0
            && pthread_create(&thread, &attributes, start, NULL) == 0;
        pthread_attr_destroy(&attributes);
        if (started) pthread_join(thread, NULL);
    }
    fputs("error: there is no memory for the stack\n", stderr);
    return FAULT;
}
