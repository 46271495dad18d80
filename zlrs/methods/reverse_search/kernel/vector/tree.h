// The reverse search tree of node.py, on bit sets and vectors.
#pragma once

#include "path.h"

template <class Arithmetic>
class Tree {
  using Layout = typename Arithmetic::Layout;
  using Column = typename Arithmetic::Column;
  using Level = typename Path<Arithmetic>::Level;
  using Lane = typename Layout::Lane;
  using S = typename Layout::S;
  using V = typename S::V;

 public:
  explicit Tree(Path<Arithmetic>& path)
      : path_(path), shape_(path.shape), falling_(path.dimension + 1) {
    for (auto* rows : {&rows_, &tight_, &allowed_, &tied_}) rows->allocate(shape_.padded_words());
    for (auto* lanes : {&over_constants_, &over_entering_, &ratios_}) lanes->allocate(shape_.height());
    for (int slot = 1; slot < path.problem.slots(); ++slot) rows_[slot / 64] |= u64(1) << slot % 64;
  }

  // The basic rows whose slack is zero at the last node surveyed.
  const u64* tight() const { return tight_; }

  bool is_feasible(const Level& level) const {
    return !meets(level.columns[0]->negative, rows_);
  }

  // The first look at a node. Returns whether it is the one basis of its vertex that prints it.
  //
  // Also finds the rows that may leave at all. After a pivot on row r, every column with a smaller
  // label must have no positive cost. One that has now needs a positive entry in r, and one with
  // zero cost needs no negative entry. That rules out most ratio tests before they start.
  ZLRS_INLINE bool survey(const Level& level) {
    const int words = shape_.padded_words(), count = path_.dimension;
    int* const falling = falling_.data();
    u64 repeated = 0;
    for (int b = 0; b < shape_.blocks(); ++b) {
      Bits barred{}, movable{};
      int found = 0;
      for (int k = 1; k <= count; ++k) {
        const Column& column = *level.columns[k];
        const Bits above = block(level.above + k * words, b);
        const Bits negative = block(column.negative, b), positive = block(column.positive, b);
        const u64 falls = column.negative[0] & 1, rises = column.positive[0] & 1;
        barred |= above & (falls - 1) & (negative | (-rises & ~positive));
        movable |= above & (negative | positive);
        if (b == 0) falling[found] = k, found += int(falls);
      }
      if (b == 0) falling_count_ = found;
      const Bits tight = block(rows_, b) & ~block(level.columns[0]->positive, b);
      Layout::put(tight_, b, tight), Layout::put(allowed_, b, block(rows_, b) & ~barred);
      repeated |= nonzero_words(movable & tight);
    }
    return !repeated;
  }

  ZLRS_INLINE void find_children(Level& level) {
    // A tight row with a negative entry has the least ratio. This loop does not branch.
    int* const columns = falling_.data();
    int hopeful = 0, found = 0;
    for (int f = 0; f < falling_count_; ++f) {
      const u64* negative = level.columns[columns[f]]->negative;
      Bits stalled{}, allowed{}, both{};
      for (int b = 0; b < shape_.blocks(); ++b) {
        stalled |= block(negative, b) & block(tight_, b);
        allowed |= block(negative, b) & block(allowed_, b);
        both |= block(negative, b) & block(tight_, b) & block(allowed_, b);
      }
      columns[hopeful] = columns[f];
      hopeful += any(both) | (any(allowed) & !any(stalled));
    }
    have_constants_ = false;
    for (int h = 0; h < hopeful; ++h) {
      const int s = columns[h], slot = leaving(level, s);
      if (slot && is_reverse(level, slot, s)) level.children[found++] = {slot, s};
    }
    level.child_count = found;
    if (path_.problem.unbounded) add_rays(level);
  }

