// Wide exact columns, and a fraction-free pivot on them that needs no division.
//
// Write det = 2^twos * odd. Modulo 2^(64 K), dividing by `odd` is multiplying by its inverse, and
// a shift does the rest. That is exact while the result times 2^twos fits K signed limbs.
#pragma once

#include <vector>

#include "integer.h"

namespace zlrs {

constexpr double kEntryLimit = 0x1p1000;
static_assert(kEntryBits == 1000);

// A determinant, ready to be divided by.
class Divisor {
 public:
  void assign(const Integer& magnitude);
  const Integer& value() const { return value_; }
  double approximate() const { return approximate_; }
  int twos() const { return divider_.twos(); }

  // x /= odd, modulo 2^(64 limbs).
  template <class Count>
  ZLRS_INLINE void divide_odd(u64* x, Count limbs) {
    if (inverse_limbs_ < limbs) invert(limbs);
    u64 product[kRoom<Count>];
    for (int i = 0; i < limbs; ++i) product[i] = 0;
    add_product(product, x, inverse_, limbs);
    for (int i = 0; i < limbs; ++i) x[i] = product[i];
  }

 private:
  void invert(int limbs);

  Integer value_;
  Divider divider_{Integer(1)};
  double approximate_ = 1;
  int inverse_limbs_ = 0;
  u64 inverse_[kMaxLimbs];
};

class ExactColumn {
 public:
  int limbs() const { return limbs_; }
  const u64* at(int i) const { return &data_[std::size_t(i) * limbs_]; }
  void get(int i, Integer& out) const {
    with_limbs(limbs_, [&](auto limbs) { out.assign(at(i), limbs); });
  }
  void set(int i, const Integer& value) { value.write(&data_[std::size_t(i) * limbs_], limbs_); }
  // The entries are undefined afterwards.
  void reshape(int count, int limbs) {
    count_ = count, limbs_ = limbs;
    if (data_.size() < std::size_t(count) * limbs) data_.resize(std::size_t(count) * limbs);
  }

  // This becomes +-x, in at least `limbs` limbs.
  void assign(const ExactColumn& x, bool negated, int limbs);
  // This becomes (p x - q y) / det, with x taken as zero in the row `blank`. No result may pass
  // twice `largest`. Their approximations go to `shadow`.
  void eliminate(const Integer& p, const ExactColumn& x, const Integer& q, const ExactColumn& y,
                 int blank, Divisor& det, double largest, double* shadow);
  // (the row of `count` entries in `row_limbs` limbs each) . this / det, which is at most `largest`.
  void dot(const u64* row, int row_limbs, Divisor& det, double largest, Integer& out) const;

 private:
  std::vector<u64> data_;
  int count_ = 0, limbs_ = 0;
};

double approximate(const Integer& x);

}  // namespace zlrs
