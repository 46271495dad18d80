// Wide integers for dictionaries with many rows.
//
// Only the basis inverse is kept exactly: each column's entries in the constant 1 and in the
// root's cobasic slacks. Any other entry is a row of the root's dictionary times that, over the
// root's determinant. The shadows come from that product in doubles, and an entry is computed
// exactly only if its terms cancel too far.
#pragma once

#include "filtered.h"
#include "shape.h"

class Inverse : public Filtered<Inverse> {
 public:
  using Layout = Shape<double, 0>;
  using S = Simd<double>;
  using V = typename S::V;
  static constexpr Tier kTier = kInverse;

  struct Column : Layout::Cells {
    Divisor* scale = nullptr;
    ExactColumn exact;
    double exact_largest = 0;
  };
  struct Frame {
    Divisor det;
    double largest = 0;
  };

  static std::size_t bytes_per_entry(const Problem&) { return 16; }

  Inverse(const Problem& problem, const Layout& shape)
      : problem_(problem),
        shape_(shape),
        width_(problem.dimension() + 1),
        limbs_(problem.dictionary.limbs),
        row_of_slot_(problem.slots()),
        factors_(width_),
        peaks_(width_, 0x1p-1000) {
    Integer det;
    det.assign(problem.det(), limbs_);
    root_det_.assign(det);
    // Row 0 is the cost, and row k + 1 has the label k.
    const int rows = problem.slots() + problem.dimension();
    rows_.resize(std::size_t(rows) * width_ * limbs_);
    scaled_rows_.resize(std::size_t(rows) * width_);
    for (int i = 0; i < rows; ++i) {
      for (int j = 0; j < width_; ++j) {
        if (i >= problem.slots() && j != i - problem.basic()) continue;
        const u64* entry = i < problem.slots() ? problem.entry(i, j) : problem.det();
        std::copy_n(entry, limbs_, &rows_[(std::size_t(i) * width_ + j) * limbs_]);
        scaled_rows_[std::size_t(i) * width_ + j] = approximate(entry, limbs_) / root_det_.approximate();
      }
    }
    for (std::size_t at = 0; at < scaled_rows_.size(); ++at) {
      double& peak = peaks_[at % width_];
      peak = std::max(peak, std::abs(scaled_rows_[at]));
    }
    norms_.resize(rows);
    for (std::size_t at = 0; at < scaled_rows_.size(); ++at) {
      // The floor keeps a tiny share from underflowing to nothing.
      const double share = std::max(std::abs(scaled_rows_[at]) / peaks_[at % width_], 0x1p-500);
      norms_[at / width_] += share;
    }
    by_slot_.allocate(std::size_t(shape.height()) * width_);
    norm_of_slot_.allocate(shape.height()), doubtful_.allocate(shape.words());
    for (int slot = 0; slot < problem.slots(); ++slot) place(slot, slot);
  }

  void allocate(Column& column) const { column.allocate(shape_); }
  void relabel(int slot, u32 label) { place(slot, int(label) + 1); }

  bool load_root(Frame& frame, Column* columns) {
    frame.det.assign(root_det_.value());
    for (int j = 0; j < width_; ++j) {
      columns[j].exact.reshape(width_, limbs_);
      for (int t = 0; t < width_; ++t) {
        columns[j].exact.set(t, t == j ? root_det_.value() : Integer());
        factors_[t] = t == j ? root_det_.approximate() : 0;
      }
      if (!cast_shadow(columns[j], frame)) return false;
    }
    return true;
  }

  class Pivot {
   public:
    // The slot already has its new label; `leaving` is the one that it had.
    Pivot(Inverse& owner, Frame& from, Frame& to, Column& entering, int slot, u32 leaving,
          Column& out, bool)
        : owner_(owner), from_(from), to_(to), out_(out), slot_(slot), row_(int(leaving) + 1) {
      const double growth = from.det.approximate() / entering.scale->approximate();
      const double p_size = std::abs(entering.value[slot]) * growth;
      const double largest = entering.exact_largest * growth;
      if (!(fits_ = largest < kEntryLimit && p_size < kEntryLimit)) return;
      Integer det = from.det.value(), p;
      det.negative = entering.value[slot] < 0;
      out.exact.eliminate(det, entering.exact, Integer(), entering.exact, *entering.scale,
                          largest, owner.factors_.data());
      owner.entry(out, row_, p_size, p);
      to.det.assign(p);
      to.largest = 0;
      fits_ = owner.cast_shadow(out, to);
    }

