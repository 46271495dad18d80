// Products modulo a small prime rule out nearly all rows, and exact ones decide the rest.
#include "zeros.h"

#include <cmath>

#include "native/rows.h"

namespace zlrs {
namespace {

// Residues are below half of it in magnitude, so a sum of `width` products of them is at most 2^22,
// and exact in floats. Powers of 2 and 5 would not do: decimals make them divide most products.
u64 prime_for(int width) {
  u64 prime = std::max(u64(std::sqrt(0x1p24 / width)), u64(3));
  for (u64 divisor = 2; divisor * divisor <= prime;) prime % divisor ? ++divisor : (--prime, divisor = 2);
  return prime;
}

}  // namespace

void dot(const Matrix& matrix, int column, const Integer* vector, Integer& sum) {
  Integer entry, term;
  sum.assign(0);
  for (int j = 0; j < matrix.height; ++j) {
    if (!vector[j].size) continue;
    entry.assign_any(matrix.at(j, column), matrix.limbs);
    if (entry.size) multiply(entry, vector[j], term), add(sum, term);
  }
}

Zeros::Zeros(const Matrix& rows)
    : rows_(rows),
      bits_(rows.bits() + bit_length(u64(rows.height))),
      prime_(prime_for(rows.height)),
      residues_(std::size_t(rows.width + kBlock - 1) / kBlock * rows.height * kVectors) {
  Integer entry;
  for (int i = 0; i < rows.width; ++i) {
    for (int j = 0; j < rows.height; ++j) {
      entry.assign(rows.at(j, i), rows.limbs);
      residues_[(std::size_t(i / kBlock) * rows.height + j) * kVectors + i % kBlock / 4][i % 4] = residue(entry);
    }
  }
}

float Zeros::residue(const Integer& x) const {
  u64 rest = 0;
  for (int i = x.size - 1; i >= 0; --i) {
    rest = rest ? u64((u128(rest) << 64 | x.limb[i]) % prime_) : x.limb[i] < prime_ ? x.limb[i] : x.limb[i] % prime_;
  }
  return float((i64(rest) - i64(2 * rest > prime_ ? prime_ : 0)) * x.sign());
}

bool Zeros::is_zero(int row, const Integer* vector, bool small) {
  if (!small) return dot(rows_, row, vector, sum_), !sum_.size;
  i64 sum = 0;
  for (const Term& term : terms_) sum += term.small * i64(*rows_.at(term.place, row));
  return !sum;
}

void Zeros::find(const Integer* vector, std::vector<u32>& found) {
  const int width = rows_.height;
  const bool small = bits_ + most_bits(vector, width) < 64;
  terms_.clear(), found.clear();
  for (int j = 0; j < width; ++j) {
    if (vector[j].size) terms_.push_back({j, residue(vector[j]), small ? vector[j].small() : 0});
  }
  // The quotient of a multiple is off by at most 1/6, and adding kWhole rounds it.
  constexpr float kWhole = 0x1.8p23f;
  const float prime = float(prime_), inverse = 1 / prime;
  const Floats* block = residues_.data();
  for (int first = 0; first < rows_.width; first += kBlock, block += width * kVectors) {
    Floats sums[kVectors] = {};
    for (const Term& term : terms_) {
      for (int k = 0; k < kVectors; ++k) sums[k] += block[term.place * kVectors + k] * term.residue;
    }
    decltype(sums[0] == sums[0]) bits = {1, 2, 4, 8}, suspects = {};
    for (const Floats sum : sums) suspects |= bits & ((sum * inverse + kWhole - kWhole) * prime == sum), bits <<= 4;
    for (int left = suspects[0] | suspects[1] | suspects[2] | suspects[3]; left; left &= left - 1) {
      const int row = first + __builtin_ctz(unsigned(left));
      if (row < rows_.width && is_zero(row, vector, small)) found.push_back(u32(row));
    }
  }
}

}  // namespace zlrs
