// Finds the rows of a matrix whose product with a vector is zero.
#pragma once

#include <vector>

#include "native/matrix.h"

namespace zlrs {

// Of one of the matrix's columns with a vector.
void dot(const Matrix& matrix, int column, const Integer* vector, Integer& sum);

class Zeros {
 public:
  // Each column of the matrix is a row. It must outlive this.
  explicit Zeros(const Matrix& rows);

  void find(const Integer* vector, std::vector<u32>& found);  // in rising order

 private:
  using Floats = float __attribute__((vector_size(16)));
  static constexpr int kVectors = 4, kBlock = 4 * kVectors;

  struct Term {
    int place;
    float residue;
    i64 small;
  };

  float residue(const Integer& x) const;
  bool is_zero(int row, const Integer* vector, bool small);

  const Matrix& rows_;
  const int bits_;  // by which a product can be longer than the vector's entries
  const u64 prime_;
  std::vector<Floats> residues_;  // for each block of rows, kVectors for each entry
  std::vector<Term> terms_;       // the vector's entries that are not zero
  Integer sum_;
};

}  // namespace zlrs
