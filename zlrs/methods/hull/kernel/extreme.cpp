// Which corners of a boundary's simplices are extreme.
#include <numeric>

#include "boundary.h"

namespace zlrs::hull {
namespace {

// The facets around each corner, rising.
class Stars {
 public:
  Stars(const Facets& facets, int corners) : starts_(facets.last_copy.size() + 2) {
    const auto each_incidence = [&](auto body) {
      std::vector<u32> latest(facets.last_copy.size(), kNone);
      for (u32 f = 0; f < facets.size(); ++f) {
        for (std::size_t k = std::size_t(facets.starts[f]) * corners; k < std::size_t(facets.starts[f + 1]) * corners; ++k) {
          const u32 corner = facets.corners[k];
          if (latest[corner] != f) body(corner, latest[corner] = f);
        }
      }
    };
    each_incidence([&](u32 corner, u32) { ++starts_[corner + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    facets_.resize(starts_.back());
    each_incidence([&](u32 corner, u32 f) { facets_[starts_[corner + 1]++] = f; });
  }

  std::size_t size(u32 corner) const { return starts_[corner + 1] - starts_[corner]; }

  bool lies_within(u32 corner, u32 other) const {
    const auto begin = [&](u32 i) { return facets_.data() + starts_[i]; };
    return size(corner) <= size(other) && std::all_of(begin(corner), begin(corner + 1), [&](u32 f) {
             return std::binary_search(begin(other), begin(other + 1), f);
           });
  }

 private:
  std::vector<std::size_t> starts_;
  std::vector<u32> facets_;
};

}  // namespace

// A corner inside a larger face has a neighbour in that face, which is on all the corner's facets.
bool find_extreme(const Facets& facets, int width, std::vector<u32>& extreme) {
  const int count = width - 1;
  const Stars stars(facets, count);
  std::vector<bool> inner(facets.last_copy.size());
  for (std::size_t f = 0; f < facets.size(); ++f) {
    if (facets.starts[f + 1] - facets.starts[f] == 1) continue;  // all its corners are extreme
    for (std::size_t s = facets.starts[f]; s < facets.starts[f + 1]; ++s) {
      const u32* const corners = &facets.corners[s * count];
      for (int a = 0; a < count; ++a) {
        for (int b = 0; b < count && !inner[corners[a]]; ++b) {
          inner[corners[a]] = a != b && stars.lies_within(corners[a], corners[b]);
        }
      }
    }
  }
  for (u32 i = 0; i < inner.size(); ++i) {
    if (stars.size(i) == facets.size()) return false;  // only a line is on every facet
    if (stars.size(i) && !inner[i]) extreme.push_back(facets.last_copy[i]);
  }
  std::sort(extreme.begin(), extreme.end());
  return true;
}

}  // namespace zlrs::hull
