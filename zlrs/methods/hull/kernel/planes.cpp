#include "planes.h"

#include "native/rows.h"

namespace zlrs {

// sum = a * b - sum
static void alternate(Integer& sum, const Integer& a, const Integer& b) {
  Integer term;
  multiply(a, b, term);
  sum.negative = !sum.negative;
  add(sum, term);
}

namespace hull {
namespace {

// A number modulo 2^(64 kLimbs). Only a result has to fit.
template <int kLimbs>
struct Wrapped {
  static constexpr std::integral_constant<int, kLimbs> kCount{};
  u64 limb[kLimbs];
};

template <int kLimbs>
ZLRS_INLINE void alternate(Wrapped<kLimbs>& sum, const Wrapped<kLimbs>& a, const Wrapped<kLimbs>& b) {
  negate_if(true, sum.limb, sum.kCount);
#pragma GCC unroll 8
  for (int i = 0; i < kLimbs; ++i) add_scaled(sum.limb + i, a.limb, b.limb[i], kLimbs - i);
}

template <int kLimbs>
void load(Wrapped<kLimbs>& x, Whole row, int j) {
  resize(x.limb, x.kCount, row.entry(j), row.limbs());
}
void load(Integer& x, Whole row, int j) { x.assign(row.entry(j), row.limbs()); }

template <int kLimbs>
void store(const Wrapped<kLimbs>& x, Integer& out) {
  out.assign(x.limb, x.kCount);
}
void store(const Integer& x, Integer& out) { out = x; }

// Calls `body` with a zero of the shortest type that holds numbers below 2^bits.
template <class Body>
void with_number(int bits, Body body) {
  switch (limbs_for(bits)) {
    case 1: return body(Wrapped<1>{});
    case 2: return body(Wrapped<2>{});
    case 3: return body(Wrapped<3>{});
    case 4: return body(Wrapped<4>{});
    case 5: return body(Wrapped<5>{});
    case 6: return body(Wrapped<6>{});
    default: return body(Integer());
  }
}

}  // namespace

void ExactPlanes::normal(const u32* corners, Integer* out) {
  // A minor has (width - 1)! terms, each the product of one entry from every row.
  int bits = 0;
  u64 terms = 1;
  for (int k = 0; k < width_ - 1; ++k) bits += generators_.exact(corners[k]).bits(), terms *= k + 1;
  with_number(bits + bit_length(terms - 1), [&](auto zero) {
    static thread_local std::vector<decltype(zero)> room(kMostWidth * kMostWidth + (1 << kMostWidth));
    auto *const rows = room.data(), *const minors = rows + kMostWidth * kMostWidth;
    const int width = width_;
    for (int k = 0; k < width - 1; ++k) {
      const Whole row = generators_.exact(corners[k]);
      for (int j = 0; j < width; ++j) load(rows[k * width + j], row, j);
    }
    for (unsigned set = 1; set < (1u << width) - 1; ++set) expand(set, rows, width, minors);
    for (int j = 0; j < width; ++j) store(minors[without_column(j, width)], out[j]), out[j].negative ^= j & 1;
  });
}

int ExactPlanes::side(const u32* corners, u32 point) {
  u32 hash = 0;
  for (int k = 0; k < width_ - 1; ++k) hash = (hash + corners[k]) * 0x9e3779b1u;
  Known& known = known_[(hash >> 16) % known_.size()];
  if (known.normal.empty() || !std::equal(corners, corners + width_ - 1, known.corners.begin())) {
    normal(corners, scratch_.data());
    // The dot product below alternates its signs.
    for (int j = 0; j < width_; ++j) scratch_[j].negative ^= (width_ - 1 - j) & 1;
    const int bits = most_bits(scratch_.data(), width_);
    known.normal.resize(Whole::words_for(bits, width_));
    Whole::write(scratch_.data(), width_, bits, known.normal.data());
    std::copy_n(corners, width_ - 1, known.corners.begin());
  }
  const Whole form(known.normal.data()), row = generators_.exact(point);
  with_number(form.bits() + row.bits() + bit_length(u64(width_)), [&](auto sum) {
    auto a = sum, b = sum;
    for (int j = 0; j < width_; ++j) load(a, form, j), load(b, row, j), alternate(sum, a, b);
    store(sum, scratch_[0]);
  });
  return scratch_[0].sign();
}

}  // namespace hull
}  // namespace zlrs
