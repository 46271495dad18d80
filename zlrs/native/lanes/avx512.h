// Vectors on AVX-512. The target lasts until ZLRS_END_TARGET.
#pragma once

#include "target.h"

ZLRS_BEGIN_TARGET("avx512f,avx512dq,avx512vl,avx512bw,avx2,fma,bmi,bmi2,popcnt")
namespace zlrs {
namespace {

constexpr int kNearest = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;
constexpr int kLargerMagnitude = 0b1011;

typedef u64 Block __attribute__((vector_size(64), may_alias));
ZLRS_INLINE u64 nonzero_words(Block block) { return _mm512_test_epi64_mask(__m512i(block), __m512i(block)); }
ZLRS_INLINE Block parity(Block a, Block b, Block c) {
  return Block(_mm512_ternarylogic_epi64(__m512i(a), __m512i(b), __m512i(c), 0x96));
}
ZLRS_INLINE Block majority(Block a, Block b, Block c) {
  return Block(_mm512_ternarylogic_epi64(__m512i(a), __m512i(b), __m512i(c), 0xe8));
}
// The bits of `word` under `mask`, side by side.
ZLRS_INLINE u64 gathered_bits(u64 word, u64 mask) { return _pext_u64(word, mask); }

template <class T>
struct Simd;

template <>
struct Simd<float> {
  static constexpr int kLanes = 16;
  using V = __m512;

  static V load(const float* from) { return _mm512_load_ps(from); }
  static void store(float* to, V v) { _mm512_store_ps(to, v); }
  static V all(float x) { return _mm512_set1_ps(x); }
  static V fma(V a, V b, V c) { return _mm512_fmadd_ps(a, b, c); }
  static V round(V v) { return _mm512_roundscale_ps(v, kNearest); }
  // A Newton step takes 14 good bits to a relative error below 2^-23.
  static V reciprocal(V v) {
    const V rough = _mm512_rcp14_ps(v);
    return fma(rough, _mm512_fnmadd_ps(v, rough, all(1)), rough);
  }
  static V min(V a, V b) { return _mm512_min_ps(a, b); }
  static V abs(V v) { return _mm512_abs_ps(v); }
  static V max_abs(V most, V v) { return _mm512_range_ps(most, v, kLargerMagnitude); }
  static u64 less(V a, V b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
  static u64 at_most(V a, V b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
  static V select(u64 chosen, V a, V b) { return _mm512_mask_blend_ps(__mmask16(chosen), b, a); }
  static V least_everywhere(V v) {
    v = min(v, _mm512_shuffle_f32x4(v, v, 0x4e));
    v = min(v, _mm512_shuffle_f32x4(v, v, 0xb1));
    v = min(v, _mm512_permute_ps(v, 0x4e));
    return min(v, _mm512_permute_ps(v, 0xb1));
  }
};

template <>
struct Simd<double> {
  static constexpr int kLanes = 8;
  using V = __m512d;

  static V load(const double* from) { return _mm512_load_pd(from); }
  static void store(double* to, V v) { _mm512_store_pd(to, v); }
  static V all(double x) { return _mm512_set1_pd(x); }
  static V fma(V a, V b, V c) { return _mm512_fmadd_pd(a, b, c); }
  static V round(V v) { return _mm512_roundscale_pd(v, kNearest); }
  // Two Newton steps take 14 good bits to a relative error below 2^-52.
  static V reciprocal(V v) {
    V result = _mm512_rcp14_pd(v);
    result = fma(result, _mm512_fnmadd_pd(v, result, all(1)), result);
    return fma(result, _mm512_fnmadd_pd(v, result, all(1)), result);
  }
  static V min(V a, V b) { return _mm512_min_pd(a, b); }
  static V abs(V v) { return _mm512_abs_pd(v); }
  static V max_abs(V most, V v) { return _mm512_range_pd(most, v, kLargerMagnitude); }
  static u64 less(V a, V b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
  static u64 at_most(V a, V b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
  static V select(u64 chosen, V a, V b) { return _mm512_mask_blend_pd(__mmask8(chosen), b, a); }
  static V least_everywhere(V v) {
    v = min(v, _mm512_shuffle_f64x2(v, v, 0x4e));
    v = min(v, _mm512_shuffle_f64x2(v, v, 0xb1));
    return min(v, _mm512_permute_pd(v, 0x55));
  }
};

}  // namespace
}  // namespace zlrs
