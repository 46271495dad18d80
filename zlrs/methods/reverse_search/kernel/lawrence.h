// Adds up Lawrence's terms modulo some primes. volume/terms.py states them exactly.
#pragma once

#include <vector>

#include "native/integer.h"

namespace zlrs {

class Lawrence {
 public:
  // The primes are odd and below 2^63. The direction's entries are below 2^56, so that 128 bits
  // hold its product with a column of doubles.
  Lawrence(std::vector<u64> direction, const std::vector<u64>& primes);

  void clear();
  // Column j's product with the direction is costs[j] / scales[j], and scales[0] is the determinant.
  void add(const i128* costs, const i64* scales);
  void add(const Integer* costs, const Integer* scales);
  // A numerator and a denominator for each prime. The latter is 0 if some term's was.
  std::vector<u64> fractions() const;

  const std::vector<u64> direction;  // an entry for each slack of the root's cobasis

 private:
  // Montgomery's arithmetic: x is held as x R, with R = 2^64.
  struct Field {
    u64 prime, inverse, r_squared;
    u64 first_below;   // R^(d + 1), which d plain factors bring down to R
    u64 above, below;  // the term in hand
    u64 base;
    u64 sum_above, sum_below;

    // a b / R, for a below the prime.
    ZLRS_INLINE u64 times(u64 a, u64 b) const {
      const u128 product = u128(a) * b;
      const u64 high = u64(product >> 64), excess = u64(u128(u64(product) * inverse) * prime >> 64);
      return high - excess + (high < excess ? prime : 0);
    }
    ZLRS_INLINE u64 held(u64 x) const { return times(r_squared, x); }
    ZLRS_INLINE u64 plus(u64 a, u64 b) const { return a + b - (a + b >= prime ? prime : 0); }
    u64 residue(const Integer& magnitude) const;
    u64 residue(u128 x) const { return x >> 64 ? plus(held(u64(x >> 64)), u64(x) % prime) : u64(x); }
  };

  template <class Magnitude>
  void start_term(const Magnitude& value);
  template <class Magnitude>
  void divide_by_cost(const Magnitude& cost);
  template <class Magnitude>
  void scale(u64 Field::*side, const Magnitude& factor);
  void finish_term(bool negative);

  const int dimension_;
  std::vector<Field> fields_;
};

}  // namespace zlrs
