// The dictionaries from a job's node down to the current one, so that going back is free.
#pragma once

// Slot 0 stands for no pivot: the column is an edge without an end.
struct Step {
  int slot, column;
};

template <class Arithmetic>
class Path {
 public:
  using Layout = typename Arithmetic::Layout;
  using Column = typename Arithmetic::Column;
  using Lane = typename Layout::Lane;
  using S = typename Layout::S;

  struct Level : Aligned {
    typename Arithmetic::Frame frame;
    // Column 0 holds the constants. The others are in the order of their labels.
    Array<Column*> columns;
    Array<u32> labels;
    Array<u64> above;  // for each column, the rows with a larger label
    std::unique_ptr<Column[]> own;
    Array<Step> children;
    int child_count = 0, next_child = 0;
    int slot = 0;  // of the pivot that made this level
    u32 left = 0;  // the label that this slot had before it
  };

  Path(const Problem& task, bool true_scale)
      : problem(task),
        shape(task.slots()),
        arithmetic(task, shape),
        dimension(task.dimension()),
        true_scale_(true_scale),
        slot_of_(task.basic() + dimension),
        wanted_(slot_of_.size()),
        changed_(dimension + 1) {
    const std::size_t entries = std::size_t(shape.height() + 16) * (dimension + 1);
    most_levels_ = std::max(kBytes / (entries * Arithmetic::bytes_per_entry(task) + sizeof(Level)), kBase + 3);
    row_labels_.allocate(shape.height());
    while (levels_.size() <= kBase + 1) add_level();
    label_as_root();
    Level& root = *levels_[0];
    for (int k = 0; k <= dimension; ++k) {
      root.columns[k] = &root.own[k];
      root.labels[k] = u32(task.basic() + k - 1);
    }
    usable_ = arithmetic.load_root(root.frame, root.own.get());
    top_ = &root;
  }

  ZLRS_INLINE Level& top() { return *top_; }
  ZLRS_INLINE bool at_base() const { return height_ == base_height_; }
  ZLRS_INLINE u32 label_of(int slot) const { return u32(row_labels_[slot]); }
  ZLRS_INLINE int slot_of(u32 label) const { return slot_of_[label]; }  // 0 if it is cobasic

  ZLRS_INLINE bool has_room() {
    if (height_ + 1 < levels_.size()) return true;
    if (levels_.size() - base_height_ >= most_levels_) return false;
    add_level();
    return true;
  }

  // Returns false, with nothing changed, if the numbers do not fit.
  ZLRS_INLINE bool push(Step step) {
    Level& next = *levels_[height_ + 1];
    if (!pivot(step, next, false)) return false;
    ++height_, top_ = &next;
    return true;
  }

  ZLRS_INLINE void pop() {
    relabel(top_->slot, top_->left);
    // The base of a search from the root is the root itself.
    top_ = --height_ == base_height_ ? base_ : levels_[height_].get();
  }

  // Makes this cobasis the base, from the last base or from the root, whichever is nearer.
  bool restart(const u32* cobasis) {
    if (!usable_) return false;
    int from_root = 0, from_here = 0;
    std::fill(wanted_.begin(), wanted_.end(), 0);
    for (int k = 0; k < dimension; ++k) {
      const u32 label = cobasis[k] & ~kEndless;
      wanted_[label] = 1;
      from_root += label < u32(problem.basic());
      from_here += slot_of(label) != 0;
    }
    if constexpr (Arithmetic::kTier == kUnlimited) return descend_from_root(cobasis);
    if (from_root < from_here) label_as_root(), top_ = levels_[0].get();
    for (int k = 0; k < dimension; ++k) {
      if (const int slot = slot_of(cobasis[k] & ~kEndless)) {
        // Two levels take turns, so these pivots share nothing.
        std::swap(levels_[kBase], levels_[kBase + 1]);
        if (levels_[kBase].get() == top_) std::swap(levels_[kBase], levels_[kBase + 1]);
        if (!pivot({slot, unwanted_column(slot)}, *levels_[kBase], true)) return false;
        top_ = levels_[kBase].get();
      }
    }
    if (levels_[kBase + 1].get() == top_) std::swap(levels_[kBase], levels_[kBase + 1]);
    base_ = top_;
    return true;
  }

  // Appends the top's cobasis, after the step if one is given.
  void append_cobasis(std::vector<u32>& out, const Step* step = nullptr) const {
    const std::size_t start = out.size();
    for (int k = 1; k <= dimension; ++k) {
      if (!step || k != step->column) out.push_back(top_->labels[k]);
    }
    if (!step) return;
    const u32 label = step->slot ? label_of(step->slot) : top_->labels[step->column] | kEndless;
    out.insert(std::lower_bound(out.begin() + start, out.end(), label), label);
  }

