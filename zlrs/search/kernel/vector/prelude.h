// This folder's headers are compiled once for each instruction set, inside a private namespace
// that defines Simd<float>, Simd<double> and Block, a vector of 64-bit words. They include nothing
// themselves. All shared code is included here, before the target changes, so none of it can end
// up needing that target.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>
#include <memory>
#include <new>
#include <stdexcept>
#include <vector>

#ifdef __SSE2__
#if !defined(__clang__)
// GCC 12 warns of the undefined vectors in its own intrinsics.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#if !defined(__clang__)
#pragma GCC diagnostic pop
#endif
#endif

#include "../aligned.h"
#include "../exact_column.h"
#include "../search.h"

#define ZLRS_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#if __has_warning("-Wbitwise-instead-of-logical")
// Conditions that no processor can predict are joined without branches, on purpose.
#pragma clang diagnostic ignored "-Wbitwise-instead-of-logical"
#endif
#define ZLRS_BEGIN_TARGET(features) \
  ZLRS_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define ZLRS_END_TARGET ZLRS_PRAGMA(clang attribute pop)
#else
#define ZLRS_BEGIN_TARGET(features) ZLRS_PRAGMA(GCC push_options) ZLRS_PRAGMA(GCC target(features))
#define ZLRS_END_TARGET ZLRS_PRAGMA(GCC pop_options)
#endif
