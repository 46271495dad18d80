#include "instruction_sets.h"

#include <algorithm>
#include <stdexcept>

namespace zlrs {

std::vector<std::string> usable_instruction_sets() {
  std::vector<std::string> sets;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) {
      sets.push_back("avx512");
    }
    sets.push_back("avx2");
  }
#endif
  sets.push_back("portable");
  return sets;
}

InstructionSet instruction_set_named(const std::string& name) {
  const std::vector<std::string> usable = usable_instruction_sets();
  if (std::find(usable.begin(), usable.end(), name) == usable.end()) {
    throw std::invalid_argument("this processor lacks that instruction set");
  }
  if (name == "avx512") return InstructionSet::kAvx512;
  return name == "avx2" ? InstructionSet::kAvx2 : InstructionSet::kPortable;
}

}  // namespace zlrs
