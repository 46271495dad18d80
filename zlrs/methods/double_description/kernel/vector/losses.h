// Sets of one ray's columns, each in as few words as that ray needs, and in vectors side by side.
#pragma once

#include "slices.h"

class Losses {
  static constexpr int kLanes = Slices::kLanes;

 public:
  void start(const u64* zeros, int words) {
    parts_.clear();
    int used = 0;
    for (int w = 0; w < words; ++w) {
      if (zeros[w]) parts_.push_back({zeros[w], w, used});
      used += __builtin_popcountll(zeros[w]);
    }
    length_ = used / 64 + 1;
    size_ = 0;
  }

  std::size_t size() const { return size_; }
  int length() const { return length_; }
  u32 ray(std::size_t i) const { return rays_[i]; }
  ZLRS_INLINE u64 word(std::size_t i, int k) const { return words_[at(i) + k * kLanes]; }

  void append(const u32* rays, std::size_t count, const Incidences& all) {
    const std::size_t room = size_ + count + kLanes;
    if (rays_.size() < room) rays_.resize(2 * room);
    if (words_.size() < (room + kLanes) * length_) words_.resize(2 * (room + kLanes) * length_);
    for (std::size_t i = 0; i < count; ++i, ++size_) {
      const u64* const zeros = all.zeros + std::size_t(rays_[size_] = rays[i]) * all.words;
      if (length_ == 1) {
        u64 loss = 0;
        for (const Part& part : parts_) loss |= gathered_bits(~zeros[part.word], part.mask) << part.shift;
        words_[size_] = loss;
        continue;
      }
      u64* const loss = &words_[at(size_)];
      for (int k = 0; k < length_; ++k) loss[k * kLanes] = 0;
      for (const Part& part : parts_) {
        const u64 bits = gathered_bits(~zeros[part.word], part.mask);
        const int k = part.shift / 64, shift = part.shift % 64;
        loss[k * kLanes] |= bits << shift;
        if (k + 1 < length_) loss[(k + 1) * kLanes] |= bits >> 1 >> (63 - shift);
      }
    }
    pad();
  }

  // Whether a smaller loss, from about `first` on, lies within this one.
  ZLRS_INLINE bool is_beaten(std::size_t i, std::size_t first = 0) const {
    first -= first % kLanes;
    const u64* group = &words_[at(first)];
    if (length_ == 1) {
      const Block own = Block{} + words_[i];
      // Few branches for a short list, and an early end for a long one.
      while (first < size_) {
        u64 smaller = 0;
        for (const std::size_t end = std::min(size_, first + 16 * kLanes); first < end; first += kLanes) {
          const Block other = load(&words_[first]);
          smaller |= nonzero_words(other ^ own) & ~nonzero_words(other & ~own);
        }
        if (smaller) return true;
      }
      return false;
    }
    for (; first < size_; first += kLanes) {
      Block differences{}, beyond{};
      for (int k = 0; k < length_; ++k, group += kLanes) {
        differences |= load(group) ^ word(i, k), beyond |= load(group) & ~word(i, k);
      }
      if (nonzero_words(differences) & ~nonzero_words(beyond)) return true;
    }
    return false;
  }

  // From `first` on, forgets those that are beaten among themselves.
  void sift(std::size_t first) {
    std::size_t kept = first;
    // All tests come first: a vector load stalls behind a store to one of its words.
    for (std::size_t i = first; i < size_; ++i) rays_[i] |= -u32(is_beaten(i, first));
    for (std::size_t i = first; i < size_; ++i) {
      const bool stays = rays_[i] != ~u32(0);
      rays_[kept] = rays_[i];
      for (int k = 0; k < length_; ++k) words_[at(kept) + k * kLanes] = word(i, k);
      kept += stays;
    }
    size_ = kept;
    pad();
  }

 private:
  struct Part {
    u64 mask;
    int word, shift;
  };

  ZLRS_INLINE std::size_t at(std::size_t i) const { return i / kLanes * kLanes * length_ + i % kLanes; }
  ZLRS_INLINE static Block load(const u64* words) {
    Block block;
    std::memcpy(&block, words, sizeof block);
    return block;
  }
  // The top bit of the last word is no column, so these lie within no loss.
  ZLRS_INLINE void pad() {
    for (std::size_t i = size_; i < size_ + kLanes - 1; ++i) words_[at(i) + (length_ - 1) * kLanes] = ~u64(0);
  }

  std::vector<Part> parts_;
  int length_ = 1;
  std::size_t size_ = 0;
  std::vector<u32> rays_;
  std::vector<u64> words_;
};
