// The floating-point state that the error bounds assume.
#pragma once

#include <cfenv>

#ifdef __FAST_MATH__
#error "the kernel's error bounds need IEEE arithmetic"
#endif

namespace zlrs {

// While one lives, this thread rounds to nearest, keeps subnormal numbers and traps nothing. Then
// the caller has its own state back, exception flags included.
class StandardFloatingPoint {
 public:
  StandardFloatingPoint() {
    std::fegetenv(&callers_);
    std::fesetenv(FE_DFL_ENV);
    // Flush-to-zero is no part of the C standard, so not every C library clears it.
#if defined(__x86_64__)
    __builtin_ia32_ldmxcsr(0x1f80);
#elif defined(__aarch64__)
    asm volatile("msr fpcr, xzr" ::: "memory");
#endif
  }
  ~StandardFloatingPoint() { std::fesetenv(&callers_); }
  StandardFloatingPoint(const StandardFloatingPoint&) = delete;
  StandardFloatingPoint& operator=(const StandardFloatingPoint&) = delete;

 private:
  std::fenv_t callers_;
};

}  // namespace zlrs
