// Two's complement integers of a few 64-bit limbs, least significant first.
#pragma once

#include <cstdint>
#include <type_traits>

#define ZLRS_INLINE inline __attribute__((always_inline))
#define ZLRS_INLINED __attribute__((always_inline))

namespace zlrs {

using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;
__extension__ using u128 = unsigned __int128;
__extension__ using i128 = __int128;

// Dictionary entries stay below 2^kEntryBits, so that doubles can approximate them and their
// ratios. The map to the user's coordinates stays below 2^kMapBits.
constexpr int kEntryBits = 1000;
constexpr int kMapBits = 2000;
constexpr int kMaxLimbs = (kEntryBits + kMapBits) / 64 + 3;

constexpr int limbs_for(int magnitude_bits) { return magnitude_bits / 64 + 1; }

// Calls `body` with the count as a compile-time constant where unrolling pays.
template <class Body>
ZLRS_INLINE void with_limbs(int count, Body body) {
  switch (count) {
    case 1: return body(std::integral_constant<int, 1>{});
    case 2: return body(std::integral_constant<int, 2>{});
    case 3: return body(std::integral_constant<int, 3>{});
    case 4: return body(std::integral_constant<int, 4>{});
    case 5: return body(std::integral_constant<int, 5>{});
    case 6: return body(std::integral_constant<int, 6>{});
    default: return body(count);
  }
}

// Sign-extends or truncates.
template <class Count>
ZLRS_INLINE void resize(u64* out, Count count, const u64* in, int have) {
  const u64 sign = u64(i64(in[have - 1]) >> 63);
  for (int i = 0; i < count; ++i) out[i] = i < have ? in[i] : sign;
}

// sum += a * b, modulo 2^(64 count).
template <class Count>
ZLRS_INLINE void add_scaled(u64* sum, const u64* a, u64 b, Count count) {
  u64 carry = 0;
  for (int i = 0; i < count - 1; ++i) {
    const u128 product = u128(a[i]) * b;
    u64 low = u64(product), high = u64(product >> 64);
    high += __builtin_add_overflow(low, sum[i], &low);
    high += __builtin_add_overflow(low, carry, &sum[i]);
    carry = high;
  }
  sum[count - 1] += a[count - 1] * b + carry;
}

template <class Count>
ZLRS_INLINE void add_product(u64* sum, const u64* a, const u64* b, Count count) {
  for (int i = 0; i < count; ++i) add_scaled(sum + i, a, b[i], count - i);
}

template <class Count>
ZLRS_INLINE void negate_if(bool wanted, u64* x, Count count) {
  const u64 flip = -u64(wanted);
  u64 carry = wanted;
  for (int i = 0; i < count; ++i) carry = __builtin_add_overflow(x[i] ^ flip, carry, &x[i]);
}

// An arithmetic shift.
template <class Count>
ZLRS_INLINE void shift_down(u64* out, const u64* in, int shift, Count count) {
  const u64 sign = u64(i64(in[count - 1]) >> 63);
  const int words = int(unsigned(shift) / 64), bits = shift % 64;
  const auto limb = [&](int i) ZLRS_INLINED { return i < count ? in[i] : sign; };
  const auto joined = [&](int i) ZLRS_INLINED {
    return u64((u128(limb(i + 1)) << 64 | limb(i)) >> (bits & 63));
  };
  if (words == 0) {
    for (int i = 0; i < count; ++i) out[i] = joined(i);
  } else {
    for (int i = 0; i < count; ++i) out[i] = joined(i + words);
  }
}

// Within a relative 2^-50. Balanced digits keep a negative number's leading limbs from cancelling.
template <class Count>
ZLRS_INLINE double approximate(const u64* x, Count count) {
  double value = 0;
  for (int i = count - 1; i > 0; --i) {
    value = (value + (double(i64(x[i])) + double(int(x[i - 1] >> 63)))) * 0x1p64;
  }
  return value + double(i64(x[0]));
}

inline u64 inverse_of_odd(u64 odd) {
  u64 inverse = (3 * odd) ^ 2;  // right to 5 bits; each Newton step doubles that
  for (int step = 0; step < 4; ++step) inverse *= 2 - odd * inverse;
  return inverse;
}

inline int bit_length(u64 x) { return x ? 64 - __builtin_clzll(x) : 0; }

}  // namespace zlrs
