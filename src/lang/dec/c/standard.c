/* The standard external functions. Those that can fault take the number of a place. */

#define rt_add add
#define rt_subtract subtract
#define rt_multiply multiply
#define rt_divide divide
#define rt_remainder modulo
SUPPORT inline word rt_negate(word operand, int place) { return subtract(0, operand, place); }

SUPPORT inline bool rt_less(word left, word right) { return left < right; }
SUPPORT inline bool rt_lessorequal(word left, word right) { return left <= right; }
SUPPORT inline bool rt_equal(word left, word right) { return left == right; }
SUPPORT inline bool rt_notequal(word left, word right) { return left != right; }
SUPPORT inline bool rt_greaterorequal(word left, word right) { return left >= right; }
SUPPORT inline bool rt_greater(word left, word right) { return left > right; }
SUPPORT inline bool rt_not(bool operand) { return !operand; }

SUPPORT inline word rt_read_int(int cell) { return globals[cell]; }
SUPPORT inline bool rt_read_bool(int cell) { return globals[cell] != 0; }
SUPPORT inline int rt_write_int(int cell, word value) { return globals[cell] = value, 0; }
SUPPORT inline int rt_write_bool(int cell, bool value) { return globals[cell] = value, 0; }
SUPPORT inline int rt_discard(int unit) { return unit; }

static word depth;

SUPPORT inline void rt_enter(int place) {
    NEST(place);
    depth--;
}

SUPPORT inline void rt_leave(void) { depth++; }
