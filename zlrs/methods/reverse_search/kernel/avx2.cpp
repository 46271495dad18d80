// The search on AVX2 and FMA.
#ifdef __x86_64__
#include "vector/prelude.h"
// The order matters.
#include "native/lanes/avx2.h"

namespace zlrs {
namespace {
#include "vector/walkers.h"
}
}
ZLRS_END_TARGET

std::unique_ptr<zlrs::Walker> zlrs::make_avx2_walker(Tier tier, Search& search) {
  return std::unique_ptr<Walker>(new_walker(tier, search));
}
#endif
