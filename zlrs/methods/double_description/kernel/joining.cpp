// Ends the insertion of a row: the rays that it cuts off go, and each edge across it gives a new one.
#include <stdexcept>

#include "cone.h"
#include "sorting.h"

namespace zlrs {

bool Cone::crosses(const Edge& edge) const {
  if (askers_.empty() || edge.from >= size() || edge.to >= size()) return false;
  int shared = 0;
  for (int w = 0; w < words(); ++w) shared += __builtin_popcountll(zeros(edge.from)[w] & zeros(edge.to)[w]);
  return sides_[edge.from] == -partner_side_ && sides_[edge.to] == partner_side_ && shared >= rank_ - 2;
}

void Cone::vet(const Edge* edges, std::size_t count) const {
  if (!std::all_of(edges, edges + count, [&](const Edge& edge) { return crosses(edge); })) {
    throw std::invalid_argument("not an edge that this row crosses");
  }
}

void Cone::join(const Edge* edges, std::size_t count) {
  finder_.reset();
  check_room(count);
  const int length = words();
  Growing<u64> shared;
  shared.resize(count * length);
  Shares(count, 20, threads).run([&](int, std::size_t first, std::size_t last) {
    for (std::size_t k = first; k < last; ++k) {
      vet(edges + k, 1);
      for (int w = 0; w < length; ++w) shared[k * length + w] = zeros(edges[k].from)[w] & zeros(edges[k].to)[w];
    }
  });
  askers_.clear();
  Growing<u32> slots;
  slots.resize(count);
  vectors.add_meetings(edges, count, slots_.data(), values_, slots.data(), threads);
  merge(SortedSets(shared.data(), count, length, threads), slots.data());
}

// The new column is the last, so it changes no order. Should an edge arrive twice, its ray must not.
void Cone::merge(const SortedSets& fresh, const u32* fresh_slots) {
  struct Place {
    std::size_t old, fresh;  // how many of each come before it
    std::size_t kept, dropped;
  };
  const int length = words(), word = columns_ / 64, longer = word + 1;
  const u64 bit = bit_of(columns_);
  const Shares shares(size() + fresh.size(), 8, threads);
  std::vector<Place> places(shares.count() + 1);
  for (int share = 1; share <= shares.count(); ++share) {
    const std::size_t before = shares.first(share);
    std::size_t low = before - std::min(before, fresh.size()), high = std::min(before, size());
    while (low < high) {
      const std::size_t middle = (low + high) / 2;
      precedes(fresh.set(before - middle - 1), zeros(middle), length) ? high = middle : low = middle + 1;
    }
    places[share] = {low, before - low, 0, 0};
  }
  shares.run([&](int share, std::size_t, std::size_t) {
    const std::size_t first_old = places[share].old, first_fresh = places[share].fresh;
    Place& end = places[share + 1];
    std::size_t dropped = 0, repeats = 0;
    for (std::size_t i = first_old; i < end.old; ++i) dropped += sides_[i] < 0;
    for (std::size_t k = first_fresh; k < end.fresh; ++k) repeats += fresh.is_repeat(k);
    end.dropped = dropped, end.kept = end.old - first_old - dropped + end.fresh - first_fresh - repeats;
  });
  for (int share = 0; share < shares.count(); ++share) {
    places[share + 1].kept += places[share].kept, places[share + 1].dropped += places[share].dropped;
  }

  Growing<u32> slots;
  Growing<u64> sets;
  slots.resize(places.back().kept), sets.resize(slots.size() * longer);
  u32* const dropped_slots = vectors.remove_many(places.back().dropped);
  shares.run([&](int share, std::size_t, std::size_t) {
    Place at = places[share];
    const Place end = places[share + 1];
    const auto put = [&](u32 slot, const u64* set, bool is_on_row) {
      u64* const out = &sets[at.kept * longer];
      out[word] = 0;
      for (int w = 0; w < length; ++w) out[w] = set[w];
      out[word] |= is_on_row ? bit : 0;
      slots[at.kept++] = slot;
    };
    const auto pass_old = [&] {
      const std::size_t i = at.old++;
      if (sides_[i] < 0) dropped_slots[at.dropped++] = slots_[i];
      else put(slots_[i], zeros(i), !sides_[i]);
    };
    for (; at.fresh < end.fresh; ++at.fresh) {
      const u64* const set = fresh.set(at.fresh);
      while (at.old < end.old && !precedes(set, zeros(at.old), length)) pass_old();
      if (!fresh.is_repeat(at.fresh)) put(fresh_slots[fresh.place(at.fresh)], set, true);
    }
    while (at.old < end.old) pass_old();
  });
  slots_.swap(slots), zeros_.swap(sets);
  ++columns_;
}

}  // namespace zlrs
