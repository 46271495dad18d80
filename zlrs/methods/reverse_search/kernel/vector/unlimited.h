// Integers of any width.
//
// The lanes hold only signs. Each entry has a shadow with an exponent of its own and a running
// bound on its error. The entry itself is computed, by GMP and from its ancestors, when it is a
// pivot or is printed, when it must settle a near tie, or when that bound grows too large.
#pragma once

#include "shape.h"

class Unlimited {
  static constexpr double kShadowError = 0x1p-20;
  static constexpr double kRounding = 0x1p-47;  // covers all the roundings in one term

  // mantissa * 2^exponent, within `error` times itself. Only zero has a mantissa of zero.
  struct Shadow {
    double mantissa = 0, error = 0;
    i64 exponent = 0;

    static Shadow of(const Integer& x) {
      const int dropped = std::max(x.bits() - 63, 0);
      return Shadow{double(i64(x.window(dropped))) * x.sign(), 0x1p-52, dropped}.normal();
    }
    Shadow normal() const {
      int shift;
      const double fraction = std::frexp(mantissa, &shift);
      return {fraction, error, exponent + shift};
    }
    Shadow operator-() const { return {-mantissa, error, exponent}; }
    Shadow operator*(const Shadow& x) const {
      return {mantissa * x.mantissa, error + x.error + kRounding, exponent + x.exponent};
    }
    Shadow operator/(const Shadow& x) const {
      return {mantissa / x.mantissa, error + x.error + kRounding, exponent - x.exponent};
    }
    // Both mantissas are within a factor of 8 of 1, so kRounding covers a term that is far smaller.
    // If the terms cancel, the error is infinite.
    Shadow operator+(const Shadow& x) const {
      if (x.mantissa == 0 || (mantissa != 0 && exponent - x.exponent > 60)) return *this;
      if (mantissa == 0 || x.exponent - exponent > 60) return x;
      const i64 least = std::min(exponent, x.exponent);
      const double a = mantissa * double(i64(1) << (exponent - least));
      const double b = x.mantissa * double(i64(1) << (x.exponent - least));
      return {a + b, (std::abs(a) * error + std::abs(b) * x.error) / std::abs(a + b), least};
    }
    // Half the allowance is spare, for products of errors and the rounding of the bounds.
    bool is_sure() const { return error <= kShadowError / 2; }
  };

  struct Entry {
    Shadow shadow;
    bool known = true;
    Integer exact;
  };

 public:
  using Layout = Shape<double, 0>;
  using Number = Integer;
  static constexpr Tier kTier = kUnlimited;
  static constexpr bool kLanesHoldValues = false;

  struct Frame;
  struct Column : Layout::Cells {
    std::vector<Entry> entries;
    Frame* frame = nullptr;    // whose determinant is this column's scale
    Column* source = nullptr;  // the column that the pivot of `frame` made this from
  };
  struct Frame {
    Entry det;
    Integer factor;  // the parent's determinant, with the pivot's sign
    double largest = 0;
    Column* left = nullptr;  // the column of the variable that left the basis
    int slot = 0;
  };

  static std::size_t bytes_per_entry(const Problem& problem) {
    return sizeof(Entry) + 16 * std::size_t(problem.dictionary.limbs);
  }

  Unlimited(const Problem& problem, const Layout& shape) : problem_(problem), shape_(shape) {}

  void allocate(Column& column) const {
    column.allocate(shape_);
    column.entries.resize(problem_.slots());
  }
  void relabel(int, u32) {}

  bool load_root(Frame& frame, Column* columns) const {
    const auto load = [&](Entry& entry, const u64* limbs) {
      entry.exact.assign(limbs, problem_.dictionary.limbs);
      now_known(entry);
    };
    load(frame.det, problem_.det());
    for (int j = 0; j <= problem_.dimension(); ++j) {
      for (int i = 0; i < problem_.slots(); ++i) load(columns[j].entries[i], problem_.entry(i, j));
      columns[j].frame = &frame;
      take_signs(columns[j]);
    }
    return true;
  }

