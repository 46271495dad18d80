#include "exact_column.h"

#include <algorithm>

namespace zlrs {
namespace {

// The limbs that hold 2^twos times any number up to twice `largest`.
int limbs_to_hold(double largest, int twos) {
  return std::min(limbs_for(bits_above(largest) + twos), kMaxLimbs);
}

}  // namespace

void ExactColumn::eliminate(const Integer& p, const ExactColumn& x, const Integer& q,
                            const ExactColumn& y, Divisor& det, double largest, double* shadow) {
  const int shared = det.twos_shared_with(p, q), twos = det.twos() - shared;
  reshape(x.count_, limbs_to_hold(largest, twos));
  const int count = count_, x_limbs = x.limbs_, y_limbs = y.limbs_;
  const u64 *x_at = x.at(0), *y_at = y.at(0);
  u64* out = data_.data();
  with_limbs(limbs_, [&](auto limbs) {
    u64 alpha[kRoom<decltype(limbs)>], beta[kRoom<decltype(limbs)>];
    det.multiplier(p, p.negative, shared, 0, alpha, limbs);
    det.multiplier(q, !q.negative, shared, 0, beta, limbs);
    for (int i = 0; i < count; ++i, x_at += x_limbs, y_at += y_limbs, out += limbs) {
      u64 sum[kRoom<decltype(limbs)>], left[kRoom<decltype(limbs)>], right[kRoom<decltype(limbs)>];
      resize(left, limbs, x_at, x_limbs), resize(right, limbs, y_at, y_limbs);
      sum_of_products(sum, alpha, left, beta, right, limbs);
      shift_down(left, sum, twos, limbs);
      for (int k = 0; k < limbs; ++k) out[k] = left[k];
      shadow[i] = approximate(left, limbs);
    }
  });
}

void ExactColumn::dot(const u64* row, int row_limbs, Divisor& det, double largest,
                      Integer& out) const {
  with_limbs(limbs_to_hold(largest, det.twos()), [&](auto limbs) {
    u64 sum[kRoom<decltype(limbs)>], left[kRoom<decltype(limbs)>], right[kRoom<decltype(limbs)>];
    for (int k = 0; k < limbs; ++k) sum[k] = 0;
    for (int i = 0; i < count_; ++i) {
      resize(left, limbs, row + std::size_t(i) * row_limbs, row_limbs);
      resize(right, limbs, at(i), limbs_);
      add_product(sum, left, right, limbs);
    }
    det.divide_odd(sum, limbs);
    shift_down(left, sum, det.twos(), limbs);
    out.assign(left, limbs);
  });
}

}  // namespace zlrs
