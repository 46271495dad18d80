// The vectors whose cone is wanted: all of them roughly, and each exactly once that is asked for.
#pragma once

#include <memory>
#include <vector>

#include "native/numerals.h"

namespace zlrs::hull {

// Whole numbers below 2^bits in magnitude, in two's complement, after a word that holds `bits`.
class Whole {
 public:
  explicit Whole(const u64* words) : words_(words) {}
  static std::size_t words_for(int bits, int count) { return 1 + std::size_t(limbs_for(bits)) * count; }
  static void write(const Integer* row, int count, int bits, u64* words);

  int bits() const { return int(words_[0]); }
  int limbs() const { return limbs_for(bits()); }
  const u64* entry(int j) const { return words_ + 1 + std::size_t(j) * limbs(); }

 private:
  const u64* words_;
};

class Generators {
 public:
  // Each entry of `rough` is within this of the truth, and at most about 1. Reading costs 8 roundings
  // and scaling one; an entry that underflows loses far less.
  static constexpr double kError = 10 * 0x1p-53;

  // A generator is a row times each vector of `basis`, or the row itself if there is no basis.
  // The first `sites` rows are points, and stand for their tangent planes to the paraboloid.
  Generators(TextRows rows, std::size_t sites, TextRows basis);

  u32 size() const { return u32(rows_.size()); }
  int width() const { return width_; }

  // Independent generators that span the others.
  std::vector<u32> spanning();
  // All of them, after scaling each column and then each row by a positive number.
  std::vector<double> rough();
  Whole exact(u32 i) { return Whole(exact_[i] ? exact_[i] : remember(i)); }
  bool are_parallel(u32 i, u32 k);

  // From a linear form on the generators to one on the rows.
  void to_user(const Integer* form, std::vector<Integer>& out) const;
  TextRows& rows() { return rows_; }

 private:
  const Integer* computed(u32 i);
  const u64* remember(u32 i);
  void lift();
  std::vector<int> column_shifts();
  void scale_exactly(u32 i, const std::vector<int>& shifts, double* out);

  TextRows rows_;
  const std::size_t sites_;
  const int full_width_, width_;
  std::vector<Integer> basis_, row_, mapped_;
  std::vector<const u64*> exact_;
  std::vector<std::unique_ptr<u64[]>> blocks_;
  u64* free_ = nullptr;
  std::size_t room_ = 0;
};

}  // namespace zlrs::hull
