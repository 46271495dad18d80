// Vectors for any processor, on the compiler's 128-bit types.
#pragma once

#include "target.h"

namespace zlrs {
namespace {

typedef u64 Block __attribute__((vector_size(16), may_alias));
ZLRS_INLINE u64 nonzero_words(Block block) { return u64(block[0] != 0) | u64(block[1] != 0) << 1; }
ZLRS_INLINE Block parity(Block a, Block b, Block c) { return a ^ b ^ c; }
ZLRS_INLINE Block majority(Block a, Block b, Block c) { return (a & b) | ((a ^ b) & c); }
// The bits of `word` under `mask`, side by side.
ZLRS_INLINE u64 gathered_bits(u64 word, u64 mask) {
  u64 bits = 0;
  for (word &= mask; word; word &= word - 1) bits |= u64(1) << __builtin_popcountll(mask & (word - 1) & ~word);
  return bits;
}

template <class T>
struct Simd {
  static constexpr int kLanes = 16 / sizeof(T);
  typedef T V __attribute__((vector_size(16)));

  static V load(const T* from) {
    V v;
    std::memcpy(&v, from, sizeof v);
    return v;
  }
  static void store(T* to, V v) { std::memcpy(to, &v, sizeof v); }
  static V all(T x) { return x - V{}; }
  static V fma(V a, V b, V c) { return a * b + c; }
  static V round(V v) {
    constexpr T kShift = sizeof(T) == 4 ? 0x1.8p23 : 0x1.8p52;  // leaves no bits for a fraction
    return (v + kShift) - kShift;
  }
  static V reciprocal(V v) { return T(1) / v; }
  static V min(V a, V b) { return a < b ? a : b; }
  static V abs(V v) { return V(Block(v) & ~Block(-V{})); }
  static V max_abs(V most, V v) { return most > abs(v) ? most : abs(v); }
  static u64 less(V a, V b) { return bits(a < b); }
  static u64 at_most(V a, V b) { return bits(a <= b); }
  static V select(u64 chosen, V a, V b) {
    decltype(a < b) lane_bits;
    for (int i = 0; i < kLanes; ++i) lane_bits[i] = 1 << i;
    return (lane_bits & int(chosen & 15)) != 0 ? a : b;
  }
  static V least_everywhere(V v) {
    T least = v[0];
    for (int i = 1; i < kLanes; ++i) least = std::min(least, v[i]);
    return all(least);
  }

 private:
  template <class Mask>
  static u64 bits(Mask mask) {
#ifdef __SSE2__
    return sizeof(T) == 4 ? _mm_movemask_ps(__m128(mask)) : _mm_movemask_pd(__m128d(mask));
#else
    u64 all_bits = 0;
    for (int i = 0; i < kLanes; ++i) all_bits |= u64(mask[i]) & u64(1) << i;
    return all_bits;
#endif
  }
};

}  // namespace
}  // namespace zlrs
