// What code for one instruction set needs before it begins.
//
// A kernel is compiled once for each: a source file includes all that the kernel shares, then one
// of this folder's other headers, then the kernel's own vector code in a private namespace. Shared
// code comes before the target changes, so none of it can end up needing that target.
#pragma once

#include <algorithm>
#include <cstring>

#include "native/limbs.h"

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
