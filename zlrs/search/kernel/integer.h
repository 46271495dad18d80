// Sign-and-magnitude integers of varying length, for exact comparisons and for output.
#pragma once

#include <algorithm>

#include "limbs.h"

namespace zlrs {

struct Integer {
  static constexpr int kCapacity = 2 * kMaxLimbs + 1;  // room for a product of any two numbers

  int size = 0;  // no leading zero limbs
  bool negative = false;
  u64 limb[kCapacity];

  Integer() { limb[0] = limb[1] = limb[2] = limb[3] = 0; }
  explicit Integer(i64 value) : Integer() { assign(value); }
  Integer(const Integer& other) { *this = other; }

  Integer& operator=(const Integer& other) {
    size = other.size;
    negative = other.negative;
    // A fixed-size copy covers the usual case without a loop.
    __builtin_memmove(limb, other.limb, 4 * sizeof(u64));
    for (int i = 4; i < size; ++i) limb[i] = other.limb[i];
    return *this;
  }

  void assign(i64 value) {
    negative = value < 0;
    limb[0] = negative ? -u64(value) : u64(value);
    size = value != 0;
  }

  template <class Count>
  ZLRS_INLINE void assign(const u64* twos_complement, Count count) {
    negative = i64(twos_complement[count - 1]) < 0;
    for (int i = 0; i < count; ++i) limb[i] = twos_complement[i];
    negate_if(negative, limb, count);
    int used = 0;
    for (int i = 0; i < count; ++i) used = limb[i] ? i + 1 : used;
    size = used;
  }

  void assign_any(const u64* twos_complement, int count);  // the same, unrolled by case

  // Modulo 2^(64 count).
  template <class Count>
  ZLRS_INLINE void write(u64* twos_complement, Count count) const {
    for (int i = 0; i < count; ++i) twos_complement[i] = i < size ? limb[i] : 0;
    negate_if(negative, twos_complement, count);
  }

  void trim() {
    while (size && !limb[size - 1]) --size;
  }
  int sign() const { return size == 0 ? 0 : negative ? -1 : 1; }
  int bits() const {
    // Without a branch, as rows mix zeros with other numbers at random.
    return std::max(64 * size - __builtin_clzll(limb[size - (size > 0)] | 1), 0);
  }
  // How often 2 divides this number, which is not zero.
  int twos() const {
    int i = 0;
    while (!limb[i]) ++i;
    return 64 * i + __builtin_ctzll(limb[i]);
  }
  // The 64 bits of the magnitude from bit `from` up.
  u64 window(int from) const {
    const int i = from >> 6;
    const u128 low = i < size ? limb[i] : 0, high = i + 1 < size ? limb[i + 1] : 0;
    return u64((high << 64 | low) >> (from & 63));
  }
  bool is_unit() const { return size == 1 && limb[0] == 1; }
  i64 small() const { return size == 0 ? 0 : negative ? -i64(limb[0]) : i64(limb[0]); }
};

int compare_magnitudes(const Integer& a, const Integer& b);
void add_magnitude(Integer& sum, const Integer& term);
void multiply(const Integer& a, const Integer& b, Integer& product);
// The sign of a * b - c * d.
int determinant_sign(const Integer& a, const Integer& b, const Integer& c, const Integer& d);
// Replaces the magnitude of x by its remainder. The modulus is not zero.
void reduce(Integer& x, const Integer& modulus);

u64 gcd(u64 a, u64 b);
void gcd(Integer a, Integer b, Integer& result);

// Divides by the magnitude of one number, from the low end, so that it needs no division.
class Divider {
 public:
  explicit Divider(const Integer& divisor) { reset(divisor); }
  void reset(const Integer& divisor);
  // Returns false, leaving `quotient` undefined, if there is a remainder. It may be x itself.
  bool divide(const Integer& x, Integer& quotient) const;

  const Integer& odd() const { return odd_; }
  int twos() const { return twos_; }
  u64 inverse() const { return inverse_; }  // of the odd part, modulo 2^64

 private:
  Integer odd_;
  int twos_;
  u64 inverse_;
};

}  // namespace zlrs