  // Whether this column is an edge without an end, and the one such edge that prints its ray.
  bool is_first_ray(const Level& level, int s) {
    const Column& edge = *level.columns[s];
    if (meets(edge.negative, rows_)) return false;
    for (int k = 1; k <= path_.dimension; ++k) {
      const Column& column = *level.columns[k];
      const u64* above = level.above + k * shape_.padded_words();
      for (int b = 0; b < shape_.blocks(); ++b) {
        const Bits moving = block(column.negative, b) | block(column.positive, b);
        Layout::put(tied_, b, block(above, b) & moving & ~block(edge.positive, b));
      }
      if (meets(tied_, column.negative) && column.value[last_row(tied_)] < 0) return false;
    }
    return true;
  }

  // The basic rows that stay as they are along an edge without an end.
  const u64* parallel_to(const Column& edge) {
    for (int b = 0; b < shape_.blocks(); ++b) {
      Layout::put(tied_, b, block(rows_, b) & ~block(edge.positive, b));
    }
    return tied_;
  }

 private:
  using Bits = decltype(Layout::block(nullptr, 0));
  ZLRS_INLINE static Bits block(const u64* rows, int b) { return Layout::block(rows, b); }
  ZLRS_INLINE static bool any(Bits bits) { return nonzero_words(bits); }

  ZLRS_INLINE bool meets(const u64* x, const u64* y) const {
    Bits both{};
    for (int b = 0; b < shape_.blocks(); ++b) both |= block(x, b) & block(y, b);
    return any(both);
  }

  ZLRS_INLINE bool several(const u64* rows) const {
    Bits seen{}, again{};
    for (int b = 0; b < shape_.blocks(); ++b) {
      const Bits bits = block(rows, b);
      again |= (bits & (bits - 1)) | (seen & (bits != 0 ? ~Bits{} : Bits{}));
      seen |= bits;
    }
    const u64 occupied = nonzero_words(seen);
    return any(again) | ((occupied & (occupied - 1)) != 0);
  }

  ZLRS_INLINE int size(const u64* rows) const {
    int count = 0;
    for (int w = 0; w < shape_.words(); ++w) count += __builtin_popcountll(rows[w]);
    return count;
  }

  // Narrows the tied rows to those in `filter` ^ `flip`, unless none is.
  ZLRS_INLINE bool prefer(u64* tied, const u64* filter, u64 flip = 0) const {
    Bits kept{};
    for (int b = 0; b < shape_.blocks(); ++b) kept |= block(tied, b) & (block(filter, b) ^ flip);
    const u64 none = u64(any(kept)) - 1;
    for (int b = 0; b < shape_.blocks(); ++b) {
      Layout::put(tied, b, block(tied, b) & ((block(filter, b) ^ flip) | none));
    }
    return !none;
  }

  // The lexicographic ratio test. Returns the slot, or 0 once no allowed row can win.
  ZLRS_INLINE int leaving(Level& level, int s) {
    Column &entering = *level.columns[s], &constants = *level.columns[0];
    u64 in_registers[Layout::kWords ? Layout::kWords : 1];
    u64* const tied = Layout::kWords ? in_registers : static_cast<u64*>(tied_);
    for (int b = 0; b < shape_.blocks(); ++b) {
      Layout::put(tied, b, block(entering.negative, b) & block(rows_, b));
    }
    if (!prefer(tied, tight_) && several(tied)) {
      keep_least(level, tied, entering, constants, over_constants_, have_constants_);
    }
    bool have_entering = false;
    for (int k = 1;; ++k) {
      if (!meets(tied, allowed_)) return 0;
      if (!several(tied) || k > path_.dimension) break;
      // A row's own epsilon raises its ratio, so it loses to any row with a larger label.
      if (!prefer(tied, level.above + k * shape_.padded_words())) break;
      // The least of column / entering wins, and most often the signs say which that is.
      Column& column = *level.columns[k];
      const bool positive = meets(tied, column.positive);
      const bool narrowed = prefer(tied, positive ? column.positive : column.negative, u64(positive) - 1);
      if ((positive | !narrowed) & several(tied) & (k != s) & meets(tied, allowed_)) {
        keep_least(level, tied, column, entering, over_entering_, have_entering);
      }
    }
    return last_row(tied);
  }

