// Bareiss's elimination, a row at a time. It goes on from the frame's dictionary, so a tight row of
// the frame's own cobasis costs nothing, and every entry is a minor of the input.
#include "cobases.h"

#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "zeros.h"

namespace zlrs {
namespace {

constexpr int kShortBits = 31;

bool is_zero(i64 x) { return !x; }
bool is_zero(const Integer& x) { return !x.size; }

}  // namespace

Cobases::Cobases(const Matrix& rows, std::vector<u32> cobasis, const Matrix& edges)
    : rows_(rows), cobasis_(std::move(cobasis)), is_cobasic_(rows.width) {
  const std::size_t rank = cobasis_.size(), width = rows.height;
  if (!rank || edges.width != int(rank) || edges.height != rows.height) throw std::invalid_argument("malformed task");
  for (const u32 row : cobasis_) is_cobasic_.at(row) = true;
  long_.edges.resize(rank * width);
  for (std::size_t k = 0; k < rank * width; ++k) long_.edges[k].assign(&edges.data[k * edges.limbs], edges.limbs);
  dot(rows, int(cobasis_[0]), long_.edges.data(), long_.det);
  if (!long_.det.size) throw std::invalid_argument("malformed task");
  short_.det = long_.det.bits() <= kShortBits ? long_.det.small() : 0;
  Integer entry;
  for (std::size_t k = 0; k < rows.width * rank; ++k) {
    dot(rows, int(k / rank), &long_.edges[k % rank * width], entry);
    if (entry.bits() > kShortBits) {
      short_.dictionary = {};
      break;
    }
    short_.dictionary.push_back(entry.small());
  }
}

void Cobases::load(const Short& a, u32 row, i64* out) const {
  const i64* const entries = &a.dictionary[row * cobasis_.size()];
  for (const u32 j : columns_) *out++ = entries[j];
}

void Cobases::load(const Long& a, u32 row, Integer* out) const {
  for (const u32 j : columns_) dot(rows_, int(row), &a.edges[std::size_t(j) * rows_.height], *out++);
}

// A divisor's sign would only change that of a whole row.
void Cobases::note_divisor(Short& a, i64 pivot) {
  const int twos = __builtin_ctzll(u64(pivot));
  a.divisors.emplace_back(twos, inverse_of_odd(u64(std::abs(pivot)) >> twos));
}

void Cobases::note_divisor(Long& a, const Integer& pivot) { a.divisors.emplace_back(pivot); }

// Returns false if an entry outgrows its arithmetic.
bool Cobases::cancel(const Short& a, i64* row, const i64* other, int step, int count) {
  const i64 pivot = other[step], factor = row[step];
  const auto [twos, inverse] = a.divisors[step];
  if (!factor && a.divisors[step] == a.divisors[step + 1]) return true;
  i64 magnitudes = 0;
  for (int j = step + 1; j < count; ++j) {
    row[j] = i64(u64((pivot * row[j] - factor * other[j]) >> twos) * inverse);
    magnitudes |= std::abs(row[j]);
  }
  return !(magnitudes >> kShortBits);
}

bool Cobases::cancel(const Long& a, Integer* row, const Integer* other, int step, int count) {
  Integer sum, term;
  for (int j = step + 1; j < count; ++j) {
    multiply(other[step], row[j], sum), multiply(row[step], other[j], term);
    term.negative = term.size && !term.negative;
    add(sum, term), a.divisors[step].divide(sum, row[j]);
  }
  return true;
}

template <class Arithmetic>
bool Cobases::eliminate(Arithmetic& a) {
  using Number = typename Arithmetic::Number;
  const int count = int(columns_.size());
  a.steps.resize(std::max(a.steps.size(), std::size_t(count) * count));
  const auto step_at = [&](int step) { return &a.steps[std::size_t(step) * count]; };
  a.divisors.clear(), note_divisor(a, a.det);
  taken_.assign(candidates_.size(), false);
  int done = 0;
  for (std::size_t k = 0; k < candidates_.size() && done < count; ++k) {
    Number* const row = step_at(done);
    load(a, candidates_[k], row);
    for (int step = 0; step < done; ++step) {
      if (!cancel(a, row, step_at(step), step, count)) return false;
    }
    int s = done;
    while (s < count && is_zero(row[s])) ++s;
    if (s == count) continue;
    if (s != done) {
      std::swap(columns_[s], columns_[done]);
      for (int step = 0; step <= done; ++step) std::swap(step_at(step)[s], step_at(step)[done]);
    }
    note_divisor(a, row[done++]), taken_[k] = true;
  }
  minor = Integer(count && done == count ? step_at(count - 1)[count - 1] : a.det), minor.negative = false;
  if (done < count) throw std::invalid_argument("not a row of this input's answer");
  return true;
}

void Cobases::pick(const std::vector<u32>& tight) {
  const u32 implied = u32(rows_.width - 1);
  chosen.clear(), others.clear(), candidates_.clear(), columns_.clear();
  for (const u32 row : tight) {
    if (row != implied) (is_cobasic_[row] ? chosen : candidates_).push_back(row);
  }
  bool is_complete = false;  // the first row that is not tight completes the minor
  for (u32 j = 0; j < cobasis_.size(); ++j) {
    if (std::binary_search(tight.begin(), tight.end(), cobasis_[j])) continue;
    if (std::exchange(is_complete, true)) columns_.push_back(j);
  }
  if (short_.dictionary.empty() || !eliminate(short_)) eliminate(long_);
  for (std::size_t k = 0; k < candidates_.size(); ++k) (taken_[k] ? chosen : others).push_back(candidates_[k]);
}

}  // namespace zlrs
