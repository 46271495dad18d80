#include "rows.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "decimal.h"

namespace zlrs {
namespace {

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

void pack(i64 x, Buffer& out) { out.pack_signed(x); }
void pack(const Integer& x, Buffer& out) {
  if (x.bits() < 64) return out.pack_signed(x.small());
  out.pack_extension(x.negative ? 2 : 1, x.limb, sizeof(u64) * x.size);
}

}  // namespace

void remove_content(i64* row, int count) {
  u64 least = ~u64(0), all = 0;  // of the magnitudes less one, so that zero does not count
  for (int i = 0; i < count; ++i) least = std::min(least, u64(std::abs(row[i])) - 1), all |= u64(row[i]);
  if (!least || !all) return;
  const int twos = __builtin_ctzll(all);
  u64 odd = (least + 1) >> __builtin_ctzll(least + 1), inverse = inverse_of_odd(odd);
  for (int i = 0; i < count && odd != 1; ++i) {
    // If `odd` divides the entry, this is the quotient, and multiplying back does not overflow.
    const u64 entry = u64(std::abs(row[i]));
    if (u128(entry * inverse) * odd >> 64) inverse = inverse_of_odd(odd = gcd(odd, entry));
  }
  if (odd == 1 && !twos) return;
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

void scale_to_doubles(const Integer* row, int count, double* out) {
  const int most = most_bits(row, count);
  for (int i = 0; i < count; ++i) {
    const int dropped = std::max(row[i].bits() - 63, 0);
    out[i] = std::ldexp(double(i64(row[i].window(dropped)) * row[i].sign()), dropped - most);
  }
}

// The entries are below 2^bits.
template <class Number>
Row RowWriter::write_primitive(const Number* row, int bits, Buffer* out) const {
  const int count = width_;
  if (facets_ && std::all_of(row + 1, row + count, [](const Number& x) { return is_zero(x); })) {
    return Row::kTrivial;
  }
  const Row kind = facets_           ? Row::kFacet
                   : is_zero(row[0]) ? Row::kRay
                   : is_unit(row[0]) ? Row::kIntegerVertex
                                     : Row::kVertex;
  if (!out) return kind;
  if (packed_) {
    out->pack_array(count);
    for (int i = 0; i < count; ++i) pack(row[i], *out);
    return kind;
  }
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

Row RowWriter::write_coprime(const i64* row, Buffer* out) { return write_primitive(row, 63, out); }

Row RowWriter::write_coprime(const Integer* row, Buffer* out) {
  const int bits = most_bits(row, width_);
  if (bits > 63) return write_primitive(row, bits, out);
  for (int i = 0; i < width_; ++i) small_[i] = row[i].small();
  return write_coprime(small_.data(), out);
}

Row RowWriter::write(i64* row, Buffer* out) {
  remove_content(row, width_);
  return write_primitive(row, 63, out);
}

Row RowWriter::write(Integer* row, Buffer* out) {
  int bits = most_bits(row, width_);
  if (bits > 63 && (out || !facets_)) {
    remove_content(row, width_, quotients_.data());
    if (!facets_ && !row[0].is_unit()) bits = most_bits(row, width_);  // short fractions pay most
  }
  if (bits > 63) return write_primitive(row, bits, out);
  for (int i = 0; i < width_; ++i) small_[i] = row[i].small();
  return write(small_.data(), out);
}

}  // namespace zlrs
