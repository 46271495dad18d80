// What the two wide arithmetics share. `Self` offers get(column, slot, Integer&).
#pragma once

#include "shape.h"

template <class Self>
class Filtered {
 public:
  using Number = Integer;
  static constexpr bool kLanesHoldValues = true;
  static constexpr double kShadowError = 0x1p-20;
  static constexpr double kTolerance = 8 * kShadowError;  // two ratios of two shadows, and spare

  template <class Frame>
  static bool near_means_equal(const Frame&) {
    return false;
  }

  // The sign of x[i] y[k] - x[k] y[i], where y[i] is not zero.
  template <class Column>
  int cross_sign(Column& x, Column& y, int i, int k) {
    // Dividing by y[i] keeps all in range, but for an infinity that has the right sign.
    const double left = x.value[i] / y.value[i] * y.value[k], right = x.value[k];
    if (left == 0 || std::abs(left - right) > kTolerance * std::abs(right)) {
      return sign_of(left - right) * sign_of(y.value[i]);
    }
    Self& self = static_cast<Self&>(*this);
    Integer a, b, c, d;
    self.get(x, i, a), self.get(y, k, b), self.get(x, k, c), self.get(y, i, d);
    return determinant_sign(a, b, c, d);
  }

  template <class Column>
  static void get_scale(const Column& column, Integer& out) {
    out = column.scale->value();
  }
};
