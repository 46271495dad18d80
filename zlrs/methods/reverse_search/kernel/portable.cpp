// The search for any processor, on the compiler's 128-bit vectors.
#include "vector/prelude.h"
// The order matters.
#include "native/lanes/portable.h"

namespace zlrs {
namespace {
#include "vector/walkers.h"
}
}

std::unique_ptr<zlrs::Walker> zlrs::make_portable_walker(Tier tier, Search& search) {
  return std::unique_ptr<Walker>(new_walker(tier, search));
}
