// Sign-and-magnitude integers of any length. GMP does all but the shortest of their arithmetic.
#pragma once

#include <algorithm>

#include "limbs.h"

namespace zlrs {

class Integer {
 public:
  int size = 0;  // no leading zero limbs
  bool negative = false;
  u64* limb = own_;

  Integer() { own_[0] = own_[1] = own_[2] = own_[3] = 0; }
  explicit Integer(i64 value) : Integer() { assign(value); }
  Integer(const Integer& other) { *this = other; }
  ~Integer() {
    if (limb != own_) delete[] limb;
  }

  Integer& operator=(const Integer& other) {
    reserve(other.size);
    size = other.size;
    negative = other.negative;
    // A fixed-size copy covers the usual case without a loop.
    __builtin_memmove(limb, other.limb, 4 * sizeof(u64));
    for (int i = 4; i < size; ++i) limb[i] = other.limb[i];
    return *this;
  }

  // Makes room for so many limbs, and keeps the value.
  ZLRS_INLINE void reserve(int count) {
    if (__builtin_expect(count > kOwn && count > capacity_, 0)) grow(count);
  }

  void assign(i64 value) {
    negative = value < 0;
    limb[0] = negative ? -u64(value) : u64(value);
    size = value != 0;
  }

  template <class Count>
  ZLRS_INLINE void assign(const u64* twos_complement, Count count) {
    reserve(count);
    u64* const digits = limb;
    negative = i64(twos_complement[count - 1]) < 0;
    for (int i = 0; i < count; ++i) digits[i] = twos_complement[i];
    negate_if(negative, digits, count);
    int used = 0;
    for (int i = 0; i < count; ++i) used = digits[i] ? i + 1 : used;
    size = used;
  }

  void assign_any(const u64* twos_complement, int count);  // the same, unrolled by case

  // The magnitude of another number, without its lowest bits.
  void assign_shifted(const Integer& x, int bits) {
    const int count = x.size - bits / 64;
    reserve(count);
    for (int i = 0; i < count; ++i) limb[i] = x.window(bits + 64 * i);
    size = count, negative = false;
    trim();
  }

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

 private:
  static constexpr int kOwn = 18;  // longer numbers are on the heap
  void grow(int count);

  int capacity_ = kOwn;
  u64 own_[kOwn];
};

int compare_magnitudes(const Integer& a, const Integer& b);
void add(Integer& sum, const Integer& term);
// The product is neither of the factors.
void multiply(const Integer& a, const Integer& b, Integer& product);
// The sign of a * b - c * d.
int determinant_sign(const Integer& a, const Integer& b, const Integer& c, const Integer& d);
// Replaces the magnitude of x by its remainder. The modulus is not zero.
void reduce(Integer& x, const Integer& modulus);
void divide_exactly(const Integer& x, const Integer& divisor, Integer& quotient);

u64 gcd(u64 a, u64 b);
void gcd(const Integer& a, const Integer& b, Integer& result);

// The digits of the magnitude. Returns their end, and needs room for two bytes past it.
char* put_long_decimal(char* out, const Integer& x);

// Divides by the magnitude of one number. Short numbers go from the low end, with no division.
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
  static constexpr int kShort = 8;
  bool divide_by_limb(const Integer& x, Integer& quotient) const;

  Integer odd_;
  int twos_;
  u64 inverse_;
};

}  // namespace zlrs
