// One binary holds each kernel for several instruction sets, and the choice is made at run time.
#pragma once

#include <string>
#include <vector>

namespace zlrs {

enum class InstructionSet { kAvx512, kAvx2, kPortable };

// The names of those that this processor can run, fastest first.
std::vector<std::string> usable_instruction_sets();
// Throws unless it is one of those.
InstructionSet instruction_set_named(const std::string& name);

// Of three functions that differ only in this, the one to call.
#ifdef __x86_64__
#define ZLRS_FOR(set, avx512, avx2, portable) \
  ((set) == InstructionSet::kAvx512 ? avx512 : (set) == InstructionSet::kAvx2 ? avx2 : portable)
#else
#define ZLRS_FOR(set, avx512, avx2, portable) (static_cast<void>(set), portable)
#endif

}  // namespace zlrs
