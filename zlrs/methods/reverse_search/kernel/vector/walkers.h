// Everything that is compiled once for each instruction set.
#pragma once

#include "inverse.h"
#include "narrow.h"
#include "unlimited.h"
#include "walk.h"
#include "wide.h"

template <class T>
Walker* new_narrow_walker(Search& search) {
  const int slots = search.problem.slots();
  if (slots <= 16) return new Walk<Narrow<T, 16>>(search);
  if (slots <= 32) return new Walk<Narrow<T, 32>>(search);
  if (slots <= 64) return new Walk<Narrow<T, 64>>(search);
  if (slots <= 80) return new Walk<Narrow<T, 80>>(search);
  return new Walk<Narrow<T, 0>>(search);
}

Walker* new_walker(Tier tier, Search& search) {
  if (tier == kFloats) return new_narrow_walker<float>(search);
  if (tier == kDoubles) return new_narrow_walker<double>(search);
  if (tier == kInverse) return new Walk<Inverse>(search);
  if (tier == kUnlimited) return new Walk<Unlimited>(search);
  if (search.problem.slots() <= 24) return new Walk<Wide<24>>(search);
  return new Walk<Wide<0>>(search);
}