  const Problem& problem;
  const Layout shape;
  Arithmetic arithmetic;
  const int dimension;

 private:
  static constexpr std::size_t kBytes = 32 << 20;
  static constexpr std::size_t kBase = 1;  // level 0 is the root

  void add_level() {
    std::unique_ptr<Level> level(new Level);
    const std::size_t count = dimension + 1;
    level->columns.allocate(count), level->labels.allocate(count), level->children.allocate(count);
    level->above.allocate(count * shape.padded_words());
    level->own.reset(new Column[count]);
    for (std::size_t k = 0; k < count; ++k) arithmetic.allocate(level->own[k]);
    levels_.push_back(std::move(level));
  }

  // For an arithmetic in which a dictionary is cheap only as long as it can refer to its parent.
  bool descend_from_root(const u32* cobasis) {
    label_as_root(), top_ = levels_[height_ = 0].get();
    for (int k = 0; k < dimension; ++k) {
      if (const int slot = slot_of(cobasis[k] & ~kEndless)) {
        if (height_ + 1 == levels_.size()) add_level();
        push({slot, unwanted_column(slot)});
      }
    }
    base_ = top_, base_height_ = height_;
    return true;
  }

  void label_as_root() {
    for (int slot = 1; slot < problem.slots(); ++slot) {
      if (label_of(slot) != u32(slot - 1)) arithmetic.relabel(slot, u32(slot - 1));
      row_labels_[slot] = Lane(slot - 1), slot_of_[slot - 1] = slot;
    }
    std::fill(slot_of_.begin() + problem.basic(), slot_of_.end(), 0);
  }

  ZLRS_INLINE void relabel(int slot, u32 label) {
    slot_of_[label_of(slot)] = 0, slot_of_[label] = slot;
    row_labels_[slot] = Lane(label);
    arithmetic.relabel(slot, label);
  }

  int unwanted_column(int slot) const {
    for (int k = 1; k <= dimension; ++k) {
      if (!wanted_[top_->labels[k]] && top_->columns[k]->value[slot] != 0) return k;
    }
    throw std::invalid_argument("not a cobasis");
  }

  bool pivot(Step step, Level& to, bool detached) {
    Level& from = *top_;
    const int slot = step.slot, words = shape.padded_words(), word = Layout::kWords == 1 ? 0 : slot / 64;
    const u64 bit = u64(1) << slot % 64;
    const u32 leaving = label_of(slot), entering = from.labels[step.column];
    const int count = dimension;

    // Move the columns to their new places, and list those that change.
    Column* const* const old_columns = from.columns;
    const u32* const old_labels = from.labels;
    const u64* const old_above = from.above;
    Column** const columns = to.columns;
    u32* const labels = to.labels;
    u64* const above = to.above;
    int* const changed = changed_.data();
    columns[0] = old_columns[0];
    changed[0] = 0;
    int changes = detached | true_scale_ | (columns[0]->value[slot] != 0), place = 1;
    for (int k = 1; k < count; ++k) {
      const int old = k + (k >= step.column);
      const u32 label = old_labels[old];
      const int now = k + (label > leaving);
      Column* const column = columns[now] = old_columns[old];
      labels[now] = label;
      place += label < leaving;
      for (int b = 0; b < shape.blocks(); ++b) {
        Layout::put(above + now * words, b, Layout::block(old_above + old * words, b));
      }
      above[now * words + word] = (old_above[old * words + word] & ~bit) | (entering > label ? bit : 0);
      changed[changes] = now;
      changes += detached | (((column->negative[word] | column->positive[word]) & bit) != 0);
    }
    labels[place] = leaving;
    u64* const new_above = above + place * words;
    shape.gather(new_above, [&](int at) ZLRS_INLINED {
      return S::less(S::all(Lane(leaving)), S::load(row_labels_ + at));
    });
    new_above[word] |= entering > leaving ? bit : 0;

    relabel(slot, entering);
    Column* out = to.own.get();
    typename Arithmetic::Pivot exchange(arithmetic, from.frame, to.frame, *old_columns[step.column],
                                        slot, leaving, *out, detached);
    columns[place] = out;
    for (int c = 0; c < changes; ++c) {
      Column*& column = columns[changed[c]];
      exchange.update(*column, *++out);
      column = out;
    }
    to.slot = slot, to.left = leaving;
    if (exchange.finish(changes < count)) return true;
    relabel(slot, leaving);
    return false;
  }

  const bool true_scale_;  // whether the constants must always be over the current determinant
  bool usable_;
  std::vector<std::unique_ptr<Level>> levels_;
  std::size_t height_ = kBase, base_height_ = kBase, most_levels_;
  Level *top_, *base_ = nullptr;
  typename Layout::Lanes row_labels_;  // by slot
  std::vector<int> slot_of_;           // by label
  std::vector<char> wanted_;
  std::vector<int> changed_;
};
