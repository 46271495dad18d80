// The search for the edges that an inserted row crosses.
#pragma once

#include <memory>
#include <vector>

#include "native/aligned.h"
#include "shares.h"

namespace zlrs {

// The rays of a cone as that search sees them. They are in the order of their zero sets.
struct Incidences {
  const u64* zeros;         // `words` for each ray; the first column is the top bit of the first
  const signed char* sides;  // the sign of the row on each ray
  std::size_t count;
  int columns, words;
  int least_shared;  // an edge lies on at least so many columns
  int partner_side;
  int threads;  // that may build the index
};

struct Edge {
  u32 from, to;  // places of rays
};

// Asks for the edges from a ray to the partners from `low` up to `high`.
struct Question {
  u32 ray, low, high;
};

// Any number of threads may use one.
class EdgeFinder : public Aligned {
 public:
  virtual ~EdgeFinder() = default;
  static constexpr std::size_t kBatch = 64;
  // Appends the answers to at most kBatch questions, which are all about one range of partners.
  virtual void answer(const Question*, std::size_t count, std::vector<Edge>&) const = 0;
};

std::unique_ptr<EdgeFinder> make_portable_finder(const Incidences&);
std::unique_ptr<EdgeFinder> make_avx2_finder(const Incidences&);
std::unique_ptr<EdgeFinder> make_avx512_finder(const Incidences&);

}  // namespace zlrs
