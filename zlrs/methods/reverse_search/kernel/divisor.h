// Exact division by a determinant, without dividing.
//
// Write det = 2^twos * odd. Modulo a power of two, dividing by `odd` is multiplying by its inverse,
// and a shift does the rest. That is exact while the quotient times 2^twos fits under the modulus.
#pragma once

#include <algorithm>
#include <cstring>

#include "native/integer.h"

namespace zlrs {

constexpr double kEntryLimit = 0x1p1000;
static_assert(kEntryBits == 1000);

// A number of bits that holds the magnitude of anything up to twice `largest`.
inline int bits_above(double largest) {
  u64 pattern;
  std::memcpy(&pattern, &largest, sizeof pattern);
  return std::max(int(pattern >> 52 & 0x7ff) - 1022, 0) + 1;
}

// Within a relative 2^-50.
double approximate(const Integer& x);

class Divisor {
 public:
  void assign(const Integer& magnitude);
  const Integer& value() const { return value_; }
  double approximate() const { return approximate_; }
  int twos() const { return divider_.twos(); }

  // Minors share most of their twos, and what cancels early needs no room. p is not zero.
  int twos_shared_with(const Integer& p, const Integer& q) const {
    return std::min({twos(), p.twos(), q.size ? q.twos() : twos()});
  }
  // +-|x| / 2^down * 2^up / odd, modulo 2^(64 limbs). `up` is below 64.
  void multiplier(const Integer& x, bool negative, int down, int up, u64* out, int limbs);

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

}  // namespace zlrs
