#include "cone.h"

#include <cstring>
#include <stdexcept>

namespace zlrs {
namespace {

constexpr std::size_t kEnoughQuestions = 256, kLeastPart = 8192;

u64 bit_of(int column) { return u64(1) << (63 - column % 64); }

ZLRS_INLINE bool precedes(const u64* a, const u64* b, int words) {
  int w = 0;
  while (w < words - 1 && a[w] == b[w]) ++w;
  return a[w] < b[w];
}

}  // namespace

Cone::Cone(Matrix input, int equations, InstructionSet instructions)
    : rows(std::move(input)), vectors(rows.height), equations_(equations), instructions_(instructions) {
  for (int j = 0; j < width(); ++j) lines_.push_back(vectors.add_unit(j));
}

std::size_t Cone::bytes(std::size_t more) const {
  const std::size_t slots = vectors.slots() + more - std::min(more, vectors.free_slots());
  // A zero set is kept on its side too. A new ray has its edge, and its place among the new.
  const std::size_t each = 16 * words() + 8 * values_.limbs + 12, each_new = 8 * words() + 48;
  return slots * vectors.vector_bytes() + (size() + more) * each + more * each_new;
}

void Cone::check_room(std::size_t more) {
  const std::size_t needed = bytes(more);
  if (needed > most_bytes) throw OutOfRoom();
  const std::size_t slots = vectors.slots() + more - std::min(more, vectors.free_slots());
  vectors.most_bytes = most_bytes - needed + slots * vectors.vector_bytes();
}

void Cone::add_column() {
  const int before = words();
  ++columns_;
  if (words() == before) return;
  zeros_.resize(size() * words());
  for (std::size_t i = size(); i--;) {
    std::memmove(&zeros_[i * words()], &zeros_[i * before], before * sizeof(u64));
    zeros_[i * words() + before] = 0;
  }
}

// A row that meets a line makes a ray of it, and all else slides along it onto the row.
bool Cone::turn_line(const Form& form, bool equation) {
  vectors.evaluate(form, lines_.data(), lines_.size(), values_);
  std::size_t met = 0;
  while (met < lines_.size() && !values_.sign(met)) ++met;
  if (met == lines_.size()) return false;
  check_room(2);
  const u32 line = lines_[met];
  std::vector<u32> all = lines_;
  all.insert(all.end(), slots_.data(), slots_.data() + size());
  vectors.evaluate(form, all.data(), all.size(), values_);
  for (std::size_t i = met + 1; i < all.size(); ++i) {
    if (!values_.sign(i)) continue;
    u32& slot = i < lines_.size() ? lines_[i] : slots_[i - lines_.size()];
    slot = vectors.add_meeting(all[i], line, values_, i, met);
    vectors.remove(all[i]);
  }
  lines_.erase(lines_.begin() + met);
  if (equation) return vectors.remove(line), true;
  if (values_.sign(met) < 0) vectors.negate(line);
  const int column = columns_;
  add_column(), ++rank_;
  for (std::size_t i = 0; i < size(); ++i) zeros_[i * words() + column / 64] |= bit_of(column);
  std::vector<u64> zeros(words());
  for (int c = 0; c < column; ++c) zeros[c / 64] |= bit_of(c);
  add_ray(line, reinterpret_cast<const char*>(zeros.data()));
  return true;
}

std::size_t Cone::split(int row) {
  const bool equation = row < equations_;
  if (row < 0 || row >= rows.width || !askers_.empty() || (equation && size())) {
    throw std::invalid_argument("that row cannot be inserted now");
  }
  const Form form(rows, row);
  if (turn_line(form, equation)) return 0;
  vectors.evaluate(form, slots_.data(), size(), values_);
  sides_.resize(size());
  std::size_t negative = 0, positive = 0;
  for (std::size_t i = 0; i < size(); ++i) {
    const int side = values_.sign(i);
    sides_[i] = static_cast<signed char>(side);
    negative += side < 0, positive += side > 0;
  }
  if (!negative) return 0;
  if (!positive) return join(nullptr, 0), 0;
  partner_side_ = negative <= positive ? 1 : -1;
  askers_.resize(std::min(negative, positive) + 1);
  for (std::size_t i = 0, count = 0; i < size(); ++i) askers_[count] = u32(i), count += sides_[i] == -partner_side_;
  askers_.pop_back();
  // A few rays with very many neighbours must still make work for many cores.
  parts_ = std::max<std::size_t>(std::min(kEnoughQuestions / askers_.size(), size() / kLeastPart), 1);
  return askers_.size() * parts_;
}

std::size_t Cone::find_edges(std::size_t first, std::size_t count, const Patience& patience,
                             std::vector<Edge>& edges) {
  const std::size_t askers = askers_.size(), questions = askers * parts_;
  if (first > questions || count > questions - first || !count) {
    throw std::invalid_argument("not a job of this task");
  }
  {
    const std::lock_guard<std::mutex> alone(making_finder_);
    if (!finder_) {
      const auto make = ZLRS_FOR(instructions_, make_avx512_finder, make_avx2_finder, make_portable_finder);
      finder_ = make({zeros_.data(), sides_.data(), size(), columns_, words(), rank_ - 2, partner_side_});
    }
  }
  Question batch[EdgeFinder::kBatch];
  std::size_t done = 0;
  do {
    const std::size_t part = (first + done) / askers, asker = (first + done) % askers;
    const std::size_t length = std::min({EdgeFinder::kBatch, count - done, askers - asker});
    const u32 low = u32(size() * part / parts_), high = u32(size() * (part + 1) / parts_);
    for (std::size_t i = 0; i < length; ++i) batch[i] = {askers_[asker + i], low, high};
    finder_->answer(batch, length, edges);
    done += length;
  } while (done < count && !patience.is_spent(edges.size()));
  return done;
}

bool Cone::crosses(const Edge& edge) const {
  if (askers_.empty() || edge.from >= size() || edge.to >= size()) return false;
  int shared = 0;
  for (int w = 0; w < words(); ++w) shared += __builtin_popcountll(zeros(edge.from)[w] & zeros(edge.to)[w]);
  return sides_[edge.from] == -partner_side_ && sides_[edge.to] == partner_side_ && shared >= rank_ - 2;
}

void Cone::join(const Edge* edges, std::size_t count) {
  finder_.reset(), askers_.clear();
  const int column = columns_, word = column / 64;
  add_column();
  check_room(count);
  const int length = words();
  std::vector<u32> slots(count);
  Growing<u64> shared;
  shared.resize(count * length);
  for (std::size_t k = 0; k < count; ++k) {
    if (k + 8 < count) __builtin_prefetch(vectors.bytes(slots_[edges[k + 8].to]));
    const auto [from, to] = edges[k];
    slots[k] = vectors.add_meeting(slots_[from], slots_[to], values_, from, to);
    for (int w = 0; w < length; ++w) shared[k * length + w] = zeros(from)[w] & zeros(to)[w];
    shared[k * length + word] |= bit_of(column);
  }
  std::size_t kept = 0;
  u64* const all = zeros_.data();
  for (std::size_t i = 0, end = size(); i < end; ++i) {
    if (sides_[i] < 0) {
      vectors.remove(slots_[i]);
      continue;
    }
    for (int w = 0; w < length; ++w) all[kept * length + w] = all[i * length + w];
    all[kept * length + word] |= sides_[i] ? 0 : bit_of(column);
    slots_[kept++] = slots_[i];
  }
  slots_.resize(kept);
  merge(slots, shared);
}

// The new column is the last, so the old rays are still in order.
void Cone::merge(const std::vector<u32>& slots, const Growing<u64>& zeros) {
  const int length = words();
  struct Key {
    u64 leading;
    std::size_t at;
  };
  std::vector<Key> order(slots.size());
  for (std::size_t k = 0; k < order.size(); ++k) order[k] = {zeros[k * length], k};
  std::sort(order.begin(), order.end(), [&](const Key& a, const Key& b) {
    if (a.leading != b.leading) return a.leading < b.leading;
    return precedes(&zeros[a.at * length], &zeros[b.at * length], length);
  });
  // Should an edge arrive twice, its ray must not.
  const auto same = [&](const Key& a, const Key& b) {
    return a.leading == b.leading && !precedes(&zeros[a.at * length], &zeros[b.at * length], length);
  };
  order.erase(std::unique(order.begin(), order.end(), same), order.end());
  std::size_t old = size(), to = old + order.size();
  slots_.resize(to), zeros_.resize(to * length);
  u64* const all = zeros_.data();
  const auto put = [&](u32 slot, const u64* set) {
    slots_[--to] = slot;
    for (int w = 0; w < length; ++w) all[to * length + w] = set[w];
  };
  for (std::size_t k = order.size(); k--;) {
    const u64* const set = &zeros[order[k].at * length];
    for (; old && precedes(set, all + (old - 1) * length, length); --old) put(slots_[old - 1], all + (old - 1) * length);
    put(slots[order[k].at], set);
  }
}

void Cone::reset(int columns, int rank) {
  for (const u32 line : lines_) vectors.remove(line);
  lines_.clear();
  columns_ = columns, rank_ = rank;
}

void Cone::add_ray(u32 slot, const char* zeros) {
  slots_.push_back(slot);
  zeros_.resize(size() * words());
  std::memcpy(&zeros_[(size() - 1) * words()], zeros, words() * sizeof(u64));
}

}  // namespace zlrs
