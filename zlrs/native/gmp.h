// The few routines of GMP that the kernel uses. They come from the copy that gmpy2 ships or links,
// so the build needs neither GMP's headers nor a library.
#pragma once

#include "limbs.h"

namespace zlrs {

// GMP's mpz_t, whose layout is part of its binary interface.
struct Mpz {
  int capacity;
  int size;  // negated for a negative number
  u64* limb;
};

struct Gmp {
  u64 (*mpn_add)(u64* sum, const u64* longer, long, const u64* shorter, long);
  u64 (*mpn_sub)(u64* difference, const u64* larger, long, const u64* smaller, long);
  u64 (*mpn_mul)(u64* product, const u64* longer, long, const u64* shorter, long);
  void (*mpn_tdiv_qr)(u64* quotient, u64* remainder, long zero, const u64*, long, const u64*, long);
  void (*mpz_init)(Mpz*);
  void (*mpz_clear)(Mpz*);
  void (*mpz_gcd)(Mpz*, const Mpz*, const Mpz*);
  void (*mpz_divexact)(Mpz*, const Mpz*, const Mpz*);
  char* (*mpz_get_str)(char*, int base, const Mpz*);
};

extern Gmp gmp;

// Fills `gmp` from a shared library or those that it needs. Returns false if they lack a routine.
bool bind_gmp(const char* library);
bool gmp_is_bound();

}  // namespace zlrs
