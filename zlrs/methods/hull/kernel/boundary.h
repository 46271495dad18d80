// The boundary of a cone, in simplices. ../insertion.py states the method.
#pragma once

#include <memory>
#include <vector>

#include "planes.h"

namespace zlrs::hull {

constexpr u32 kNone = ~u32(0);

// A finished boundary. Simplices in one hyperplane are one facet.
struct Facets {
  std::vector<u32> corners;  // width - 1 for each simplex, those of a facet together
  std::vector<u32> starts;   // each facet's first simplex, and then the number of simplices
  std::vector<bool> flipped;  // whether the normal of that simplex points out of the cone
  std::vector<u32> last_copy;  // for each corner, the last generator in its direction

  std::size_t size() const { return flipped.size(); }
};

class Boundary {
 public:
  virtual ~Boundary() = default;
  // Inserts generators for about so many steps, each a side test. Returns whether none is left.
  virtual bool grow(u64 steps) = 0;
  virtual std::size_t bytes() const = 0;
  virtual Facets facets() = 0;
};

// Starts from the cone of `spanning`, which are as many as the generators are wide.
std::unique_ptr<Boundary> make_boundary(Generators& generators, ExactPlanes& planes, const std::vector<u32>& spanning);

// The last generator along each extreme ray, rising. Returns false if the cone holds a line.
bool find_extreme(const Facets& facets, int width, std::vector<u32>& extreme);

}  // namespace zlrs::hull
