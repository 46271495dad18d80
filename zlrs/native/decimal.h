// Decimal digits. Each function returns the end of what it wrote, and may touch 8 bytes past it.
#pragma once

#include <cstring>

#include "integer.h"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the kernel is little-endian");

namespace zlrs {

constexpr u64 kAsciiZeros = 0x3030303030303030;

// The eight digits of x < 10^8, one to a byte, split in halves three times.
ZLRS_INLINE u64 eight_digits(u64 x) {
  const u64 fours = x / 10000 | (x % 10000) << 32;
  const u64 hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;  // n / 100 for n < 10^4
  const u64 twos = hundreds | (fours - 100 * hundreds) << 16;
  const u64 tens = (twos * 103 >> 10) & 0x000f000f000f000f;  // n / 10 for n < 100
  return tens | (twos - 10 * tens) << 8;
}

ZLRS_INLINE char* put_eight(char* out, u64 x) {
  const u64 text = eight_digits(x) | kAsciiZeros;
  std::memcpy(out, &text, 8);
  return out + 8;
}

ZLRS_INLINE char* put_up_to_eight(char* out, u64 x) {
  const u64 digits = eight_digits(x);
  const int skipped = __builtin_ctzll(digits | u64(1) << 56) / 8;
  const u64 text = (digits | kAsciiZeros) >> (8 * skipped);
  std::memcpy(out, &text, 8);
  return out + 8 - skipped;
}

ZLRS_INLINE char* put_decimal(char* out, u64 x) {
  constexpr u64 kEight = 100000000;
  if (x < kEight) return put_up_to_eight(out, x);
  const u64 high = x / kEight;
  out = high < kEight ? put_up_to_eight(out, high)
                      : put_eight(put_up_to_eight(out, high / kEight), high % kEight);
  return put_eight(out, x % kEight);
}

// Divides high:low by 10^19, for high < 10^19, with a reciprocal (Moller and Granlund, 2011).
ZLRS_INLINE u64 divide_by_ten_to_19(u64& high, u64 low) {
  constexpr u64 kDivisor = 10000000000000000000u, kReciprocal = u64(~u128(0) / kDivisor);
  const u128 guess = u128(high) * kReciprocal + (u128(high) << 64 | low);
  u64 quotient = u64(guess >> 64) + 1, rest = low - quotient * kDivisor;
  const u64 over = -u64(rest > u64(guess));
  quotient += over, rest += over & kDivisor;
  if (__builtin_expect(rest >= kDivisor, 0)) ++quotient, rest -= kDivisor;
  high = rest;
  return quotient;
}

inline char* put_decimal(char* out, const Integer& magnitude) {
  int size = magnitude.size, count = 0;
  if (size <= 1) return put_decimal(out, size ? magnitude.limb[0] : 0);
  constexpr int kShort = 48;  // GMP is faster beyond this
  if (size > kShort) return put_long_decimal(out, magnitude);
  u64 rest[kShort], groups[kShort + 2];
  const u64* in = magnitude.limb;
  // One division is a chain of dependent steps, so four of them overlap well.
  for (; size > 5; in = rest) {
    u64 carried[4] = {};
    for (int i = size - 1; i >= 0; --i) {
      u64 digit = in[i];
      for (u64& carry : carried) digit = divide_by_ten_to_19(carry, digit);
      rest[i] = digit;
    }
    for (const u64 carry : carried) groups[count++] = carry;
    while (!rest[size - 1]) --size;
  }
  for (; size > 1; in = rest) {
    u64 carried = 0;
    for (int i = size - 1; i >= 0; --i) rest[i] = divide_by_ten_to_19(carried, in[i]);
    groups[count++] = carried;
    size -= rest[size - 1] == 0;
  }
  out = put_decimal(out, rest[0]);
  while (count--) {
    constexpr u64 kEight = 100000000;
    const u64 high = groups[count] / kEight, three = high / kEight;
    out[0] = char('0' + three / 100), out[1] = char('0' + three / 10 % 10);
    out[2] = char('0' + three % 10);
    out = put_eight(put_eight(out + 3, high % kEight), groups[count] % kEight);
  }
  return out;
}

}  // namespace zlrs