    void update(Column& x, Column& out) {
      if (!fits_) return;
      const double scale = x.scale->approximate(), q_size = std::abs(x.value[slot_]);
      const double largest =
          to_.det.approximate() / scale * x.exact_largest + q_size / scale * out_.exact_largest;
      if (!(fits_ = largest < kEntryLimit)) return;
      Integer q;
      owner_.entry(x, row_, q_size, q);
      out.exact.eliminate(to_.det.value(), x.exact, q, out_.exact, *x.scale, largest,
                          owner_.factors_.data());
      fits_ = owner_.cast_shadow(out, to_);
    }

    bool finish(bool shared) {
      if (shared) to_.largest = std::max(to_.largest, from_.largest);
      return fits_;
    }

   private:
    Inverse& owner_;
    Frame &from_, &to_;
    Column& out_;
    const int slot_, row_;
    bool fits_;
  };

  void get(const Column& column, int slot, Integer& out) {
    const int row = row_of_slot_[slot];
    if (row >= problem_.slots()) return column.exact.get(row - problem_.basic(), out);
    entry(column, row, std::abs(column.value[slot]), out);
  }

 private:
  static constexpr int kGroup = Layout::kGroup;

  void place(int slot, int row) {
    row_of_slot_[slot] = row, norm_of_slot_[slot] = norms_[row];
    double* lane = by_slot_ + (slot / kGroup * kGroup * std::size_t(width_) + slot % kGroup);
    for (int t = 0; t < width_; ++t) lane[t * kGroup] = scaled_rows_[std::size_t(row) * width_ + t];
  }

  void entry(const Column& column, int row, double largest, Integer& out) {
    column.exact.dot(&rows_[std::size_t(row) * width_ * limbs_], limbs_, root_det_, largest, out);
  }

  // `factors_` approximates the column's exact part. Returns whether the entries are in range.
  bool cast_shadow(Column& column, Frame& frame) {
    column.scale = &frame.det;
    column.exact_largest = 0;
    double reach = 0;  // times a row's norm, this bounds the total size of its terms
    terms_.clear();
    for (int t = 0; t < width_; ++t) {
      if (factors_[t] != 0) terms_.push_back({factors_[t], t * kGroup});
      column.exact_largest = std::max(column.exact_largest, std::abs(factors_[t]));
      reach = std::max(reach, std::abs(factors_[t]) * peaks_[t]);
    }
    if (!(reach * width_ < kEntryLimit)) return false;
    for (int at = 0; at < shape_.height(); at += kGroup) {
      const double* rows = by_slot_ + std::size_t(at) * width_;
      V sums[4] = {};
      for (const Term& term : terms_) {
        for (int i = 0; i < 4; ++i) {
          sums[i] = S::fma(S::load(rows + term.offset + i * S::kLanes), S::all(term.factor), sums[i]);
        }
      }
      for (int i = 0; i < 4; ++i) S::store(column.value + at + i * S::kLanes, sums[i]);
    }
    frame.largest = std::max({frame.largest, shape_.refresh(column), frame.det.approximate()});
    const double least_sure = reach * relative_error() * (2 / kShadowError);
    shape_.gather(doubtful_, [&](int at) ZLRS_INLINED {
      return S::less(S::abs(S::load(column.value + at)), S::load(norm_of_slot_ + at) * least_sure);
    });
    shape_.each_row(doubtful_, [&](int slot) { settle(column, slot); });
    return true;
  }

  // With u = 2^-53, each term is within 26 u, and each addition costs u of the terms' total size.
  double relative_error() const { return (width_ + 32) * 0x1p-53; }

  void settle(Column& column, int slot) {
    const double* row = &scaled_rows_[std::size_t(row_of_slot_[slot]) * width_];
    double &value = column.value[slot], error = 0;
    for (int t = 0; t < width_; ++t) error += std::abs(row[t] * factors_[t]);
    error *= relative_error();
    if (error <= std::abs(value) * (kShadowError / 2)) return;
    if (error < 0.25) {
      value = std::nearbyint(value);
    } else {
      Integer exact;
      entry(column, row_of_slot_[slot], std::abs(value) + error, exact);
      value = approximate(exact);
    }
    Layout::set_sign(column, slot, value);
  }

  struct Term {
    double factor;
    int offset;
  };

  const Problem& problem_;
  const Layout shape_;
  const int width_, limbs_;
  Divisor root_det_;
  std::vector<u64> rows_;
  std::vector<double> scaled_rows_;  // over the root's determinant
  std::vector<int> row_of_slot_;
  Array<double> by_slot_;  // `scaled_rows_` of the basic rows, a group of slots at a time
  Array<double> norm_of_slot_;
  Array<u64> doubtful_;
  std::vector<double> factors_;
  std::vector<double> peaks_;  // the largest magnitude in each column of `scaled_rows_`
  std::vector<double> norms_;  // of each row, with the columns scaled to their peaks
  std::vector<Term> terms_;
};
