#include "integer.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "gmp.h"

namespace zlrs {
namespace {

// Read-only, and without the sign.
Mpz magnitude_of(const Integer& x) { return {0, x.size, x.limb}; }

// GMP's mpz routines size their own results, so those arrive here first.
void through_mpz(void (*routine)(Mpz*, const Mpz*, const Mpz*), const Integer& a, const Integer& b,
                 Integer& result) {
  static thread_local struct Scratch : Mpz {
    Scratch() { gmp.mpz_init(this); }
    ~Scratch() { gmp.mpz_clear(this); }
  } scratch;
  const Mpz left = magnitude_of(a), right = magnitude_of(b);
  Mpz& out = scratch;
  routine(&out, &left, &right);
  result.reserve(out.size);
  result.size = out.size;
  std::copy_n(out.limb, out.size, result.limb);
}

// x -= a * factor. Returns what is still to be taken from the next limb.
ZLRS_INLINE u64 subtract_scaled(u64* x, const u64* a, int count, u64 factor) {
  u64 borrow = 0;
  for (int i = 0; i < count; ++i) {
    const u128 product = u128(a[i]) * factor + borrow;
    borrow = u64(product >> 64) + __builtin_sub_overflow(x[i], u64(product), &x[i]);
  }
  return borrow;
}

// Of the magnitudes. The remainder takes the place of x, which is no shorter than the divisor.
void divide_with_remainder(Integer& x, const Integer& divisor, Integer& quotient) {
  quotient.reserve(x.size - divisor.size + 1);
  gmp.mpn_tdiv_qr(quotient.limb, x.limb, 0, x.limb, x.size, divisor.limb, divisor.size);
  quotient.size = x.size - divisor.size + 1, x.size = divisor.size;
  quotient.trim(), x.trim();
}

}  // namespace

void Integer::grow(int count) {
  count += count / 4;
  u64* const larger = new u64[count]();
  std::copy_n(limb, capacity_, larger);
  if (limb != own_) delete[] limb;
  limb = larger, capacity_ = count;
}

void Integer::assign_any(const u64* twos_complement, int count) {
  with_limbs(count, [&](auto limbs) { assign(twos_complement, limbs); });
}

int compare_magnitudes(const Integer& a, const Integer& b) {
  if (a.size != b.size) return a.size < b.size ? -1 : 1;
  for (int i = a.size - 1; i >= 0; --i) {
    if (a.limb[i] != b.limb[i]) return a.limb[i] < b.limb[i] ? -1 : 1;
  }
  return 0;
}

void add(Integer& sum, const Integer& term) {
  if (!term.size) return;
  sum.reserve(std::max(sum.size, term.size) + 1);
  const bool term_leads = compare_magnitudes(sum, term) < 0;
  const Integer &larger = term_leads ? term : sum, &smaller = term_leads ? sum : term;
  const int size = larger.size;
  const auto routine = sum.negative == term.negative ? gmp.mpn_add : gmp.mpn_sub;
  sum.limb[size] = routine(sum.limb, larger.limb, size, smaller.limb, smaller.size);
  sum.negative = larger.negative, sum.size = size + 1;
  sum.trim();
}

void multiply(const Integer& a, const Integer& b, Integer& product) {
  product.negative = a.negative != b.negative, product.size = 0;
  if (!a.size || !b.size) return;
  const Integer &longer = a.size < b.size ? b : a, &shorter = a.size < b.size ? a : b;
  product.reserve(a.size + b.size);
  const u64 top = gmp.mpn_mul(product.limb, longer.limb, longer.size, shorter.limb, shorter.size);
  product.size = a.size + b.size - !top;
}

int determinant_sign(const Integer& a, const Integer& b, const Integer& c, const Integer& d) {
  Integer left, right;
  multiply(a, b, left);
  multiply(c, d, right);
  if (left.sign() != right.sign()) return left.sign() < right.sign() ? -1 : 1;
  return left.sign() * compare_magnitudes(left, right);
}

void reduce(Integer& x, const Integer& modulus) {
  Integer quotient;
  if (x.size >= modulus.size) divide_with_remainder(x, modulus, quotient);
}

void divide_exactly(const Integer& x, const Integer& divisor, Integer& quotient) {
  if (!divisor.size) throw std::invalid_argument("the task is not a dictionary");
  const bool negative = x.negative != divisor.negative;
  through_mpz(gmp.mpz_divexact, x, divisor, quotient);
  quotient.negative = negative;
}

u64 gcd(u64 a, u64 b) {
  if (a < b) std::swap(a, b);
  if (b == 0) return a;
  a %= b;
  if (a == 0) return b;
  const int twos = __builtin_ctzll(a | b);
  b >>= __builtin_ctzll(b);
  int zeros = __builtin_ctzll(a);
  while (true) {
    a >>= zeros;
    if (a == b) return b << twos;
    zeros = __builtin_ctzll(a - b);
    const u64 smaller = std::min(a, b);
    a = std::max(a, b) - smaller;
    b = smaller;
  }
}

void gcd(const Integer& a, const Integer& b, Integer& result) {
  if (a.is_unit() || b.is_unit()) return result.assign(1);
  through_mpz(gmp.mpz_gcd, a, b, result);
  result.negative = false;
}

char* put_long_decimal(char* out, const Integer& x) {
  const Mpz magnitude = magnitude_of(x);
  return out + std::strlen(gmp.mpz_get_str(out, 10, &magnitude));
}

void Divider::reset(const Integer& divisor) {
  if (divisor.size == 0) throw std::invalid_argument("the task is not a dictionary");
  twos_ = divisor.twos();
  odd_.assign_shifted(divisor, twos_);
  inverse_ = inverse_of_odd(odd_.limb[0]);
}

bool Divider::divide_by_limb(const Integer& x, Integer& quotient) const {
  const int count = x.size - twos_ / 64;
  const u64 divisor = odd_.limb[0];
  quotient.reserve(count);
  u64 owed = 0;
  for (int i = 0; i < count; ++i) {
    u64 rest;
    const bool borrowed = __builtin_sub_overflow(x.window(twos_ + 64 * i), owed, &rest);
    owed = u64(u128(quotient.limb[i] = rest * inverse_) * divisor >> 64) + borrowed;
  }
  quotient.size = count;
  quotient.trim();
  return !owed;
}

bool Divider::divide(const Integer& x, Integer& quotient) const {
  quotient.negative = x.negative;
  if (x.size == 0) {
    quotient.size = 0;
    return true;
  }
  if (x.twos() < twos_) return false;
  if (odd_.size == 1) return divide_by_limb(x, quotient);
  if (x.size > kShort) {
    Integer rest;
    rest.assign_shifted(x, twos_);
    if (rest.size >= odd_.size) divide_with_remainder(rest, odd_, quotient);
    return rest.size == 0;
  }
  bool exact = false;
  // Each digit clears one limb. The division is exact if nothing is left, and nothing was owed.
  with_limbs(x.size, [&](auto limbs) {
    u64 rest[kShort], divisor[kShort], spilled = 0;
    for (int i = 0; i < limbs; ++i) rest[i] = x.window(twos_ + 64 * i);
    const int digits = limbs - odd_.size + 1;
    for (int i = 0; i < limbs; ++i) divisor[i] = i < odd_.size ? odd_.limb[i] : 0;
    int size = 0;
    for (int at = 0; at < limbs; ++at) {
      if (at >= digits) {
        spilled |= rest[at];
        continue;
      }
      const u64 digit = quotient.limb[at] = rest[at] * inverse_;
      spilled |= subtract_scaled(rest + at, divisor, limbs - at, digit);
      size = digit ? at + 1 : size;
    }
    quotient.size = size;
    exact = !spilled;
  });
  return exact;
}

}  // namespace zlrs
