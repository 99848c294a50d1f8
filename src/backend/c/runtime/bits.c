/* Bits. They are unsigned while they are worked on, since signed numbers may not overflow. */

SUPPORT inline word from_bits(uint64_t bits) { return bits <= INT64_MAX ? (word)bits : -(word)~bits - 1; }

SUPPORT inline word bits_and(word left, word right) { return left & right; }
SUPPORT inline word bits_or(word left, word right) { return left | right; }
SUPPORT inline word bits_xor(word left, word right) { return left ^ right; }
SUPPORT inline word bits_shl(word left, word right) { return from_bits((uint64_t)left << (right & 63)); }
SUPPORT inline word bits_shr(word left, word right) { return from_bits((uint64_t)left >> (right & 63)); }
SUPPORT inline word bits_wadd(word left, word right) { return from_bits((uint64_t)left + (uint64_t)right); }
SUPPORT inline word bits_wmul(word left, word right) { return from_bits((uint64_t)left * (uint64_t)right); }
SUPPORT inline word bits_below(word left, word right) { return (uint64_t)left < (uint64_t)right; }

SUPPORT inline word bits_sar(word left, word right) {
    return left < 0 ? ~(~left >> (right & 63)) : left >> (right & 63);
}
