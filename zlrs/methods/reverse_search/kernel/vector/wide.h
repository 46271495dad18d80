// Wide integers behind a floating-point filter.
//
// The lanes are shadows: doubles within a relative 2^-20 of the entries, so with exact signs. A
// pivot updates only the shadows, with a running bound on each one's error. A column is computed
// exactly, from its ancestors, when it is pivoted on or printed, when it must settle a near tie,
// or when a shadow's bound grows too large. Most columns of most nodes never are.
#pragma once

#include "digits.h"
#include "filtered.h"
#include "shape.h"

template <int kHeight>
class Wide : public Filtered<Wide<kHeight>> {
  using Filtered<Wide>::kShadowError;
  static constexpr double kRounding = 0x1p-47;  // covers all the roundings in one term

 public:
  using Layout = Shape<double, kHeight>;
  using S = Simd<double>;
  using V = typename S::V;
  static constexpr Tier kTier = kWide;

  struct Frame;
  struct Column : Layout::Cells {
    typename Layout::Lanes error;  // bounds each shadow's absolute error, if not `known`
    double largest = 0;
    Divisor* scale = nullptr;
    Digits<Layout> exact;
    bool known = false;
    Column* source = nullptr;  // the column that the pivot of `frame` made this from
    Frame* frame = nullptr;
  };
  struct Frame {
    Divisor det;
    double largest = 0;
    Column* left = nullptr;  // the column of the variable that left the basis, known exactly
    int slot = 0;
  };

  static std::size_t bytes_per_entry(const Problem&) { return 160; }

  Wide(const Problem& problem, const Layout& shape) : problem_(problem), shape_(shape) {}

  void allocate(Column& column) const {
    column.allocate(shape_);
    column.error.allocate(shape_.height());
  }
  void relabel(int, u32) {}

  bool load_root(Frame& frame, Column* columns) const {
    const int limbs = problem_.dictionary.limbs;
    Integer entry;
    entry.assign(problem_.det(), limbs);
    frame.det.assign(entry);
    const int bits = problem_.dictionary.bits();
    for (int j = 0; j <= problem_.dimension(); ++j) {
      Column& column = columns[j];
      column.exact.reshape(shape_, Digits<Layout>::digits_for(bits));
      for (int i = 0; i < problem_.slots(); ++i) {
        entry.assign(problem_.entry(i, j), limbs);
        column.exact.set(i, entry);
        column.value[i] = approximate(entry);
      }
      column.scale = &frame.det;
      now_known(column);
      frame.largest = std::max(frame.largest, column.largest);
    }
    return true;
  }

  class Pivot {
   public:
    // With `eager`, the new dictionary does not refer to the old one.
    Pivot(Wide& owner, Frame& from, Frame& to, Column& entering, int slot, u32, Column& out,
          bool eager)
        : owner_(owner), from_(from), to_(to), out_(out), slot_(slot), eager_(eager) {
      const Layout& shape = owner.shape_;
      owner.compute(entering);
      const bool negated = entering.value[slot] < 0;
      Integer det = from.det.value(), p;
      det.negative = negated;
      if (compare_magnitudes(entering.scale->value(), det) == 0) {
        const double sign = negated ? -1 : 1;
        out.exact.assign(shape, entering.exact, sign, Digits<Layout>::digits_for(det.bits()));
        shape.each_vector([&](int at) { S::store(out.value + at, S::load(entering.value + at) * sign); });
      } else {
        const double growth = from.det.approximate() / entering.scale->approximate();
        const double largest = std::max(entering.largest * growth, from.det.approximate());
        if (!(fits_ = largest < Digits<Layout>::limit_for(*entering.scale))) return;
        out.exact.eliminate(shape, det, entering.exact, Integer(), entering.exact, -1, *entering.scale,
                            largest, out.value);
      }
      out.exact.get(slot, p);
      to.det.assign(p);
      out.exact.set(slot, det);
      out.value[slot] = negated ? -from.det.approximate() : from.det.approximate();
      out.scale = &to.det;
      owner.now_known(out);
      to.left = &out, to.slot = slot;
      to.largest = std::max(out.largest, to.det.approximate());
    }

    ZLRS_INLINE void update(Column& x, Column& out) {
      if (!fits_) return;
      const Layout shape = owner_.shape_;
      const double scale = x.scale->approximate(), q = x.value[slot_];
      const double alpha = to_.det.approximate() / scale, beta = -q / scale;
      const double beta_error = (x.error[slot_] + kRounding * std::abs(q)) / scale;
      V most = S::all(0), most_error = S::all(0);
      u64 doubtful = 0;
      shape.fill(out, [&](int at) ZLRS_INLINED {
        const V factor = S::select(Layout::only(slot_, at), S::all(0), S::all(alpha));
        const V old = S::load(x.value + at), y = S::load(out_.value + at);
        const V v = S::fma(old, factor, y * beta);
        const V old_error = S::fma(S::abs(old), S::all(kRounding), S::load(x.error + at));
        const V error = S::fma(old_error, factor, S::abs(y) * beta_error);
        S::store(out.error + at, error);
        // Half the allowance is spare, for the rounding of the bounds themselves.
        doubtful |= S::at_most(error, S::abs(v) * (kShadowError / 2)) ^ ((1u << S::kLanes) - 1);
        most = S::max_abs(most, v), most_error = S::max_abs(most_error, error);
        return v;
      });
      out.largest = Layout::largest(most + most_error);
      // An overflow shows in `most_error` or here, before it can turn into a NaN unseen.
      if (!(fits_ = out.largest < Digits<Layout>::limit_for(*x.scale) && x.largest * alpha < 0x1p1020 &&
                    out_.largest * std::abs(beta) < 0x1p1020)) {
        return;
      }
      out.scale = &to_.det, out.known = false, out.source = &x, out.frame = &to_;
      if (doubtful || eager_) owner_.compute(out);
      to_.largest = std::max(to_.largest, out.largest);
    }

    bool finish(bool shared) {
      if (shared) to_.largest = std::max(to_.largest, from_.largest);
      return fits_;
    }

   private:
    Wide& owner_;
    Frame &from_, &to_;
    Column& out_;
    const int slot_;
    const bool eager_;
    bool fits_ = true;
  };

  ZLRS_INLINE void get(Column& column, int slot, Integer& out) {
    compute(column);
    column.exact.get(slot, out);
  }

 private:
  ZLRS_INLINE void compute(Column& column) {
    if (!column.known) compute_with_ancestors(column);
  }

  void compute_with_ancestors(Column& wanted) {
    for (Column* column = &wanted; !column->known; column = column->source) chain_.push_back(column);
    for (Integer q; !chain_.empty(); chain_.pop_back()) {
      Column &column = *chain_.back(), &x = *column.source;
      const Frame& frame = *column.frame;
      x.exact.get(frame.slot, q);
      column.exact.eliminate(shape_, frame.det.value(), x.exact, q, frame.left->exact, frame.slot, *x.scale,
                             column.largest, column.value);
      now_known(column);
    }
  }

  // Fresh shadows are within 2^-50, which kRounding covers.
  void now_known(Column& column) const {
    column.known = true;
    column.largest = shape_.refresh(column);
    shape_.each_vector([&](int at) { S::store(column.error + at, S::all(0)); });
  }

  const Problem& problem_;
  const Layout shape_;
  std::vector<Column*> chain_;
};
