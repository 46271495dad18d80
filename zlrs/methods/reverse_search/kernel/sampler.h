// One tour of ../probe.py, which explains it.
#pragma once

#include <algorithm>
#include <array>
#include <random>
#include <vector>

#include "native/limbs.h"

namespace zlrs {

class Sampler {
 public:
  static constexpr std::size_t kStrata = 256;
  using Strata = std::array<double, 2 * kStrata>;

  Sampler(const Strata& known, double breadth, u64 most_nodes, u64 seed)
      : known_(known), breadth_(breadth), most_nodes_(most_nodes), random_(seed) {
    for (double& credit : credit_) credit = uniform();
  }

  void start_job(u32 depth, double weight) { top_ = depth, weights_.assign(1, weight); }

  // Counts a node, and returns whether its children are in the sample.
  bool visit(u32 depth, int children, bool prints) {
    const double weight = weight_at(depth);
    bases += weight, rows += prints ? weight : 0;
    if (++visited > most_nodes_) breadth_ /= 2, most_nodes_ += most_nodes_ / 8;
    if (!children) return false;
    const std::size_t stratum = depth % kStrata;
    const double doubling = double(u64(1) << std::min(children, 60));
    const double shares = share(2 * stratum, weight * children) + share(2 * stratum + 1, weight * doubling);
    const double kept = std::min(1.0, breadth_ * shares / 2);
    if (kept < 1) {
      double& credit = credit_[stratum];
      if ((credit += kept) < 1) return false;
      credit -= 1;
    }
    weights_.resize(std::max<std::size_t>(weights_.size(), depth - top_ + 2));
    weights_[depth - top_ + 1] = weight / kept;
    return true;
  }

  double weight_at(u32 depth) const { return weights_[depth - top_]; }

  // Formatting costs more than searching, so only a few rows are measured.
  bool wants_length() { return rows_seen_++ % 16 == 0; }
  void add_length(u32 depth, std::size_t bytes) {
    measured_rows += weight_at(depth), measured_bytes += weight_at(depth) * double(bytes);
  }

  Strata mass{};
  double bases = 0, rows = 0, measured_rows = 0, measured_bytes = 0;
  u64 visited = 0;

 private:
  double uniform() { return double(random_() >> 11) * 0x1p-53; }
  double share(std::size_t at, double amount) { return amount / std::max(known_[at], mass[at] += amount); }

  const Strata known_;
  std::array<double, kStrata> credit_;
  double breadth_;
  u64 most_nodes_, rows_seen_ = 0;
  std::mt19937_64 random_;
  u32 top_ = 0;
  std::vector<double> weights_;  // of the nodes on the current path
};

}  // namespace zlrs
