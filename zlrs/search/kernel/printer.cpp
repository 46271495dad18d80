#include "printer.h"

#include <algorithm>
#include <cstdlib>

#include "decimal.h"

namespace zlrs {
namespace {

constexpr int kShortLimbs = 64;  // longer sums are GMP's work
// With a shorter divisor, it pays more to take the content out of the slacks before mapping them.
constexpr int kUsefulDivisorBits = 32;

void remove_content(i64* row, int count) {
  u64 content = 0;
  for (int i = 0; i < count && content != 1; ++i) content = gcd(content, u64(std::abs(row[i])));
  if (content <= 1) return;
  const int twos = __builtin_ctzll(content);
  const u64 inverse = inverse_of_odd(content >> twos);
  for (int i = 0; i < count; ++i) row[i] = i64(u64(row[i] >> twos) * inverse);
}

// Trial division finds the content: only a failure costs a gcd, and after the first it is short.
void remove_content(Integer* row, int count, Integer* quotients) {
  if (row[0].is_unit()) return;
  const Integer* shortest = nullptr;
  for (int i = 0; i < count; ++i) {
    if (row[i].size && (!shortest || row[i].size < shortest->size)) shortest = &row[i];
  }
  if (!shortest || shortest->is_unit()) return;
  Integer content = *shortest;
  Divider divider(content);
  int stale = 0;
  for (int i = 0; i < count; ++i) {
    if (divider.divide(row[i], quotients[i])) continue;
    gcd(content, row[i], content);
    if (content.is_unit()) return;
    divider.reset(content);
    stale = i + 1;
  }
  for (int i = 0; i < stale; ++i) divider.divide(row[i], row[i]);
  std::copy(quotients + stale, quotients + count, row + stale);
}

int most_bits(const Integer* row, int count) {
  int bits = 0;
  for (int i = 0; i < count; ++i) bits = std::max(bits, row[i].bits());
  return bits;
}

int most_bits(const i64* nonnegative, int count) {
  u64 all = 0;
  for (int i = 0; i < count; ++i) all |= u64(nonnegative[i]);
  return bit_length(all);
}

// A divisor of row[0] that every gcd(row[0], row[i]) divides. It is usually small, and so one
// long gcd serves the whole row.
void shared_factors(const Integer* row, int count, Integer& shared) {
  Integer product(1), next;
  for (int i = 1; i < count && product.size; ++i) {
    if (!row[i].size) continue;
    multiply(product, row[i], next);
    reduce(next, row[0]);
    product = next;
  }
  gcd(product, row[0], shared);
}

char* put_fractions(char* at, const Integer* row, int count) {
  Integer shared, common, top, bottom;
  shared_factors(row, count, shared);
  const char* denominator = nullptr;  // the text of row[0], once written
  std::size_t length = 0;
  for (int i = 1; i < count; ++i) {
    *at++ = row[i].sign() < 0 ? '-' : ' ';
    gcd(row[i], shared, common);
    if (row[i].size == 0) {
      *at++ = '0';
    } else if (common.is_unit()) {
      at = put_decimal(at, row[i]);
      *at++ = '/';
      char* end = denominator ? std::copy_n(denominator, length, at) : put_decimal(at, row[0]);
      denominator = at, length = std::size_t(end - at), at = end;
    } else {
      const Divider divider(common);
      divider.divide(row[i], top), divider.divide(row[0], bottom);
      at = put_decimal(at, top);
      if (!bottom.is_unit()) *at = '/', at = put_decimal(at + 1, bottom);
    }
    *at++ = ' ';
  }
  return at;
}

char* put_fractions(char* at, const i64* row, int count) {
  const u64 denominator = u64(row[0]);
  for (int i = 1; i < count; ++i) {
    const u64 top = u64(std::abs(row[i])), common = gcd(top, denominator);
    *at = row[i] < 0 ? '-' : ' ';
    at = put_decimal(at + 1, top / common);
    if (common != denominator) *at = '/', at = put_decimal(at + 1, denominator / common);
    *at++ = ' ';
  }
  return at;
}

bool is_zero(i64 x) { return x == 0; }
bool is_zero(const Integer& x) { return x.size == 0; }
bool is_unit(i64 x) { return x == 1; }
bool is_unit(const Integer& x) { return x.is_unit(); }

char* put_signed(char* at, i64 x) {
  *at = x < 0 ? '-' : ' ';
  return put_decimal(at + 1, u64(std::abs(x)));
}

char* put_signed(char* at, const Integer& x) {
  *at = x.sign() < 0 ? '-' : ' ';
  return put_decimal(at + 1, x);
}

// The row is primitive, and its entries are below 2^bits.
template <class Number>
Row put_row(const Number* row, int count, int bits, bool facet, Buffer* out) {
  if (facet && std::all_of(row + 1, row + count, [](const Number& x) { return is_zero(x); })) {
    return Row::kTrivial;
  }
  const Row kind = facet             ? Row::kFacet
                   : is_zero(row[0]) ? Row::kRay
                   : is_unit(row[0]) ? Row::kIntegerVertex
                                     : Row::kVertex;
  if (!out) return kind;
  char* at = out->reserve(std::size_t(count) * (2 * (bits / 3 + 1) + 3) + 16);
  if (kind == Row::kVertex) {
    at = put_fractions(std::copy_n(" 1 ", 3, at), row, count);
  } else {
    for (int i = 0; i < count; ++i) at = put_signed(at, row[i]), *at++ = ' ';
  }
  *at++ = '\n';
  out->commit(at);
  return kind;
}

}  // namespace

Printer::Printer(const Problem& problem)
    : problem_(problem),
      inputs_(problem.to_user.width),
      outputs_(problem.to_user.height),
      small_slacks_(inputs_),
      small_row_(outputs_),
      slacks_(inputs_),
      row_(outputs_),
      quotients_(std::max(inputs_, outputs_)) {
  Integer entry;
  for (int j = 0; j < inputs_; ++j) {
    starts_.push_back(int(targets_.size()));
    for (int i = 0; i < outputs_; ++i) {
      entry.assign(problem.to_user.at(i, j), problem.to_user.limbs);
      if (!entry.size) continue;
      targets_.push_back(i), entries_.push_back(entry);
      entry.negative = false;
      add(row_[i], entry);
    }
  }
  starts_.push_back(int(targets_.size()));
  entry.assign_shifted(problem.divisor, problem.divisor.twos());
  if (entry.bits() >= kUsefulDivisorBits) divisor_ = entry;
  map_bits_ = most_bits(row_.data(), outputs_) - (divisor_.bits() - 1);
  lengthen_coefficients(1);
}

// Long division from the low end.
void Printer::lengthen_coefficients(int limbs) {
  stride_ = limbs;
  coefficients_.resize(entries_.size() * limbs);
  std::vector<u64> divisor(limbs), rest(limbs);
  divisor_.write(divisor.data(), limbs);
  const u64 inverse = inverse_of_odd(divisor[0]);
  negate_if(true, divisor.data(), limbs);
  u64* digit = coefficients_.data();
  for (const Integer& entry : entries_) {
    entry.write(rest.data(), limbs);
    for (int i = 0; i < limbs; ++i, ++digit) {
      *digit = rest[i] * inverse;
      add_scaled(&rest[i], divisor.data(), *digit, limbs - i);
    }
  }
}

Row Printer::print(i64* slacks, Buffer* out) {
  int bits = most_bits(slacks, inputs_);
  if (bits + map_bits_ > 63 && divisor_.is_unit()) {
    remove_content(slacks, inputs_);
    bits = most_bits(slacks, inputs_);
  }
  if (bits + map_bits_ > 63) {
    for (int j = 0; j < inputs_; ++j) slacks_[j].assign(slacks[j]);
    return print_mapped(slacks_.data(), bits, out);
  }
  const u64* map = coefficients_.data();
  const std::size_t stride = stride_;
  u64* row = reinterpret_cast<u64*>(small_row_.data());
  std::fill_n(row, outputs_, 0);
  for (int j = 0; j < inputs_; ++j) {
    const u64 slack = u64(slacks[j]);
    if (!slack) continue;
    for (int k = starts_[j], last = starts_[j + 1]; k < last; ++k) row[targets_[k]] += map[k * stride] * slack;
  }
  return print_small_row(out);
}

Row Printer::print(Integer* slacks, Buffer* out) {
  if (divisor_.is_unit()) remove_content(slacks, inputs_, quotients_.data());
  const int bits = most_bits(slacks, inputs_);
  if (bits + std::max(map_bits_, 0) > 63) return print_mapped(slacks, bits, out);
  for (int j = 0; j < inputs_; ++j) small_slacks_[j] = slacks[j].small();
  return print(small_slacks_.data(), out);
}

void Printer::map_long(const Integer* slacks) {
  for (Integer& sum : row_) sum.assign(0);
  Integer& term = quotients_[0];
  for (int j = 0; j < inputs_; ++j) {
    for (int k = starts_[j]; slacks[j].size && k < starts_[j + 1]; ++k) {
      multiply(entries_[k], slacks[j], term), add(row_[targets_[k]], term);
    }
  }
  for (Integer& sum : row_) divide_exactly(sum, divisor_, sum);
}

void Printer::map_short(const Integer* slacks, int needed) {
  if (needed > stride_) lengthen_coefficients(needed);
  sums_.assign(std::size_t(outputs_) * needed, 0);
  const u64* map = coefficients_.data();
  const std::size_t stride = stride_;
  u64* sums = sums_.data();
  const int* targets = targets_.data();
  with_limbs(needed, [&](auto limbs) {
    for (int j = 0; j < inputs_; ++j) {
      const int first = starts_[j], last = starts_[j + 1];
      for (int at = 0; at < limbs; ++at) {
        if (at >= slacks[j].size) break;
        const u64 digit = slacks[j].limb[at];
        for (int k = first; k < last; ++k) {
          add_scaled(sums + targets[k] * limbs + at, map + k * stride, digit, limbs - at);
        }
      }
    }
    for (int i = 0; i < outputs_; ++i) row_[i].assign(sums + i * limbs, limbs);
  });
}

Row Printer::print_mapped(const Integer* slacks, int slack_bits, Buffer* out) {
  const int needed = limbs_for(std::max(slack_bits + map_bits_, 0));
  needed <= kShortLimbs ? map_short(slacks, needed) : map_long(slacks);
  int bits = most_bits(row_.data(), outputs_);
  if (bits > 63) return print_wide_row(bits, out);
  for (int i = 0; i < outputs_; ++i) small_row_[i] = row_[i].small();
  return print_small_row(out);
}

Row Printer::print_small_row(Buffer* out) {
  remove_content(small_row_.data(), outputs_);
  return put_row(small_row_.data(), outputs_, 63, problem_.facets, out);
}

Row Printer::print_wide_row(int bits, Buffer* out) {
  if (out || !problem_.facets) remove_content(row_.data(), outputs_, quotients_.data());
  if (!problem_.facets && !row_[0].is_unit() && most_bits(row_.data(), outputs_) <= 63) {
    for (int i = 0; i < outputs_; ++i) small_row_[i] = row_[i].small();
    return put_row(small_row_.data(), outputs_, 63, false, out);
  }
  return put_row(row_.data(), outputs_, bits, problem_.facets, out);
}

}  // namespace zlrs
