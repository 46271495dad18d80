#include "integer.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace zlrs {
namespace {

// x -= a * factor. Returns what is still to be taken from the next limb.
ZLRS_INLINE u64 subtract_scaled(u64* x, const u64* a, int count, u64 factor) {
  u64 borrow = 0;
  for (int i = 0; i < count; ++i) {
    const u128 product = u128(a[i]) * factor + borrow;
    borrow = u64(product >> 64) + __builtin_sub_overflow(x[i], u64(product), &x[i]);
  }
  return borrow;
}

u64 add_limbs(u64* x, const u64* a, int count) {
  u64 carry = 0;
  for (int i = 0; i < count; ++i) {
    const u128 sum = u128(x[i]) + a[i] + carry;
    x[i] = u64(sum);
    carry = u64(sum >> 64);
  }
  return carry;
}

// Returns the bits shifted out at the top.
u64 shift_up(u64* out, const u64* in, int count, int bits) {
  u64 carry = 0;
  for (int i = 0; i < count; ++i) {
    const u128 wide = u128(in[i]) << (bits & 63);
    out[i] = u64(wide) | carry;
    carry = u64(wide >> 64);
  }
  return carry;
}

// Returns the new length.
ZLRS_INLINE int shift_magnitude_down(u64* out, const u64* in, int count, int shift) {
  in += shift / 64;
  count -= shift / 64;
  const int bits = shift & 63;
  for (int i = 0; i < count - 1; ++i) out[i] = u64((u128(in[i + 1]) << 64 | in[i]) >> bits);
  out[count - 1] = in[count - 1] >> bits;
  return count - (out[count - 1] == 0);
}

// Lehmer's step: runs Euclid on the leading bits of a >= b, and applies those steps to the whole
// numbers. Any such matrix has determinant +-1 and keeps the gcd. The stopping rule, a remainder
// no smaller than its cofactor, keeps both results nonnegative. Returns whether it advanced.
bool lehmer_step(Integer& a, Integer& b) {
  const int from = a.bits() - 63;
  u64 x = a.window(from), y = b.window(from);
  u64 u0 = 1, v0 = 0, u1 = 0, v1 = 1;  // x = +-(u0 a - v0 b) and y = -+(u1 a - v1 b)
  int steps = 0;
  while (y) {
    const u64 quotient = x / y, rest = x % y;
    const u64 u2 = u0 + quotient * u1, v2 = v0 + quotient * v1;
    if (rest < v2) break;
    x = y, y = rest, u0 = u1, v0 = v1, u1 = u2, v1 = v2;
    ++steps;
  }
  if (steps == 0) return false;
  const i64 sign = steps % 2 ? -1 : 1;
  const i128 aa = sign * i64(u0), ab = -sign * i64(v0), ba = -sign * i64(u1), bb = sign * i64(v1);
  i128 first = 0, second = 0;  // the cofactors are below 2^32, so nothing overflows
  for (int i = 0; i < a.size; ++i) {
    const i128 limb_a = a.limb[i], limb_b = i < b.size ? b.limb[i] : 0;
    first += aa * limb_a + ab * limb_b;
    second += ba * limb_a + bb * limb_b;
    a.limb[i] = u64(first), b.limb[i] = u64(second);
    first >>= 64, second >>= 64;
  }
  b.size = a.size;
  a.trim(), b.trim();
  return true;
}

}  // namespace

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

void add_magnitude(Integer& sum, const Integer& term) {
  while (sum.size < term.size) sum.limb[sum.size++] = 0;
  u64 carry = add_limbs(sum.limb, term.limb, term.size);
  for (int i = term.size; i < sum.size && carry; ++i) carry = ++sum.limb[i] == 0;
  if (carry) sum.limb[sum.size++] = 1;
}

void multiply(const Integer& a, const Integer& b, Integer& product) {
  product.negative = a.negative != b.negative;
  product.size = a.size + b.size;
  std::fill_n(product.limb, a.size, 0);
  for (int j = 0; j < b.size; ++j) {
    u64 carry = 0;
    for (int i = 0; i < a.size; ++i) {
      const u128 sum = u128(a.limb[i]) * b.limb[j] + product.limb[i + j] + carry;
      product.limb[i + j] = u64(sum);
      carry = u64(sum >> 64);
    }
    product.limb[a.size + j] = carry;
  }
  product.trim();
}

int determinant_sign(const Integer& a, const Integer& b, const Integer& c, const Integer& d) {
  Integer left, right;
  multiply(a, b, left);
  multiply(c, d, right);
  if (left.sign() != right.sign()) return left.sign() < right.sign() ? -1 : 1;
  return left.sign() * compare_magnitudes(left, right);
}

// Schoolbook division. With a normalised modulus, each guessed digit is at most 2 too large.
void reduce(Integer& x, const Integer& modulus) {
  const int count = modulus.size;
  if (x.size < count) return;
  const int shift = __builtin_clzll(modulus.limb[count - 1]);
  u64 divisor[Integer::kCapacity];
  shift_up(divisor, modulus.limb, count, shift);
  x.limb[x.size] = shift_up(x.limb, x.limb, x.size, shift);
  const u64 leading = divisor[count - 1];
  for (int at = x.size - count; at >= 0; --at) {
    u64* part = x.limb + at;
    const u64 digit =
        part[count] >= leading ? ~u64(0) : u64((u128(part[count]) << 64 | part[count - 1]) / leading);
    part[count] -= subtract_scaled(part, divisor, count, digit);
    while (part[count]) part[count] += add_limbs(part, divisor, count);
  }
  x.size = shift_magnitude_down(x.limb, x.limb, count, shift);
  x.trim();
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

void gcd(Integer a, Integer b, Integer& result) {
  Integer *larger = &a, *smaller = &b;
  while (true) {
    if (compare_magnitudes(*larger, *smaller) < 0) std::swap(larger, smaller);
    if (smaller->size == 0) break;
    if (larger->size == 1) {
      larger->limb[0] = gcd(larger->limb[0], smaller->limb[0]);
      break;
    }
    if (!lehmer_step(*larger, *smaller)) reduce(*larger, *smaller);
  }
  result = *larger;
  result.negative = false;
}

void Divider::reset(const Integer& divisor) {
  if (divisor.size == 0) throw std::invalid_argument("the task is not a dictionary");
  twos_ = divisor.twos();
  odd_.size = shift_magnitude_down(odd_.limb, divisor.limb, divisor.size, twos_);
  inverse_ = inverse_of_odd(odd_.limb[0]);
}

bool Divider::divide(const Integer& x, Integer& quotient) const {
  quotient.negative = x.negative;
  if (x.size == 0) {
    quotient.size = 0;
    return true;
  }
  if (x.twos() < twos_) return false;
  bool exact = false;
  // Each digit clears one limb. The division is exact if nothing is left, and nothing was owed.
  with_limbs(x.size, [&](auto limbs) {
    u64 rest[Integer::kCapacity], divisor[Integer::kCapacity], spilled = 0;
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
