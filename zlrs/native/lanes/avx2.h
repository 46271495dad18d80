// Vectors on AVX2 and FMA. The target lasts until ZLRS_END_TARGET.
#pragma once

#include "target.h"

ZLRS_BEGIN_TARGET("avx2,fma,bmi,bmi2,popcnt")
namespace zlrs {
namespace {

typedef u64 Block __attribute__((vector_size(32), may_alias));
ZLRS_INLINE u64 nonzero_words(Block block) { return u32(_mm256_movemask_pd(__m256d(block == 0))) ^ 15; }
ZLRS_INLINE Block parity(Block a, Block b, Block c) { return a ^ b ^ c; }
ZLRS_INLINE Block majority(Block a, Block b, Block c) { return (a & b) | ((a ^ b) & c); }
// The bits of `word` under `mask`, side by side.
ZLRS_INLINE u64 gathered_bits(u64 word, u64 mask) { return _pext_u64(word, mask); }

template <class T>
struct Simd;

template <>
struct Simd<float> {
  static constexpr int kLanes = 8;
  using V = __m256;

  static V load(const float* from) { return _mm256_load_ps(from); }
  static void store(float* to, V v) { _mm256_store_ps(to, v); }
  static V all(float x) { return _mm256_set1_ps(x); }
  static V fma(V a, V b, V c) { return _mm256_fmadd_ps(a, b, c); }
  static V round(V v) { return _mm256_round_ps(v, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC); }
  static V reciprocal(V v) { return all(1) / v; }
  static V min(V a, V b) { return _mm256_min_ps(a, b); }
  static V abs(V v) { return _mm256_andnot_ps(all(-0.0f), v); }
  static V max_abs(V most, V v) { return _mm256_max_ps(most, abs(v)); }
  static u64 less(V a, V b) { return u32(_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ))); }
  static u64 at_most(V a, V b) { return u32(_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ))); }
  static V select(u64 chosen, V a, V b) {
    const __m256i to_sign = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
    return _mm256_blendv_ps(b, a, V(_mm256_sllv_epi32(_mm256_set1_epi32(int(chosen)), to_sign)));
  }
  static V least_everywhere(V v) {
    v = min(v, _mm256_permute2f128_ps(v, v, 1));
    v = min(v, _mm256_permute_ps(v, 0x4e));
    return min(v, _mm256_permute_ps(v, 0xb1));
  }
};

template <>
struct Simd<double> {
  static constexpr int kLanes = 4;
  using V = __m256d;

  static V load(const double* from) { return _mm256_load_pd(from); }
  static void store(double* to, V v) { _mm256_store_pd(to, v); }
  static V all(double x) { return _mm256_set1_pd(x); }
  static V fma(V a, V b, V c) { return _mm256_fmadd_pd(a, b, c); }
  static V round(V v) { return _mm256_round_pd(v, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC); }
  static V reciprocal(V v) { return all(1) / v; }
  static V min(V a, V b) { return _mm256_min_pd(a, b); }
  static V abs(V v) { return _mm256_andnot_pd(all(-0.0), v); }
  static V max_abs(V most, V v) { return _mm256_max_pd(most, abs(v)); }
  static u64 less(V a, V b) { return u32(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ))); }
  static u64 at_most(V a, V b) { return u32(_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LE_OQ))); }
  static V select(u64 chosen, V a, V b) {
    const __m256i to_sign = _mm256_setr_epi64x(63, 62, 61, 60);
    return _mm256_blendv_pd(b, a, V(_mm256_sllv_epi64(_mm256_set1_epi64x(i64(chosen)), to_sign)));
  }
  static V least_everywhere(V v) {
    v = min(v, _mm256_permute2f128_pd(v, v, 1));
    return min(v, _mm256_permute_pd(v, 5));
  }
};

}  // namespace
}  // namespace zlrs
