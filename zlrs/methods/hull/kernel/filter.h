// A hyperplane in floating point, with proven bounds on its error.
#pragma once

#include <cmath>
#include <utility>

#include "generators.h"
#include "minors.h"

namespace zlrs::hull {

// Below, u is 2^-53, D is the width, and |x| is the sum of the magnitudes of x's entries.
template <int D>
class RoughPlane {
 public:
  // The determinant is the same with the first corner taken from the others. That keeps the errors of
  // a small facet small.
  //
  // An entry of those rows is within kStep of the truth. Let l_k be the computed row's |.| plus
  // D kStep. A minor is at most the product of its rows' |.|, so changing the rows one at a time
  // moves it by at most D kStep times the sum of the products of all l_k but one. The expansion
  // rounds each term under D^2 / 2 times. As l_k > 2^-50, underflow is far below either error.
  ZLRS_INLINE void pass_through(const double* points, const u32* corners, bool flipped) {
    double rows[(D - 1) * D], minors[1 << D], all = 1, all_but_one = 0;
    const double* const first = points + std::size_t(corners[0]) * D;
    for (int k = 0; k < D - 1; ++k) {
      const double* const corner = points + std::size_t(corners[k]) * D;
      double length = D * kStep;
      for (int j = 0; j < D; ++j) length += std::abs(rows[k * D + j] = k ? corner[j] - first[j] : first[j]);
      all_but_one = all_but_one * length + all, all *= length;
    }
    if constexpr (D <= 7) {
      expand_all(rows, minors, std::make_integer_sequence<unsigned, (1 << D) - 2>{});
    } else {
      for (unsigned set = 1; set < (1u << D) - 1; ++set) expand(set, rows, D, minors);
    }
    const double error = D * kStep * all_but_one + D * D / 2 * kUnit * all, sign = flipped ? -1 : 1;
    for (int j = 0; j < D; ++j) normal_[j] = minors[without_column(j, D)] * (j & 1 ? -sign : sign);
    // A product with a point adds that point's error and D roundings, for each unit of |normal|.
    entry_error_ = error * kSlack;
    doubt = (D * error + size() * (Generators::kError + D * kUnit)) * kSlack;
  }

  // Within `doubt` of the truth.
  ZLRS_INLINE double at(const double* point) const {
    double sum = normal_[0] * point[0];
    for (int j = 1; j < D; ++j) sum += normal_[j] * point[j];
    return sum;
  }

  // The true normal vanishes on the first corner, so near it the normal's error counts for little.
  // Returns 0 if the sign is still in doubt.
  int side_near(const double* first, const double* point) const {
    double sum = 0, distance = 0;
    for (int j = 0; j < D; ++j) {
      const double step = point[j] - first[j];
      sum += normal_[j] * step, distance += std::abs(step);
    }
    const double bound = (entry_error_ * (distance + D * kStep) + size() * (kStep + D * kUnit * distance)) * kSlack;
    return (sum > bound) - (sum < -bound);
  }

  double doubt;

 private:
  static constexpr double kUnit = 0x1p-53;
  static constexpr double kStep = 2 * Generators::kError + 2 * kUnit;  // the error of a difference
  static constexpr double kSlack = 1 + 0x1p-20;  // covers second-order terms, and the bounds' own roundings

  template <unsigned... kSets>
  ZLRS_INLINE static void expand_all(const double* rows, double* minors, std::integer_sequence<unsigned, kSets...>) {
    (expand(kSets + 1, rows, D, minors), ...);
  }

  ZLRS_INLINE double size() const {
    double sum = 0;
    for (const double x : normal_) sum += std::abs(x);
    return sum;
  }

  double normal_[D], entry_error_;
};

}  // namespace zlrs::hull
