#include <stdio.h>
#include <stdlib.h>

/* The standard external functions. */

#define RT_INLINE static inline __attribute__((unused))

static __attribute__((noreturn, cold, unused)) void rt_fault(const char *message) {
    fprintf(stderr, "error: %s\n", message);
    exit(3);
}

#define RT_CHECKED(name, overflows) \
    RT_INLINE int64_t name(int64_t left, int64_t right) { \
        int64_t result; \
        if (overflows(left, right, &result)) rt_fault(RT_OVERFLOW); \
        return result; \
    }
RT_CHECKED(rt_add, __builtin_add_overflow)
RT_CHECKED(rt_subtract, __builtin_sub_overflow)
RT_CHECKED(rt_multiply, __builtin_mul_overflow)

RT_INLINE int64_t rt_negate(int64_t operand) { return rt_subtract(0, operand); }

RT_INLINE int64_t rt_divide(int64_t left, int64_t right) {
    if (right == 0) rt_fault(RT_BY_ZERO);
    return right == -1 ? rt_negate(left) : left / right;
}

RT_INLINE int64_t rt_remainder(int64_t left, int64_t right) {
    if (right == 0) rt_fault(RT_BY_ZERO);
    return right == -1 ? 0 : left % right;
}

RT_INLINE bool rt_less(int64_t left, int64_t right) { return left < right; }
RT_INLINE bool rt_lessorequal(int64_t left, int64_t right) { return left <= right; }
RT_INLINE bool rt_equal(int64_t left, int64_t right) { return left == right; }
RT_INLINE bool rt_notequal(int64_t left, int64_t right) { return left != right; }
RT_INLINE bool rt_greaterorequal(int64_t left, int64_t right) { return left >= right; }
RT_INLINE bool rt_greater(int64_t left, int64_t right) { return left > right; }
RT_INLINE bool rt_not(bool operand) { return !operand; }
RT_INLINE int rt_discard(int unit) { return unit; }
