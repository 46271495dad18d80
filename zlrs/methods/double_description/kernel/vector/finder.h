// Takes a batch of rays down the tree of blocks together, so that each block is fetched once.
#pragma once

#include "neighbours.h"
#include "slices.h"

// A nonzero kWords is the length of a zero set.
template <int kWords>
class Finder final : public EdgeFinder {
 public:
  explicit Finder(const Incidences& rays) : rays_(rays), slices_(rays) {}

  void answer(const Question* questions, std::size_t count, std::vector<Edge>& edges) const override {
    static thread_local std::vector<Neighbours> askers;
    askers.resize(std::max(askers.size(), count));
    Neighbours* batch[kBatch];
    for (std::size_t i = 0; i < count; ++i) (batch[i] = &askers[i])->start(rays_, slices_, questions[i]);
    // Like ones in a row take the same branches.
    std::sort(batch, batch + count, [](Neighbours* a, Neighbours* b) { return a->allowance > b->allowance; });
    std::size_t degenerate = 0;
    while (degenerate < count && !batch[degenerate]->is_simple()) ++degenerate;
    const Question middle = questions[count / 2];
    const bool whole = middle.high - middle.low == rays_.count;
    if (whole && slices_.others.last > slices_.others.first) descend(batch, degenerate, middle, slices_.others);
    descend(batch, count, middle, slices_.partners);
    for (std::size_t i = 0; i < count; ++i) askers[i].finish(whole, edges);
  }

 private:
  // Neighbours tend to be near in the order, and the sooner they are known the more they put out.
  void descend(Neighbours* const* all, std::size_t count, const Question& home, const Slices::Span& span) const {
    if (!slices_.overlaps(span, home.low, home.high)) return;
    Neighbours* askers[kBatch];
    std::size_t kept = 0;
    const u64* const zeros = slices_.union_of(span);
    for (std::size_t i = 0; i < count; ++i) {
      int lost = 0;
      for (int w = 0; w < (kWords ? kWords : rays_.words); ++w) lost += __builtin_popcountll(all[i]->zeros[w] & ~zeros[w]);
      askers[kept] = all[i];
      kept += lost <= all[i]->allowance;
    }
    if (!kept) return;
    if (span.last - span.first == 1) {
      const Block* const vectors = slices_.of(span.first);
      for (std::size_t i = 0; i < kept; ++i) askers[i]->meet(vectors, span.first);
      return;
    }
    const bool lower = slices_.is_lower(home.ray, span);
    descend(askers, kept, home, lower ? span.lower() : span.upper());
    descend(askers, kept, home, lower ? span.upper() : span.lower());
  }

  const Incidences rays_;
  const Slices slices_;
};

EdgeFinder* new_finder(const Incidences& rays) {
  if (rays.words == 1) return new Finder<1>(rays);
  if (rays.words == 2) return new Finder<2>(rays);
  return new Finder<0>(rays);
}
