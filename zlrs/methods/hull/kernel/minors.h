// The hyperplane through some rows, with no division and so in any arithmetic.
#pragma once

#include "native/limbs.h"

namespace zlrs::hull {

constexpr int kMostWidth = 9;

// sum = a * b - sum
ZLRS_INLINE void alternate(double& sum, double a, double b) { sum = a * b - sum; }

// Laplace's expansion. minors[set] becomes the minor in that set of columns and as many of the first
// rows. The minors of the set's subsets must be there.
template <class Number, class Width>
ZLRS_INLINE void expand(unsigned set, const Number* rows, Width width, Number* minors) {
  const Number* const row = rows + (__builtin_popcount(set) - 1) * width;
  if (!(set & (set - 1))) {
    minors[set] = row[__builtin_ctz(set)];
    return;
  }
  Number sum{};
  for (unsigned rest = set; rest; rest &= rest - 1) {
    alternate(sum, row[__builtin_ctz(rest)], minors[set ^ (rest & -rest)]);
  }
  minors[set] = sum;
}

// Entry j of the normal of width - 1 rows is this minor, negated if j is odd.
constexpr unsigned without_column(int j, int width) { return ((1u << width) - 1) ^ 1u << j; }

}  // namespace zlrs::hull
