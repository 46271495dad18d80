// Turns a vertex of the normal form into the user's row, in lowest terms.
#pragma once

#include <vector>

#include "buffer.h"
#include "problem.h"

namespace zlrs {

enum class Row { kTrivial, kFacet, kRay, kVertex, kIntegerVertex };

class Printer {
 public:
  explicit Printer(const Problem& problem);

  // `slacks` is (1, the slacks of the root's cobasis) times any positive number, and is
  // overwritten. With no buffer the row is only classified.
  Row print(i64* slacks, Buffer* out);
  Row print(Integer* slacks, Buffer* out);

 private:
  Row print_mapped(const Integer* slacks, int slack_bits, Buffer* out);
  Row print_small_row(Buffer* out);
  Row print_wide_row(int bits, Buffer* out);
  const u64* coefficients(int limbs);

  const Problem& problem_;
  const int inputs_, outputs_;
  int map_bits_;  // no row of the map has absolute values that add up to 2^map_bits_
  // The map's nonzero entries: those of input j are starts_[j] up to starts_[j + 1].
  std::vector<int> starts_, targets_;
  std::vector<std::vector<u64>> coefficients_;  // by number of limbs, made when first used
  std::vector<i64> small_slacks_, small_row_;
  std::vector<u64> sums_;
  std::vector<Integer> slacks_, row_, quotients_;
};

}  // namespace zlrs
