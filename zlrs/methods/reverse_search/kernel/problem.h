// The task, as ../task.py describes it.
#pragma once

#include <algorithm>
#include <vector>

#include "native/integer.h"

namespace zlrs {

// Column after column, each entry in `limbs` limbs.
struct Matrix {
  int height = 0, width = 0, limbs = 0;
  std::vector<u64> data;

  const u64* at(int row, int column) const {
    return &data[(std::size_t(column) * height + row) * limbs];
  }

  int bits() const {
    int most = 0;
    Integer entry;
    for (std::size_t i = 0; i < data.size(); i += limbs) {
      entry.assign(&data[i], limbs);
      most = std::max(most, entry.bits());
    }
    return most;
  }
};

// In a job, this marks the label that rises along a ray.
constexpr u32 kEndless = u32(1) << 31;

enum class Listing { kRows, kCounts, kFirstBases, kAllBases, kNumbers };

struct Problem {
  Matrix dictionary, to_user;
  Integer divisor;
  bool facets = false, pruned = false, unbounded = false;
  Listing listing = Listing::kRows;
  i64 max_depth = -1;
  int summed = -1;

  int basic() const { return dictionary.height - 2; }
  int dimension() const { return dictionary.width - 1; }
  // Slot 0 of a column is its cost. At the root, slot i + 1 is the basic row with label i.
  int slots() const { return dictionary.height - 1; }
  const u64* det() const { return dictionary.at(0, 0); }
  const u64* entry(int slot, int column) const { return dictionary.at(slot + 1, column); }
  bool lists_bases() const { return listing == Listing::kFirstBases || listing == Listing::kAllBases; }
};

}  // namespace zlrs
