// Adds up the sizes of simplices that are joined to the first generator. All must be points.
#pragma once

#include <map>
#include <stdexcept>

#include "generators.h"
#include "native/rows.h"

namespace zlrs::hull {

class Cones {
 public:
  explicit Cones(Generators& generators) : generators_(generators) {}

  // The size is the determinant over the product of the leading entries.
  void add(const u32* corners, const Integer* normal) {
    const Whole tip = generators_.exact(0);
    Integer above, below, x, product;
    for (int j = 0; j < generators_.width(); ++j) {
      x.assign(tip.entry(j), tip.limbs());
      multiply(x, normal[j], product), zlrs::add(above, product);
    }
    below.assign(tip.entry(0), tip.limbs());
    for (int k = 0; k < generators_.width() - 1; ++k) {
      const Whole corner = generators_.exact(corners[k]);
      x.assign(corner.entry(0), corner.limbs());
      multiply(below, x, product), below = product;
    }
    if (below.sign() <= 0) throw std::invalid_argument("malformed task");
    above.negative = false;
    zlrs::add(sums_[below], above);
  }

  // A packed row for each denominator: that, and its numerator.
  void write(Buffer& out) const {
    RowWriter writer(2, false, true);
    for (const auto& [below, above] : sums_) {
      Integer row[] = {below, above};
      writer.write(row, &out);
    }
  }

 private:
  struct Less {
    bool operator()(const Integer& a, const Integer& b) const { return compare_magnitudes(a, b) < 0; }
  };

  Generators& generators_;
  std::map<Integer, Integer, Less> sums_;  // decimals have few denominators
};

}  // namespace zlrs::hull
