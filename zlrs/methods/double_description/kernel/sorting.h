// Puts zero sets in their rising order, on several threads.
#pragma once

#include <algorithm>
#include <vector>

#include "growing.h"
#include "native/limbs.h"
#include "shares.h"

namespace zlrs {

ZLRS_INLINE bool precedes(const u64* a, const u64* b, int words) {
  int w = 0;
  while (w < words - 1 && a[w] == b[w]) ++w;
  return a[w] < b[w];
}

class SortedSets {
 public:
  SortedSets(const u64* sets, std::size_t count, int words, int threads) : sets_(sets), words_(words) {
    keys_.resize(count);
    const Shares shares(count, 60, threads);
    const std::vector<std::size_t> starts = deal(shares);
    shares.run([&](int pile, std::size_t, std::size_t) {
      std::sort(keys_.data() + starts[pile], keys_.data() + starts[pile + 1], order());
    });
  }

  std::size_t size() const { return keys_.size(); }
  std::size_t place(std::size_t rank) const { return keys_[rank].place; }
  const u64* set(std::size_t rank) const { return words_ == 1 ? &keys_[rank].leading : sets_ + place(rank) * words_; }
  bool is_repeat(std::size_t rank) const { return rank && !order()(keys_[rank - 1], keys_[rank]); }

 private:
  static constexpr std::size_t kSampled = 128;  // for each pile

  struct Key {
    u64 leading;
    std::size_t place;
  };
  struct Order {
    const u64* sets;
    int words;

    ZLRS_INLINE bool operator()(const Key& a, const Key& b) const {
      if (a.leading != b.leading) return a.leading < b.leading;
      return precedes(sets + a.place * words, sets + b.place * words, words);
    }
  };

  Order order() const { return {sets_, words_}; }
  Key key(std::size_t place) const { return {sets_[place * words_], place}; }

  // Into a pile for each share, all below the next and of about one size. Returns their bounds.
  std::vector<std::size_t> deal(const Shares& shares) {
    const std::size_t piles = shares.count();
    if (piles == 1) {
      for (std::size_t i = 0; i < size(); ++i) keys_[i] = key(i);
      return {0, size()};
    }
    std::vector<Key> sample(piles * kSampled), bounds;
    for (std::size_t k = 0; k < sample.size(); ++k) sample[k] = key(size() * k / sample.size());
    std::sort(sample.begin(), sample.end(), order());
    for (std::size_t pile = 1; pile < piles; ++pile) bounds.push_back(sample[pile * kSampled]);

    Growing<u32> pile_of;
    pile_of.resize(size());
    std::vector<std::vector<std::size_t>> next(piles);  // for each share, its place in each pile
    shares.run([&](int share, std::size_t first, std::size_t last) {
      std::vector<std::size_t> counts(piles);
      for (std::size_t i = first; i < last; ++i) {
        ++counts[pile_of[i] = u32(std::upper_bound(bounds.begin(), bounds.end(), key(i), order()) - bounds.begin())];
      }
      next[share] = std::move(counts);
    });
    std::vector<std::size_t> starts{0};
    for (std::size_t pile = 0, at = 0; pile < piles; ++pile) {
      for (auto& places : next) at += std::exchange(places[pile], at);
      starts.push_back(at);
    }
    shares.run([&](int share, std::size_t first, std::size_t last) {
      std::vector<std::size_t> places = next[share];
      for (std::size_t i = first; i < last; ++i) keys_[places[pile_of[i]]++] = key(i);
    });
    return starts;
  }

  const u64* const sets_;
  const int words_;
  Growing<Key> keys_;
};

}  // namespace zlrs
