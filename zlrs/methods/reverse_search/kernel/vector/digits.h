// A wide exact column in vector lanes: each entry is a sum of digits times powers of 2^24, with the
// digits held in doubles and at most 2^23 in magnitude. A product of two digits is at most 2^46, so
// a sum of fewer than 128 of them, and a carry, is exact.
#pragma once

template <class Layout>
class Digits {
  using S = Simd<double>;
  using V = typename S::V;
  static constexpr int kBits = 24, kMostDigits = 63;
  static constexpr double kBase = 0x1p24;

 public:
  // The bound on quotients by this divisor under which `eliminate` stays within kMostDigits.
  static double limit_for(const Divisor& det) {
    constexpr int kRoom = (kMostDigits - 2) * kBits;
    return det.twos() <= kRoom - kEntryBits ? kEntryLimit : std::ldexp(1, kRoom - det.twos());
  }
  static int digits_for(int bits) { return (bits + 1) / kBits + 1; }

  // The entries are undefined afterwards.
  void reshape(const Layout& shape, int count) {
    count_ = count, height_ = shape.height();
    if (count > capacity_) planes_.allocate(std::size_t(capacity_ = count + 1) * height_);
  }

  void get(int slot, Integer& out) const {
    u64 limbs[kMaxLimbs];
    const double* digit = planes_ + slot;
    i128 pending = 0;
    int used = 0, shift = 0;
    for (int k = 0; k < count_; k += 2, digit += 2 * height_) {
      const double pair = k + 1 < count_ ? digit[0] + digit[height_] * kBase : digit[0];
      pending += i128(u128(i64(pair)) << (shift & 63));
      if ((shift += 2 * kBits) >= 64) limbs[used++] = u64(pending), pending >>= 64, shift -= 64;
    }
    limbs[used++] = u64(pending);
    out.assign_any(limbs, used);
  }

  void set(int slot, const Integer& value) {
    u64 limbs[kMaxLimbs];
    value.write(limbs, limbs_of(count_));
    split(limbs, count_, planes_ + slot, height_);
  }

  // This becomes sign * x, in at least `least` digits.
  void assign(const Layout& shape, const Digits& x, double sign, int least) {
    reshape(shape, std::max(x.count_, least));
    const int have = x.count_ * shape.height(), all = count_ * shape.height();
    for (int at = 0; at < all; at += S::kLanes) {
      S::store(planes_ + at, at < have ? S::load(x.planes_ + at) * sign : S::all(0));
    }
  }

  // This becomes (p x - q y) / det, with x taken as zero in the row `blank`. No result may pass
  // twice `largest`. Their approximations, within a relative 2^-50, go to `shadow`.
  void eliminate(const Layout& shape, const Integer& p, const Digits& x, const Integer& q,
                 const Digits& y, int blank, Divisor& det, double largest, double* shadow) {
    const int shared = det.twos_shared_with(p, q), twos = det.twos() - shared;
    const int skipped = (twos + kBits - 1) / kBits;
    reshape(shape, digits_for(bits_above(largest)));
    const int count = skipped + count_;
    if (count > kMostDigits) throw std::invalid_argument("the task is not a dictionary");

    // Scaled so that the rest of the division by 2^twos is to drop whole digits.
    double alpha[kMostDigits], beta[kMostDigits];
    u64 limbs[kMaxLimbs];
    det.multiplier(p, p.negative, shared, skipped * kBits - twos, limbs, limbs_of(count));
    split(limbs, count, alpha, 1);
    det.multiplier(q, !q.negative, shared, skipped * kBits - twos, limbs, limbs_of(count));
    split(limbs, count, beta, 1);

    constexpr int kAtOnce = Layout::kGroup / S::kLanes;
    const int height = shape.height();
    for (int at = 0; at < height; at += Layout::kGroup) {
      V carry[kAtOnce] = {}, total[kAtOnce] = {};
      double weight = 1;
      for (int k = 0; k < count; ++k) {
        V left[kAtOnce] = {}, right[kAtOnce] = {};
        add_terms(left, x, at, height, alpha, k), add_terms(right, y, at, height, beta, k);
        for (int i = 0; i < kAtOnce; ++i) {
          const int lane = at + i * S::kLanes;
          const V sum = S::select(Layout::only(blank, lane), S::all(0), left[i]) + right[i] + carry[i];
          carry[i] = S::round(sum * (1 / kBase));
          if (k < skipped) continue;
          const V digit = S::fma(carry[i], S::all(-kBase), sum);
          S::store(planes_ + (k - skipped) * height + lane, digit);
          total[i] = S::fma(digit, S::all(weight), total[i]);
        }
        if (k >= skipped) weight *= kBase;
      }
      for (int i = 0; i < kAtOnce; ++i) S::store(shadow + at + i * S::kLanes, total[i]);
    }
  }

 private:
  static int limbs_of(int digits) { return digits * kBits / 64 + 1; }

  // Adds the products that land on digit k.
  template <int kAtOnce>
  ZLRS_INLINE static void add_terms(V (&sums)[kAtOnce], const Digits& x, int at, int height,
                                    const double* factor, int k) {
    const double* plane = x.planes_ + at;
    for (int j = 0, last = std::min(k + 1, x.count_); j < last; ++j, plane += height) {
      const V scale = S::all(factor[k - j]);
      for (int i = 0; i < kAtOnce; ++i) sums[i] = S::fma(S::load(plane + i * S::kLanes), scale, sums[i]);
    }
  }

  // The low `count` digits of a two's complement number.
  ZLRS_INLINE static void split(const u64* limbs, int count, double* out, int stride) {
    const char* bytes = reinterpret_cast<const char*>(limbs);
    int carry = 0;
    for (int k = 0; k < count; ++k) {
      u32 word;
      std::memcpy(&word, bytes + 3 * k, sizeof word);
      const int digit = int(word << 8) >> 8;
      out[k * stride] = digit + carry;
      carry = digit < 0;
    }
  }

  Array<double> planes_;  // the lowest digit of every row, then the next
  int count_ = 0, capacity_ = 0, height_ = 0;
};
