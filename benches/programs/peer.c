/* The benchmarks as one would write them in C, with the same overflow checks. Usage: NAME N */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef long long word;

static inline word add(word a, word b) { word r; if (__builtin_add_overflow(a, b, &r)) abort(); return r; }
static inline word sub(word a, word b) { word r; if (__builtin_sub_overflow(a, b, &r)) abort(); return r; }
static inline word mul(word a, word b) { word r; if (__builtin_mul_overflow(a, b, &r)) abort(); return r; }

static word count(word n) {
    word sum = 0;
    for (word i = 0; i < n; i = add(i, 1)) sum = add(sum, i);
    return sum;
}

static word collatz(word n) {
    word steps = 0;
    for (word start = 1; start < n; start = add(start, 1))
        for (word x = start; x != 1; steps = add(steps, 1)) x = x % 2 == 0 ? x / 2 : add(mul(3, x), 1);
    return steps;
}

static word primes(word n) {
    word found = 0;
    for (word p = 2; p < n; p = add(p, 1)) {
        word d = 2;
        while (mul(d, d) <= p && p % d != 0) d = add(d, 1);
        if (mul(d, d) > p) found = add(found, 1);
    }
    return found;
}

static word fib(word k) { return k < 2 ? k : add(fib(sub(k, 1)), fib(sub(k, 2))); }

static word ack(word m, word k) {
    if (m == 0) return add(k, 1);
    return k == 0 ? ack(sub(m, 1), 1) : ack(sub(m, 1), ack(m, sub(k, 1)));
}

static word ackermann(word n) { return ack(3, n); }

typedef struct thunk { word (*code)(struct thunk *); word k; struct thunk *x1, *x2, *x3, *x4; } thunk;

static word A(word k, thunk *x1, thunk *x2, thunk *x3, thunk *x4, thunk *x5);
static word constant(thunk *self) { return self->k; }
static word B(thunk *self) {
    self->k = sub(self->k, 1);
    return A(self->k, self, self->x1, self->x2, self->x3, self->x4);
}

static word A(word k, thunk *x1, thunk *x2, thunk *x3, thunk *x4, thunk *x5) {
    thunk b = {B, k, x1, x2, x3, x4};
    if (k > 0) return B(&b);
    word first = x4->code(x4);
    return add(first, x5->code(x5));
}

static word man_or_boy(word n) {
    thunk one = {.code = constant, .k = 1}, minus = {.code = constant, .k = -1}, zero = {.code = constant};
    word sum = 0;
    for (word i = 0; i < n; i = add(i, 1)) sum = add(sum, A(add(7, i % 4), &one, &minus, &minus, &one, &zero));
    return sum;
}

static const struct { const char *name; word (*run)(word); } benchmarks[] = {
    {"count", count}, {"collatz", collatz}, {"primes", primes},
    {"fibonacci", fib}, {"ackermann", ackermann}, {"man-or-boy", man_or_boy},
};

int main(int argc, char **argv) {
    for (size_t i = 0; argc == 3 && i < sizeof benchmarks / sizeof *benchmarks; i++)
        if (strcmp(argv[1], benchmarks[i].name) == 0) return printf("%lld\n", benchmarks[i].run(atoll(argv[2]))) < 0;
    return 2;
}
