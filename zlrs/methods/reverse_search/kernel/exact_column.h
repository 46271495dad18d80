// A short wide column in 64-bit limbs, for the basis inverse.
#pragma once

#include <vector>

#include "divisor.h"

namespace zlrs {

class ExactColumn {
 public:
  const u64* at(int i) const { return &data_[std::size_t(i) * limbs_]; }
  void get(int i, Integer& out) const { out.assign_any(at(i), limbs_); }
  void set(int i, const Integer& value) { value.write(&data_[std::size_t(i) * limbs_], limbs_); }
  // The entries are undefined afterwards.
  void reshape(int count, int limbs) {
    count_ = count, limbs_ = limbs;
    if (data_.size() < std::size_t(count) * limbs) data_.resize(std::size_t(count) * limbs);
  }

  // This becomes (p x - q y) / det. No result may pass twice `largest`. Their approximations go to
  // `shadow`.
  void eliminate(const Integer& p, const ExactColumn& x, const Integer& q, const ExactColumn& y,
                 Divisor& det, double largest, double* shadow);
  // (the row of `count` entries in `row_limbs` limbs each) . this / det, which is at most `largest`.
  void dot(const u64* row, int row_limbs, Divisor& det, double largest, Integer& out) const;

 private:
  std::vector<u64> data_;
  int count_ = 0, limbs_ = 0;
};

}  // namespace zlrs
