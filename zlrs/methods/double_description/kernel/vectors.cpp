#include "vectors.h"

#include <cmath>
#include <cstring>

#include "native/rows.h"

namespace zlrs {
namespace {

constexpr std::size_t kAhead = 12;  // slots are in no order, so they are fetched this far ahead

u64 magnitude(i64 x) { return x < 0 ? -u64(x) : u64(x); }

// Sign-extends or truncates a little-endian number. The two may overlap.
void copy_entry(char* to, int to_bytes, const char* from, int from_bytes) {
  const int sign = static_cast<signed char>(from[from_bytes - 1]) >> 7;
  std::memmove(to, from, std::min(to_bytes, from_bytes));
  if (to_bytes > from_bytes) std::memset(to + from_bytes, sign, to_bytes - from_bytes);
}

}  // namespace

Form::Form(const Matrix& rows, int row) {
  Integer entry, total;
  for (int j = 0; j < rows.height; ++j) {
    entry.assign_any(rows.at(j, row), rows.limbs);
    if (!entry.size) continue;
    places.push_back(j), factors.push_back(entry);
    entry.negative = false;
    zlrs::add(total, entry);
  }
  bits = total.bits();
}

template <class Body>
ZLRS_INLINE void Vectors::with_small_type(Body body) const {
  switch (entry_bytes_) {
    case 1: return body(std::int8_t());
    case 2: return body(std::int16_t());
    case 4: return body(std::int32_t());
    default: return body(i64());
  }
}

void Vectors::get(u32 slot, i64* out) const {
  with_small_type([&](auto type) {
    std::copy_n(reinterpret_cast<const decltype(type)*>(bytes(slot)), width_, out);
  });
}

void Vectors::get(u32 slot, Integer* out) const {
  if (is_small()) {
    return with_small_type([&](auto type) {
      for (int j = 0; j < width_; ++j) out[j].assign(reinterpret_cast<const decltype(type)*>(bytes(slot))[j]);
    });
  }
  with_limbs(entry_bytes_ / 8, [&](auto limbs) {
    for (int j = 0; j < width_; ++j) out[j].assign(reinterpret_cast<const u64*>(bytes(slot)) + j * limbs, limbs);
  });
}

void Vectors::approximate(u32 slot, double* out) const {
  static thread_local std::vector<Integer> entries;
  entries.resize(width_);
  get(slot, entries.data());
  scale_to_doubles(entries.data(), width_, out);
}

void Vectors::widen(int entry_bytes) {
  const std::size_t count = slots_ * width_;
  if (count * entry_bytes > most_bytes) throw OutOfRoom();
  data_.resize(count * entry_bytes);
  for (std::size_t i = count; i--;) {
    copy_entry(&data_[i * entry_bytes], entry_bytes, &data_[i * entry_bytes_], entry_bytes_);
  }
  entry_bytes_ = entry_bytes;
}

u32 Vectors::new_slot(int bits) {
  if (bits > bits_) {
    const int needed = bits < 8 ? 1 : bits < 16 ? 2 : bits < 32 ? 4 : 8 * limbs_for(bits);
    if (needed > entry_bytes_) widen(needed);
    bits_ = bits;
  }
  if (free_.empty()) {
    if ((slots_ + 1) * vector_bytes() > most_bytes || slots_ >= UINT32_MAX) throw OutOfRoom();
    data_.resize((slots_ + 1) * vector_bytes());
    return u32(slots_++);
  }
  const u32 slot = free_.back();
  free_.pop_back();
  return slot;
}

u32 Vectors::add(const i64* entries) {
  u64 all = 0;
  for (int j = 0; j < width_; ++j) all |= magnitude(entries[j]);
  const u32 slot = new_slot(bit_length(all));
  char* const out = &data_[slot * vector_bytes()];
  if (is_small()) {
    with_small_type([&](auto type) {
      for (int j = 0; j < width_; ++j) reinterpret_cast<decltype(type)*>(out)[j] = decltype(type)(entries[j]);
    });
  } else {
    for (int j = 0; j < width_; ++j) {
      copy_entry(out + j * entry_bytes_, entry_bytes_, reinterpret_cast<const char*>(entries + j), 8);
    }
  }
  return slot;
}

u32 Vectors::add(const Integer* entries) {
  const int bits = most_bits(entries, width_);
  if (bits < 64) {
    for (int j = 0; j < width_; ++j) small_[j] = entries[j].small();
    return add(small_.data());
  }
  const u32 slot = new_slot(bits);
  u64* const out = reinterpret_cast<u64*>(&data_[slot * vector_bytes()]);
  with_limbs(entry_bytes_ / 8, [&](auto limbs) {
    for (int j = 0; j < width_; ++j) entries[j].write(out + j * limbs, limbs);
  });
  return slot;
}

u32 Vectors::add_unit(int place) {
  for (int j = 0; j < width_; ++j) small_[j] = j == place;
  return add(small_.data());
}

u32 Vectors::add_bytes(const char* entries, int entry_bytes) {
  if (entry_bytes < 8) {
    for (int j = 0; j < width_; ++j) {
      copy_entry(reinterpret_cast<char*>(&small_[j]), 8, entries + j * entry_bytes, entry_bytes);
    }
    return add(small_.data());
  }
  std::vector<u64> limbs(entry_bytes / 8);
  for (int j = 0; j < width_; ++j) {
    std::memcpy(limbs.data(), entries + std::size_t(j) * entry_bytes, entry_bytes);
    wide_[j].assign_any(limbs.data(), int(limbs.size()));
  }
  return add(wide_.data());
}

void Vectors::negate(u32 slot) {
  get(slot, wide_.data());
  for (Integer& entry : wide_) entry.negative = !entry.negative;
  remove(slot), add(wide_.data());  // the last slot to be freed is the first to be used
}

u32 Vectors::add_meeting(u32 x, u32 y, const Values& values, std::size_t i, std::size_t j) {
  if (values.limbs == 1 && is_small()) {
    i64 p = i64(*values.at(j)), q = -i64(*values.at(i));
    if (p < 0) p = -p, q = -q;
    // Each of the two products is below 2^62.
    if (bit_length(u64(p) | magnitude(q)) + bits_ <= 62) {
      with_small_type([&](auto type) {
        const auto *left = reinterpret_cast<const decltype(type)*>(bytes(x)),
                   *right = reinterpret_cast<const decltype(type)*>(bytes(y));
        i64* const sum = small_.data();
        for (int k = 0, count = width_; k < count; ++k) sum[k] = p * left[k] + q * right[k];
      });
      remove_content(small_.data(), width_);
      return add(small_.data());
    }
  }
  Integer p, q, left, right;
  p.assign_any(values.at(j), values.limbs), q.assign_any(values.at(i), values.limbs);
  q.negative = q.negative == p.negative, p.negative = false;
  get(x, wide_.data()), get(y, spare_.data());
  for (int k = 0; k < width_; ++k) {
    multiply(p, wide_[k], left), multiply(q, spare_[k], right), zlrs::add(left, right);
    wide_[k] = left;
  }
  remove_content(wide_.data(), width_, spare_.data());
  return add(wide_.data());
}

// No value reaches 2^(bits_ + form.bits), so arithmetic modulo a larger power of two is exact.
void Vectors::evaluate(const Form& form, const u32* slots, std::size_t count, Values& out) const {
  const int terms = int(form.places.size()), needed = limbs_for(bits_ + form.bits);
  out.limbs = needed;
  out.data.resize(count * needed);
  std::vector<u64> factor_limbs(std::size_t(terms) * needed);
  for (int t = 0; t < terms; ++t) form.factors[t].write(&factor_limbs[std::size_t(t) * needed], needed);
  const u64* const factors = factor_limbs.data();
  const int* const places = form.places.data();
  u64* const sums = out.data.data();
  if (needed == 1) {
    return with_small_type([&](auto type) {
      const auto* const all = reinterpret_cast<const decltype(type)*>(data_.data());
      const std::size_t width = width_;
      for (std::size_t i = 0; i < count; ++i) {
        if (i + kAhead < count) __builtin_prefetch(all + slots[i + kAhead] * width);
        const auto* const entries = all + slots[i] * width;
        u64 sum = 0;
        for (int t = 0; t < terms; ++t) sum += factors[t] * u64(i64(entries[places[t]]));
        sums[i] = sum;
      }
    });
  }
  const int have = std::max(entry_bytes_ / 8, 1);
  std::vector<i64> small(width_);
  std::vector<u64> scratch(needed);
  with_limbs(needed, [&](auto limbs) {
    for (std::size_t i = 0; i < count; ++i) {
      const u64* entries = reinterpret_cast<const u64*>(bytes(slots[i]));
      if (entry_bytes_ < 8) get(slots[i], small.data()), entries = reinterpret_cast<const u64*>(small.data());
      u64* const sum = sums + i * limbs;
      std::fill_n(sum, int(limbs), 0);
      for (int t = 0; t < terms; ++t) {
        resize(scratch.data(), limbs, entries + std::size_t(places[t]) * have, have);
        add_product(sum, scratch.data(), factors + std::size_t(t) * limbs, limbs);
      }
    }
  });
}

}  // namespace zlrs
