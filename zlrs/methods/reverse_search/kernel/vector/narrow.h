// Exact integers in floating-point lanes.
//
// Every arithmetic offers what this one does: columns whose lanes have exact signs and nearly
// exact values, a pivot that may refuse, and exact answers on request.
//
// A column's entries are minors of the dictionary in which it last changed, and `scale` is that
// dictionary's determinant. No test depends on a column's scale, so a column with a zero in the
// pivot row is shared with the parent, not computed.
#pragma once

#include "shape.h"

template <class T, int kHeight>
class Narrow {
  static constexpr bool kSingle = sizeof(T) == 4;

 public:
  using Layout = Shape<T, kHeight>;
  using S = Simd<T>;
  using V = typename S::V;
  using Number = i64;
  static constexpr Tier kTier = kSingle ? kFloats : kDoubles;
  static constexpr bool kLanesHoldValues = true;

  // A pivot is round(x * fl(p / scale) - y * fl(q / scale)). If the second term and the result are
  // below L, the first is below about 2 L. With unit roundoff u the error is then at most
  // u (2 * 2 L + 2 L + L), even without a fused multiply-add. That is 7/16, so the rounding is
  // exact. Both conditions are checked before the result is used.
  static constexpr T kLimit = kSingle ? 0x1p20 : 0x1p49;
  // A computed ratio is within 3 u of the truth, so the least is within this of the least computed.
  static constexpr T kTolerance = kSingle ? 0x1p-21 : 0x1p-50;
  // Unequal ratios of entries below M differ by a relative 1 / M^2: here, over twice the tolerance.
  static constexpr T kSeparated = kSingle ? 0x1p10 - 24 : 0x1p24;

  struct Column : Layout::Cells {
    T scale = 1;
  };
  struct Frame {
    T det = 1;
    bool separated = false;  // whether all entries are below kSeparated
  };

  static std::size_t bytes_per_entry(const Problem&) { return sizeof(T); }

  Narrow(const Problem& problem, const Layout& shape) : problem_(problem), shape_(shape) {}

  void allocate(Column& column) const { column.allocate(shape_); }
  void relabel(int, u32) {}

  bool load_root(Frame& frame, Column* columns) const {
    const int limbs = problem_.dictionary.limbs;
    // Labels are kept in lanes too.
    if (limbs > 1 || problem_.slots() + problem_.dimension() >= kLimit) return false;
    T largest = frame.det = T(i64(*problem_.det()));
    for (int j = 0; j <= problem_.dimension(); ++j) {
      for (int i = 0; i < problem_.slots(); ++i) columns[j].value[i] = T(i64(*problem_.entry(i, j)));
      columns[j].scale = frame.det;
      largest = std::max(largest, shape_.refresh(columns[j]));
    }
    frame.separated = largest < kSeparated;
    return largest < kLimit;
  }

  class Pivot {
   public:
    // Writes the column of the variable that leaves the basis, from that of the one that enters.
    ZLRS_INLINE Pivot(Narrow& owner, const Frame& from, Frame& to, Column& entering, int slot, u32,
                      Column& out, bool)
        : shape_(owner.shape_), from_(from), to_(to), left_(out), slot_(slot) {
      left_entry_ = entering.value[slot] < 0 ? -from.det : from.det;
      const T factor = left_entry_ / entering.scale;
      V most = S::all(from.det);
      shape_.fill(out, [&](int at) ZLRS_INLINED {
        const V v = S::round(S::load(entering.value + at) * factor);
        most = S::max_abs(most, v);
        return v;
      });
      left_most_ = most_ = most;
      p_ = out.scale = to.det = S::round(S::all(entering.value[slot] * factor))[0];
      // Until `finish`, this value makes `update` yield the pivot row's new entries too.
      out.value[slot] = p_ + left_entry_;
      Layout::set_sign(out, slot, left_entry_);
    }

    ZLRS_INLINE void update(const Column& x, Column& out) {
      const T alpha = p_ / x.scale, beta = -x.value[slot_] / x.scale;
      beta_largest_ = std::max(beta_largest_, std::abs(beta));
      const T *const values = x.value, *const y = left_.value;
      V most = S::all(0);
      shape_.fill(out, [&](int at) ZLRS_INLINED {
        const V v = S::round(S::fma(S::load(values + at), S::all(alpha), S::load(y + at) * beta));
        most = S::max_abs(most, v);
        return v;
      });
      most_ = S::max_abs(most_, most);
      out.scale = p_;
    }

    // Returns whether the pivot was exact.
    ZLRS_INLINE bool finish(bool shared) {
      left_.value[slot_] = left_entry_;
      to_.separated = (from_.separated | !shared) & !S::at_most(S::all(kSeparated), most_);
      return !S::at_most(S::all(kLimit), S::max_abs(most_, left_most_ * (2 * beta_largest_)));
    }

   private:
    const Layout shape_;
    const Frame& from_;
    Frame& to_;
    Column& left_;
    const int slot_;
    T p_, left_entry_, beta_largest_ = 0;
    V most_, left_most_;
  };

  // Whether ratios within the tolerance are equal.
  static bool near_means_equal(const Frame& frame) { return frame.separated; }

  // The sign of x[i] y[k] - x[k] y[i]. Rounding keeps order, so only equal products need care.
  ZLRS_INLINE static int cross_sign(const Column& x, const Column& y, int i, int k) {
    const double left = double(x.value[i]) * y.value[k], right = double(x.value[k]) * y.value[i];
    if (kSingle || left != right || std::abs(left) < 0x1p53) return sign_of(left - right);
    const i128 exact = i128(i64(x.value[i])) * i64(y.value[k]) - i128(i64(x.value[k])) * i64(y.value[i]);
    return (exact > 0) - (exact < 0);
  }

  static void get(const Column& column, int slot, i64& out) { out = i64(column.value[slot]); }
  static void get_scale(const Column& column, i64& out) { out = i64(column.scale); }

 private:
  const Problem& problem_;
  const Layout shape_;
};
