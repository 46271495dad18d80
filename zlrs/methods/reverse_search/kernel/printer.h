// Turns a vertex of the normal form into the user's row, in lowest terms.
#pragma once

#include <vector>

#include "native/rows.h"
#include "problem.h"

namespace zlrs {

class Printer {
 public:
  explicit Printer(const Problem& problem);

  // `slacks` is a dictionary's column, in the constant 1 and the root's cobasic slacks, and is
  // overwritten. With no buffer the row is only classified.
  Row print(i64* slacks, Buffer* out);
  Row print(Integer* slacks, Buffer* out);

 private:
  Row print_mapped(const Integer* slacks, int slack_bits, Buffer* out);
  void map_short(const Integer* slacks, int limbs);
  void map_long(const Integer* slacks);
  void lengthen_coefficients(int limbs);

  const int inputs_, outputs_;
  RowWriter writer_;
  // An odd number that divides every mapped row, or 1. Modulo a power of two, its inverse is
  // folded into the coefficients, so that the division is free and the sums are short.
  Integer divisor_{1};
  int map_bits_;  // mapping and dividing lengthen the slacks by at most so many bits
  // The map's nonzero entries: those of input j are starts_[j] up to starts_[j + 1].
  std::vector<int> starts_, targets_;
  std::vector<Integer> entries_;
  std::vector<u64> coefficients_;  // the entries over the divisor, modulo 2^(64 stride_)
  int stride_ = 0;
  std::vector<i64> small_slacks_, small_row_;
  std::vector<u64> sums_;
  std::vector<Integer> slacks_, row_, quotients_;
};

}  // namespace zlrs
