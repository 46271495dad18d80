#include "exact_column.h"

#include <algorithm>
#include <cstring>

namespace zlrs {

double approximate(const Integer& x) {
  u64 limbs[Integer::kCapacity + 1];
  x.write(limbs, x.size + 1);
  return approximate(limbs, x.size + 1);
}

void Divisor::assign(const Integer& magnitude) {
  value_ = magnitude;
  value_.negative = false;
  divider_.reset(value_);
  approximate_ = zlrs::approximate(value_);
  inverse_limbs_ = 0;
}

int Divisor::limbs_for_quotients(double largest) const {
  u64 pattern;
  std::memcpy(&pattern, &largest, sizeof pattern);
  const int bits = std::max(int(pattern >> 52 & 0x7ff) - 1022, 0) + 1;  // 2 largest < 2^bits
  return std::min(limbs_for(bits + twos()), kMaxLimbs);
}

void Divisor::divide_odd(const u64* x, u64* out, int count) {
  if (inverse_limbs_ < count) {
    // Long division of 1, from the low end.
    u64 odd[kMaxLimbs], rest[kMaxLimbs];
    divider_.odd().write(odd, count);
    std::fill_n(rest, count, ~u64(0));
    const u64 low_inverse = inverse_of_odd(odd[0]);
    for (int i = 0; i < count; ++i) {
      inverse_[i] = -rest[i] * low_inverse;
      add_scaled(rest + i, odd, inverse_[i], count - i);
    }
    inverse_limbs_ = count;
  }
  with_limbs(count, [&](auto limbs) {
    u64 product[kMaxLimbs];
    for (int i = 0; i < limbs; ++i) product[i] = 0;
    add_product(product, x, inverse_, limbs);
    for (int i = 0; i < limbs; ++i) out[i] = product[i];
  });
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
  reshape(x.count_, det.limbs_for_quotients(largest));
  u64 alpha[kMaxLimbs], beta[kMaxLimbs];
  p.write(alpha, limbs_), q.write(beta, limbs_);
  negate_if(true, beta, limbs_);
  det.divide_odd(alpha, alpha, limbs_), det.divide_odd(beta, beta, limbs_);
  const int twos = det.twos(), count = count_, x_limbs = x.limbs_, y_limbs = y.limbs_;
  const u64 *x_at = x.at(0), *y_at = y.at(0);
  u64* out = data_.data();
  with_limbs(limbs_, [&](auto limbs) {
    for (int i = 0; i < count; ++i, x_at += x_limbs, y_at += y_limbs, out += limbs) {
      u64 sum[kMaxLimbs], factor[kMaxLimbs];
      for (int k = 0; k < limbs; ++k) sum[k] = 0;
      resize(factor, limbs, x_at, x_limbs);
      const u64 kept = -u64(i != blank);
      for (int k = 0; k < limbs; ++k) factor[k] &= kept;
      add_product(sum, alpha, factor, limbs);
      resize(factor, limbs, y_at, y_limbs);
      add_product(sum, beta, factor, limbs);
      shift_down(out, sum, twos, limbs);
      shadow[i] = approximate(out, limbs);
    }
  });
}

void ExactColumn::dot(const u64* row, int row_limbs, Divisor& det, double largest,
                      Integer& out) const {
  with_limbs(det.limbs_for_quotients(largest), [&](auto limbs) {
    u64 sum[kMaxLimbs], left[kMaxLimbs], right[kMaxLimbs];
    for (int k = 0; k < limbs; ++k) sum[k] = 0;
    for (int i = 0; i < count_; ++i) {
      resize(left, limbs, row + std::size_t(i) * row_limbs, row_limbs);
      resize(right, limbs, at(i), limbs_);
      add_product(sum, left, right, limbs);
    }
    det.divide_odd(sum, sum, limbs);
    shift_down(left, sum, det.twos(), limbs);
    out.assign(left, limbs);
  });
}

}  // namespace zlrs
