// The search for edges, compiled for one instruction set. See native/lanes/target.h.
#include "edges.h"
// The order matters.
#include "native/lanes/portable.h"

namespace zlrs {
namespace {
#include "vector/finder.h"
}
}

std::unique_ptr<zlrs::EdgeFinder> zlrs::make_portable_finder(const Incidences& rays) {
  return std::unique_ptr<EdgeFinder>(new_finder(rays));
}
