// The simplex method in floating point. It only suggests a basis: ../program.py proves or mends it.
#pragma once

#include <vector>

#include "native/limbs.h"

namespace zlrs {

struct SparseRows {
  std::vector<u32> starts, columns;
  std::vector<double> values;

  int size() const { return int(starts.size()) - 1; }
  double times(int row, const double* x) const {
    double sum = 0;
    for (u32 k = starts[row]; k < starts[row + 1]; ++k) sum += values[k] * x[columns[k]];
    return sum;
  }
};

// Minimises c.x where A x >= b, with equality in the first rows. Each call starts from the last basis.
class FloatSimplex {
 public:
  static constexpr char kCapsule[] = "zlrs.FloatSimplex";

  FloatSimplex(SparseRows rows, int width, int equations);

  // Returns false if it has no basis to offer.
  bool solve(std::vector<double> cost, std::vector<double> bounds);

  std::vector<u32> basis;  // as many rows as there are columns
  std::vector<double> point, weights;  // weights[k] belongs to row basis[k]

 private:
  double* edge(int k) { return &edges_[std::size_t(k) * width_]; }
  bool may_leave(int k) const { return basis[k] >= u32(equations_); }
  double jitter();
  bool invert();
  void express(int row);
  void exchange(int row, int k);
  void step(int row, int k, double slack);
  void locate(const std::vector<double>& bounds);
  void price(const std::vector<double>& cost);
  bool dual_step(const std::vector<double>& bounds);
  bool primal_step(const std::vector<double>& bounds);

  SparseRows rows_;  // of unit length
  const int width_, equations_;
  std::vector<double> lengths_, loosening_;
  std::vector<double> edges_;   // edge k raises row basis[k] by 1, and keeps the rest of the basis
  std::vector<double> shares_;  // the entering row's product with each edge
  std::vector<double> slacks_, rates_;
  int age_ = 0;  // pivots since the edges were computed afresh
  u64 random_ = 0;
};

}  // namespace zlrs
