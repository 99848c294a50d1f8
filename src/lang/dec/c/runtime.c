#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

/* State cells, the limits of a run, and the program's arguments and output. */

enum rt_type { RT_INT, RT_BOOL, RT_UNIT };

static struct rt_cell {
    const char *name;
    enum rt_type type;
    int64_t value;
} rt_cells[] = {RT_CELLS {NULL, RT_UNIT, 0}};

RT_INLINE int64_t rt_read(size_t cell) { return rt_cells[cell].value; }
RT_INLINE bool rt_readbool(size_t cell) { return rt_cells[cell].value != 0; }

RT_INLINE int rt_write(size_t cell, int64_t value) {
    rt_cells[cell].value = value;
    return 0;
}

static uint64_t rt_fuel = RT_FUEL, rt_room = RT_MAX_DEPTH;
static size_t rt_stack_bytes;
static uintptr_t rt_stack_floor;
static int64_t rt_result;

#define RT_MARGIN_BYTES (((uint64_t)1 << 20) + 8 * (uint64_t)RT_FRAME_BYTES)

RT_INLINE void rt_tick(void) {
    if (rt_fuel-- == 0) rt_fault(RT_OUT_OF_FUEL);
}

RT_INLINE void rt_enter(void) {
    if (rt_room-- == 0) rt_fault(RT_TOO_DEEP);
    if ((uintptr_t)__builtin_frame_address(0) < rt_stack_floor) rt_fault("out of memory for calls");
}

RT_INLINE void rt_leave(void) { rt_room++; }

RT_MAIN_TYPE dec_main(void);

static void *rt_run(void *unused) {
    rt_stack_floor = (uintptr_t)__builtin_frame_address(0) - rt_stack_bytes + RT_MARGIN_BYTES;
    rt_result = dec_main();
    return unused;
}

/* Runs the program on a stack that is as deep as its calls can go, or as the system allows. */
static void rt_run_on_own_stack(void) {
    for (uint64_t bytes = RT_CALLS_BYTES + 8 * RT_MARGIN_BYTES; bytes > 2 * RT_MARGIN_BYTES; bytes /= 2) {
        pthread_attr_t attributes;
        pthread_t thread;
        if (bytes > (uint64_t)(SIZE_MAX / 4) || pthread_attr_init(&attributes) != 0) continue;
        rt_stack_bytes = (size_t)bytes & ~(size_t)0xffff;
        bool started = pthread_attr_setstacksize(&attributes, rt_stack_bytes) == 0
            && pthread_create(&thread, &attributes, rt_run, NULL) == 0;
        pthread_attr_destroy(&attributes);
        if (started && pthread_join(thread, NULL) == 0) return;
    }
    rt_fault("out of memory for calls");
}

static bool rt_parse(const char *text, struct rt_cell *cell) {
    if (cell->type == RT_BOOL) {
        cell->value = strcmp(text, "true") == 0;
        return cell->value || strcmp(text, "false") == 0;
    }
    char *end;
    errno = 0;
    cell->value = strtoll(text, &end, 10);
    return errno == 0 && end != text && *end == '\0';
}

static bool rt_set(const char *argument) {
    size_t length = strcspn(argument, "=");
    if (argument[length] == '\0') {
        fprintf(stderr, "error: expected NAME=VALUE, found `%s`\n", argument);
        return false;
    }
    const char *text = argument + length + 1;
    for (struct rt_cell *cell = rt_cells; cell->name != NULL; cell++) {
        if (strlen(cell->name) != length || strncmp(cell->name, argument, length) != 0) continue;
        if (rt_parse(text, cell)) return true;
        const char *wanted = cell->type == RT_BOOL ? "`true` or `false`" : "a 64-bit integer";
        fprintf(stderr, "error: `%s` must be %s, not `%s`\n", cell->name, wanted, text);
        return false;
    }
    fprintf(stderr, "error: the program has no variable `%.*s`\n", (int)length, argument);
    return false;
}

static void rt_print(enum rt_type type, int64_t value) {
    if (type == RT_INT) printf("%" PRId64 "\n", value);
    if (type == RT_BOOL) puts(value ? "true" : "false");
}

int main(int count, char **arguments) {
    signal(SIGPIPE, SIG_IGN);
    for (int index = 1; index < count; index++) {
        if (!rt_set(arguments[index])) return 2;
    }
    rt_run_on_own_stack();
    rt_print(RT_RESULT, rt_result);
    for (struct rt_cell *cell = rt_cells; cell->name != NULL; cell++) {
        printf("%s = ", cell->name);
        rt_print(cell->type, cell->value);
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && errno != EPIPE) rt_fault("cannot write the output");
    return 0;
}
