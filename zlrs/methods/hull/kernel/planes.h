// Exact hyperplanes through generators.
#pragma once

#include <array>
#include <vector>

#include "generators.h"
#include "minors.h"

namespace zlrs::hull {

// `corners` are always width - 1 generators.
class ExactPlanes {
 public:
  explicit ExactPlanes(Generators& generators) : generators_(generators), width_(generators.width()) {}

  void normal(const u32* corners, Integer* out);
  // The sign of that normal times a generator.
  int side(const u32* corners, u32 point);

 private:
  struct Known {
    std::array<u32, kMostWidth> corners;
    std::vector<u64> normal;  // a `Whole`
  };

  Generators& generators_;
  const int width_;
  // Ties come in crowds, so the latest planes are kept.
  std::vector<Known> known_{1024};
  std::array<Integer, kMostWidth> scratch_;
};

}  // namespace zlrs::hull
