/* Closures. The first word of one is the number of a routine, unless wrong code has changed it. */

/* A routine that is not the code of closures takes no values here, and every call has at least one.
   One that `bounces` may return with a tail call still to be made. */
struct function { void (*code)(void); uint32_t values; int bounces; };
static const struct function functions[ROUTINE_COUNT];

SUPPORT inline const struct function *function_of(word closure, uint32_t values, int place) {
    uint64_t number = (uint64_t)OBJECT(closure)[1];
    if (number >= ROUTINE_COUNT || functions[number].values != values) fault(place, NOT_CALLABLE);
    return &functions[number];
}