  class Pivot {
   public:
    Pivot(Unlimited& owner, Frame& from, Frame& to, Column& entering, int slot, u32, Column& out, bool)
        : owner_(owner), from_(from), to_(to) {
      to.factor = from.det.exact;
      to.factor.negative = entering.value[slot] < 0;
      to.left = &out, to.slot = slot, to.largest = 0;
      owner.rescale(entering, slot, to.factor, to.det.exact);
      now_known(to.det);
      out.entries[slot].exact = to.factor;
      now_known(out.entries[slot]);
      const Shadow growth = out.entries[slot].shadow / entering.frame->det.shadow;
      fill(out, entering, slot, [&](int i) { return entering.entries[i].shadow * growth; });
    }

    void update(Column& x, Column& out) {
      const Shadow scale = x.frame->det.shadow, alpha = to_.det.shadow / scale;
      const Shadow beta = -x.entries[to_.slot].shadow / scale;
      fill(out, x, -1, [&](int i) {
        const Shadow term = to_.left->entries[i].shadow * beta;
        return i == to_.slot ? term : x.entries[i].shadow * alpha + term;
      });
    }

    bool finish(bool shared) {
      if (shared) to_.largest = std::max(to_.largest, from_.largest);
      return true;
    }

   private:
    template <class Estimate>
    void fill(Column& out, Column& source, int skipped, Estimate estimate) {
      out.frame = &to_, out.source = &source;
      for (int i = 0; i < owner_.problem_.slots(); ++i) {
        if (i == skipped) continue;
        Entry& entry = out.entries[i];
        entry.shadow = estimate(i).normal(), entry.known = false;
        if (!entry.shadow.is_sure()) owner_.exact(out, i);
      }
      owner_.take_signs(out);
    }

    Unlimited& owner_;
    Frame &from_, &to_;
  };

  // The sign of x[i] y[k] - x[k] y[i].
  int cross_sign(Column& x, Column& y, int i, int k) {
    const Shadow difference = x.entries[i].shadow * y.entries[k].shadow +
                              -(x.entries[k].shadow * y.entries[i].shadow);
    if (difference.error < 0.5) return sign_of(difference.mantissa);
    return determinant_sign(exact(x, i), exact(y, k), exact(x, k), exact(y, i));
  }

  void get(Column& column, int slot, Integer& out) { out = exact(column, slot); }
  static void get_scale(const Column& column, Integer& out) { out = column.frame->det.exact; }

 private:
  static void now_known(Entry& entry) { entry.known = true, entry.shadow = Shadow::of(entry.exact); }

  void take_signs(Column& column) const {
    i64 exponent = column.frame->det.shadow.exponent;
    for (int i = 0; i < problem_.slots(); ++i) {
      const Shadow& shadow = column.entries[i].shadow;
      column.value[i] = sign_of(shadow.mantissa);
      if (shadow.mantissa != 0) exponent = std::max(exponent, shadow.exponent);
    }
    shape_.refresh(column);
    double& largest = column.frame->largest;
    largest = std::max(largest, std::ldexp(1, int(std::min<i64>(exponent, kEntryBits))));
  }

  // The recursion is no deeper than the path.
  const Integer& exact(Column& column, int slot) {
    Entry& entry = column.entries[slot];
    if (entry.known) return entry.exact;
    Frame& frame = *column.frame;
    Column& x = *column.source;
    if (entry.shadow.mantissa == 0 && entry.shadow.is_sure()) {
      entry.exact.assign(0);
    } else if (&column == frame.left) {
      rescale(x, slot, frame.factor, entry.exact);
    } else {
      const Integer &q = exact(x, frame.slot), &y = exact(*frame.left, slot), &old = exact(x, slot);
      multiply(q, y, sum_);
      sum_.negative = !sum_.negative;
      if (slot != frame.slot) multiply(frame.det.exact, old, term_), add(sum_, term_);
      divide_exactly(sum_, x.frame->det.exact, entry.exact);
    }
    now_known(entry);
    return entry.exact;
  }

  // An entry of a column, times `factor` over the column's scale.
  void rescale(Column& column, int slot, const Integer& factor, Integer& out) {
    const Integer &entry = exact(column, slot), &scale = column.frame->det.exact;
    if (compare_magnitudes(factor, scale) == 0) {
      out = entry;
      out.negative ^= factor.negative;
    } else {
      multiply(entry, factor, term_), divide_exactly(term_, scale, out);
    }
  }

  const Problem& problem_;
  const Layout shape_;
  Integer sum_, term_;
};
