#include "divisor.h"

namespace zlrs {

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

void Divisor::multiplier(const Integer& x, bool negative, int down, int up, u64* out, int count) {
  with_limbs(count, [&](auto limbs) {
    u64 value[kRoom<decltype(limbs)>], below = 0;
    for (int i = 0; i < limbs; ++i) {
      const u64 limb = x.window(down + 64 * i);
      value[i] = limb << up | below >> 1 >> (63 - up);
      below = limb;
    }
    negate_if(negative, value, limbs);
    divide_odd(value, limbs);
    for (int i = 0; i < limbs; ++i) out[i] = value[i];
  });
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

}  // namespace zlrs
