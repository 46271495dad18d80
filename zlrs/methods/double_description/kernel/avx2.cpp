// The search for edges, compiled for one instruction set. See native/lanes/target.h.
#ifdef __x86_64__
#include "edges.h"
// The order matters.
#include "native/lanes/avx2.h"

namespace zlrs {
namespace {
#include "vector/finder.h"
}
}
ZLRS_END_TARGET

std::unique_ptr<zlrs::EdgeFinder> zlrs::make_avx2_finder(const Incidences& rays) {
  return std::unique_ptr<EdgeFinder>(new_finder(rays));
}
#endif
