/* Floats */

#include <math.h>

SUPPORT inline double as_float(word bits) {
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

SUPPORT inline word from_float(double number) {
    word bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* A cast is defined only for a number that fits. */
SUPPORT inline word to_integer(double number) {
    if (fabs(number) < 0x1p63) return (word)number;
    return number > 0 ? INT64_MAX : number < 0 ? INT64_MIN : 0;
}
