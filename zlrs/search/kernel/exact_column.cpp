#include "exact_column.h"

#include <algorithm>
#include <cstring>

namespace zlrs {
namespace {

// The limbs that hold 2^twos times any number up to twice `largest`.
int limbs_to_hold(double largest, int twos) {
  u64 pattern;
  std::memcpy(&pattern, &largest, sizeof pattern);
  const int bits = std::max(int(pattern >> 52 & 0x7ff) - 1022, 0) + 1;
  return std::min(limbs_for(bits + twos), kMaxLimbs);
}

}  // namespace

double approximate(const Integer& x) {
  double value = 0;
  for (int i = x.size - 1; i >= 0; --i) value = value * 0x1p64 + double(x.limb[i]);
  return x.negative ? -value : value;
}

void Divisor::assign(const Integer& magnitude) {
  value_ = magnitude;
  value_.negative = false;
  divider_.reset(value_);
  approximate_ = zlrs::approximate(value_);
  inverse_limbs_ = 0;
}

// Long division of 1, from the low end.
void Divisor::invert(int count) {
  with_limbs(count, [&](auto limbs) {
    u64 odd[kRoom<decltype(limbs)>], rest[kRoom<decltype(limbs)>];
    divider_.odd().write(odd, limbs);
    std::fill_n(rest, int(limbs), ~u64(0));
    for (int i = 0; i < limbs; ++i) {
      inverse_[i] = -rest[i] * divider_.inverse();
      add_scaled(rest + i, odd, inverse_[i], limbs - i);
    }
  });
  inverse_limbs_ = count;
}

void ExactColumn::assign(const ExactColumn& x, bool negated, int least_limbs) {
  reshape(x.count_, std::max(x.limbs_, least_limbs));
  with_limbs(limbs_, [&](auto limbs) {
    for (int i = 0; i < count_; ++i) {
      u64* out = &data_[std::size_t(i) * limbs];
      resize(out, limbs, x.at(i), x.limbs_);
      negate_if(negated, out, limbs);
    }
  });
}

void ExactColumn::eliminate(const Integer& p, const ExactColumn& x, const Integer& q,
                            const ExactColumn& y, int blank, Divisor& det, double largest,
                            double* shadow) {
  // Minors share most of their twos, and what cancels here needs no room.
  const int shared = std::min({det.twos(), p.twos(), q.size ? q.twos() : det.twos()});
  const int twos = det.twos() - shared;
  reshape(x.count_, limbs_to_hold(largest, twos));
  const int count = count_, x_limbs = x.limbs_, y_limbs = y.limbs_;
  const u64 *x_at = x.at(0), *y_at = y.at(0);
  u64* out = data_.data();
  with_limbs(limbs_, [&](auto limbs) {
    u64 alpha[kRoom<decltype(limbs)>], beta[kRoom<decltype(limbs)>];
    for (int k = 0; k < limbs; ++k) alpha[k] = p.window(shared + 64 * k), beta[k] = q.window(shared + 64 * k);
    negate_if(p.negative, alpha, limbs), negate_if(!q.negative, beta, limbs);
    det.divide_odd(alpha, limbs), det.divide_odd(beta, limbs);
    for (int i = 0; i < count; ++i, x_at += x_limbs, y_at += y_limbs, out += limbs) {
      u64 sum[kRoom<decltype(limbs)>], left[kRoom<decltype(limbs)>], right[kRoom<decltype(limbs)>];
      resize(left, limbs, x_at, x_limbs), resize(right, limbs, y_at, y_limbs);
      if (i == blank) std::fill_n(left, int(limbs), 0);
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
