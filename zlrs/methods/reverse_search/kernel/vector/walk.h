// Budgeted reverse search, once for every arithmetic. python_engine.py is its model.
#pragma once

#include "path.h"
#include "tree.h"

template <class Arithmetic>
class Walk final : public Walker {
  using Level = typename Path<Arithmetic>::Level;
  using Number = typename Arithmetic::Number;
  using Cost = std::conditional_t<std::is_same_v<Number, i64>, i128, Integer>;
  static constexpr Tier kTier = Arithmetic::kTier;
  // A subtree goes back to doubles when its node is this far inside their range.
  static constexpr double kNarrowAgain = 0x1p42;

 public:
  explicit Walk(Search& search)
      : search_(search),
        problem_(search.problem),
        run_(search.run),
        path_(problem_, problem_.lists_bases() || problem_.summed >= 0 || run_.lawrence),
        tree_(path_),
        slacks_(problem_.dimension() + 1),
        costs_(slacks_.size()) {}

  bool restart(const u32* cobasis) override {
    if (!path_.restart(cobasis)) return false;
    if (!tree_.is_feasible(path_.top())) throw std::invalid_argument("not a feasible cobasis");
    ray_ = 0;
    if (path_.dimension && cobasis[path_.dimension - 1] & kEndless) {
      const u32 *labels = path_.top().labels, label = cobasis[path_.dimension - 1] & ~kEndless;
      ray_ = int(std::lower_bound(labels + 1, labels + path_.dimension, label) - labels);
      if (!tree_.is_first_ray(path_.top(), ray_)) throw std::invalid_argument("not a ray's cobasis");
    }
    return true;
  }

  void explore(u32 depth) override {
    if (ray_) return visit_ray(ray_, depth);
    visit(depth);
    while (true) {
      Level& level = path_.top();
      if (level.next_child == level.child_count) {
        if (path_.at_base()) return;
        path_.pop(), --depth;
        continue;
      }
      const Step step = level.children[level.next_child++];
      if (run_.must_leave(depth + 1)) {
        leave(run_.unfinished, step, depth + 1);
      } else if (!step.slot) {
        visit_ray(step.column, depth + 1);
      } else if (!path_.has_room()) {
        leave(run_.too_deep(depth + 1), step, depth + 1);
      } else if (!path_.push(step)) {
        search_.explore_from(kTier + 1, cobasis_after(&step), depth + 1);
      } else if (narrowed(depth + 1)) {
        path_.pop();
      } else {
        visit(++depth);
      }
    }
  }

 private:
  void visit(u32 depth) {
    Level& level = path_.top();
    run_.count_basis(depth), ++search_.visited[kTier];
    const bool first = tree_.survey(level);
    level.next_child = level.child_count = 0;
    if (u64(depth) < u64(problem_.max_depth)) tree_.find_children(level);
    if (run_.sampler) return sample(level, 0, depth, first);
    if (problem_.summed >= 0) add_to_sum(level);
    if (run_.lawrence) add_term(level, *run_.lawrence);
    if (first || problem_.listing == Listing::kAllBases) put_output(level, 0, depth, first);
  }

  __attribute__((noinline)) void visit_ray(int column, u32 depth) {
    run_.count_basis(depth), ++search_.visited[kTier];
    if (run_.sampler) return sample(path_.top(), column, depth, true);
    put_output(path_.top(), column, depth, true);
  }

  __attribute__((noinline)) void sample(Level& level, int column, u32 depth, bool first) {
    Sampler& sampler = *run_.sampler;
    if (!sampler.visit(depth, column ? 0 : level.child_count, first) && !column) level.child_count = 0;
    if (!first || !sampler.wants_length()) return;
    put_output(level, column, depth, first);
    sampler.add_length(depth, run_.text.size());
    run_.text.clear();
  }

  // A restart costs several pivots, so it pays only for a node that has a few children.
  ZLRS_INLINE bool narrowed([[maybe_unused]] u32 depth) {
    if constexpr (kTier >= kWide) {
      Level& level = path_.top();
      if (level.frame.largest >= kNarrowAgain) return false;
      tree_.survey(level), tree_.find_children(level);
      return level.child_count > 1 && search_.explore_in(kDoubles, cobasis_after(nullptr), depth);
    }
    return false;
  }

  void leave(Jobs& jobs, Step step, u32 depth) {
    jobs.push_back(depth);
    path_.append_cobasis(jobs, &step);
  }

  const u32* cobasis_after(const Step* step) {
    cobasis_.clear();
    path_.append_cobasis(cobasis_, step);
    return cobasis_.data();
  }

  ZLRS_INLINE void get_slack(Level& level, int column, u32 label, Number& out) {
    const int slot = path_.slot_of(label);
    if (slot) return path_.arithmetic.get(*level.columns[column], slot, out);
    if (column && label == level.labels[column]) return Arithmetic::get_scale(*level.columns[column], out);
    out = zero_;
  }

  void add_to_sum(Level& level) {
    Number slack;
    get_slack(level, 0, u32(problem_.summed), slack);
    add(run_.sum, Integer(slack));
  }

  __attribute__((noinline)) void add_term(Level& level, Lawrence& sum) {
    const u32 first = u32(problem_.basic());
    weights_.clear();
    for (int k = 0; k < path_.dimension; ++k) {
      if (const int slot = path_.slot_of(first + k)) weights_.emplace_back(slot, i64(sum.direction[k]));
    }
    Number entry;
    for (int j = 0; j <= path_.dimension; ++j) {
      Arithmetic::get_scale(*level.columns[j], slacks_[j]);
      Cost cost{};
      if (j && level.labels[j] >= first) add_multiple(cost, slacks_[j], i64(sum.direction[level.labels[j] - first]));
      for (const auto& [slot, weight] : weights_) {
        path_.arithmetic.get(*level.columns[j], slot, entry);
        add_multiple(cost, entry, weight);
      }
      costs_[j] = cost;
    }
    sum.add(costs_.data(), slacks_.data());
  }

  ZLRS_INLINE static void add_multiple(i128& sum, i64 x, i64 weight) { sum += i128(x) * weight; }
  static void add_multiple(Integer& sum, const Integer& x, i64 weight) {
    Integer term;
    multiply(x, Integer(weight), term), add(sum, term);
  }

  // Column 0 is the basis's vertex, and any other is a ray.
  void put_output(Level& level, int column, u32 depth, bool first) {
    Arithmetic::get_scale(*level.columns[0], slacks_[0]);
    if (column) slacks_[0] = zero_;
    for (int k = 0; k < path_.dimension; ++k) get_slack(level, column, problem_.basic() + k, slacks_[k + 1]);
    if (!problem_.lists_bases()) return run_.put_row(slacks_.data());
    tight_.clear();
    const u64* tight = column ? tree_.parallel_to(*level.columns[column]) : tree_.tight();
    path_.shape.each_row(tight, [&](int slot) { tight_.push_back(path_.label_of(slot)); });
    std::sort(tight_.begin(), tight_.end());
    cobasis_after(nullptr);
    if (column) cobasis_.erase(cobasis_.begin() + column - 1);
    run_.put_basis(depth, first, cobasis_, tight_, slacks_.data());
  }

  Search& search_;
  const Problem& problem_;
  Run& run_;
  Path<Arithmetic> path_;
  Tree<Arithmetic> tree_;
  const Number zero_{};
  int ray_ = 0;  // the column, if `restart` reached a ray
  std::vector<Number> slacks_;
  std::vector<Cost> costs_;
  std::vector<std::pair<int, i64>> weights_;  // slots, with the direction's entries
  std::vector<u32> cobasis_, tight_;
};