  // The slot with the largest label.
  ZLRS_INLINE int last_row(const u64* rows) const {
    int last = 0;
    shape_.each_row(rows, [&](int slot) ZLRS_INLINED {
      if (!last || path_.label_of(slot) > path_.label_of(last)) last = slot;
    });
    return last;
  }

  __attribute__((noinline)) void add_rays(Level& level) {
    for (int s = 1; s <= path_.dimension; ++s) {
      if (is_first_ray(level, s)) level.children[level.child_count++] = {0, s};
    }
  }

  // Keeps the rows with the least top / bottom. On these rows `bottom` has one sign.
  ZLRS_INLINE void keep_least(Level& level, u64* tied, Column& top, Column& bottom, Lane* reciprocals,
                              bool& have_reciprocals) {
    if constexpr (Arithmetic::kLanesHoldValues) {
      if (Layout::kWords || size(tied) * S::kLanes * 2 > shape_.height()) {
        if (!have_reciprocals) {
          shape_.each_vector([&](int at) ZLRS_INLINED {
            S::store(reciprocals + at, S::reciprocal(S::load(bottom.value + at)));
          });
          have_reciprocals = true;
        }
        keep_nearly_least(tied, top.value, reciprocals);
        if (Arithmetic::near_means_equal(level.frame) || !several(tied)) return;
      }
    }
    keep_exactly_least(tied, top, bottom);
  }

  ZLRS_INLINE void keep_nearly_least(u64* tied, const Lane* top, const Lane* reciprocals) {
    const V never = S::all(std::numeric_limits<Lane>::max());
    Lane* const ratios = ratios_;
    V least = never;
    for (int w = 0; w < shape_.words(); ++w) {
      V in_word = never;
      shape_.each_vector_of(w, [&](int at, int bit) ZLRS_INLINED {
        const V ratio = S::select(tied[w] >> bit, S::load(top + at) * S::load(reciprocals + at), never);
        S::store(ratios + at, ratio);
        in_word = S::min(in_word, ratio);
      });
      least = S::min(least, in_word);
    }
    least = S::least_everywhere(least);
    const V bound = S::fma(S::abs(least), S::all(Arithmetic::kTolerance), least);
    shape_.gather(tied, [&](int at) ZLRS_INLINED { return S::at_most(S::load(ratios + at), bound); });
  }

  ZLRS_INLINE void keep_exactly_least(u64* tied, Column& top, Column& bottom) {
    int best = 0, first_word = 0;
    for (int w = 0; w < shape_.words(); ++w) {
      u64 kept = 0;
      for (u64 word = tied[w]; word; word &= word - 1) {
        const int slot = 64 * w + __builtin_ctzll(word);
        const int order = best ? path_.arithmetic.cross_sign(top, bottom, slot, best) : -1;
        if (order < 0) best = slot, first_word = w, kept = 0;
        if (order <= 0) kept |= word & -word;
      }
      tied[w] = kept;
    }
    for (int w = 0; w < first_word; ++w) tied[w] = 0;
  }

  // Whether, after this pivot, no label below the leaving one has a positive cost.
  ZLRS_INLINE bool is_reverse(Level& level, int slot, int s) {
    Column& entering = *level.columns[s];
    const auto cost_after = [&](int k) ZLRS_INLINED {
      return path_.arithmetic.cross_sign(*level.columns[k], entering, slot, 0);
    };
    const u32 label = path_.label_of(slot);
    for (int k = 1; k <= path_.dimension && level.labels[k] < label; ++k) {
      if (k != s && cost_after(k) > 0) return false;
    }
    return !path_.problem.pruned || cost_after(0) >= 0;
  }

  Path<Arithmetic>& path_;
  const Layout shape_;
  typename Layout::Words rows_, tight_, allowed_, tied_;
  typename Layout::Lanes over_constants_, over_entering_, ratios_;
  bool have_constants_ = false;
  std::vector<int> falling_;
  int falling_count_ = 0;
};
