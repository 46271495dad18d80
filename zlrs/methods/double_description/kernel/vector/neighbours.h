// The neighbours of one ray, among the blocks that it is shown.
//
// Call the columns that this ray is on, and another is not, the other's *loss*. The neighbours are
// exactly the rays within whose loss lies no smaller one. So once a loss is known, every further ray
// that loses all of it is out, and a few vector operations settle a whole block.
#pragma once

#include "losses.h"
#include "slices.h"

class Neighbours {
 public:
  void start(const Incidences& rays, const Slices& slices, Question question) {
    rays_ = &rays, slices_ = &slices, question_ = question;
    zeros = rays.zeros + std::size_t(question.ray) * rays.words;
    columns_.clear(), certain_.clear();
    for (auto& clauses : clauses_) clauses.clear();
    waiting_count_ = 0;
    for (int w = 0; w < rays.words; ++w) {
      for (u64 word = zeros[w]; word; word &= word - 1) {
        columns_.push_back(u32(Slices::vector_of(w, __builtin_ctzll(word)) * sizeof(Block)));
      }
    }
    allowance = int(columns_.size()) - rays.least_shared;
    columns_.resize((columns_.size() + 7) / 8 * 8, Slices::kNoRay * sizeof(Block));
    if (!is_simple()) losses_.start(zeros, rays.words);
  }

  // A simple ray is adjacent to every ray that loses just one column.
  bool is_simple() const { return allowance <= 1; }

  ZLRS_INLINE void meet(const Block* vectors, std::size_t block) {
    if (allowance < 8) return meet<3>(vectors, block);
    allowance < 64 ? meet<6>(vectors, block) : meet<30>(vectors, block);
  }

  // `whole` says that it was shown every block that could hold a neighbour.
  void finish(bool whole, std::vector<Edge>& edges) {
    const auto is_wanted = [&](u32 other) { return question_.low <= other && other < question_.high; };
    for (const u32 other : certain_) {
      if (is_wanted(other)) edges.push_back({question_.ray, other});
    }
    if (is_simple()) return;
    take_waiting();
    // Comparing all the losses would take the square of a long list.
    const bool compare = whole && losses_.size() * losses_.length() < kShortList + 16 * slices_->others.last;
    for (std::size_t i = 0; i < losses_.size(); ++i) {
      const u32 other = losses_.ray(i);
      if (rays_->sides[other] != rays_->partner_side || !is_wanted(other)) continue;
      if (compare ? !losses_.is_beaten(i) : is_edge(other)) edges.push_back({question_.ray, other});
    }
  }

  const u64* zeros = nullptr;
  int allowance = 0;  // the largest loss that a neighbour can have

 private:
  // A clause is a known loss, padded to 2, 4, 8 or 16 columns.
  static constexpr int kKinds = 4;
  static constexpr std::size_t kMostClauses = 32, kShortList = 4096;
  // Clauses cost time to make. They pay once a block leaves a flood of rays, or many blocks a few.
  static constexpr int kFlood = 48, kFew = 16, kMostWaiting = 120;

  ZLRS_INLINE static Block at(const Block* vectors, u32 offset) {
    return *reinterpret_cast<const Block*>(reinterpret_cast<const char*>(vectors) + offset);
  }
  ZLRS_INLINE static bool any(Block bits) { return nonzero_words(bits); }
  ZLRS_INLINE static int count_bits(Block block) {
    int count = 0;
    for (std::size_t i = 0; i < sizeof block / 8; ++i) count += __builtin_popcountll(block[i]);
    return count;
  }

  template <int kDigits>
  ZLRS_INLINE void meet(const Block* vectors, std::size_t block) {
    Block live = ~vectors[Slices::kPadding], digits[kDigits];
    // For a very degenerate ray, the clauses put more out than the count does.
    if (kDigits > 3 && !exclude(vectors, live)) return;
    live &= ~count_losses(vectors, digits);
    if (!any(live)) return;
    // What a simple ray shares is too small to hold another's share, and is an edge if large enough.
    const Block certain = is_simple() ? live : live & vectors[Slices::kSimple];
    if (any(certain)) {
      u32 listed[Slices::kRays];
      certain_.insert(certain_.end(), listed, slices_->list(certain, block, listed));
      if (!any(live ^= certain)) return;
    }
    if (kDigits == 3 && !exclude(vectors, live)) return;
    while (count_bits(live) > kFlood) {
      // The smallest losses put the most rays out.
      Block least = live;
      for (int k = kDigits - 1; k >= 0 && count_bits(least) > kFew; --k) {
        if (any(least & ~digits[k])) least &= ~digits[k];
      }
      wait(least, block), learn();
      if (!exclude(vectors, live ^= least)) return;
    }
    wait(live, block);
    if (waiting_count_ >= kMostWaiting) learn();
  }

  // Counts each ray's loss in binary, one vector to a digit. Returns those that pass the
  // allowance: the count starts where that is an overflow.
  template <int kDigits>
  ZLRS_INLINE Block count_losses(const Block* vectors, Block (&digits)[kDigits]) const {
    Block over{};
    for (int k = 0; k < kDigits; ++k) digits[k] = Block{} + (u64(allowance >> k & 1) - 1);
    for (const u32 *offsets = columns_.data(), *end = offsets + columns_.size(); offsets < end; offsets += 8) {
      const Block a = add_four(digits, vectors, offsets), b = add_four(digits, vectors, offsets + 4);
      Block carry = add_two(digits[2], a, b);
      for (int k = 3; k < kDigits; ++k) digits[k] ^= carry, carry &= ~digits[k];
      over |= carry;
    }
    return over;
  }

  // These return the carry.
  ZLRS_INLINE static Block add_two(Block& digit, Block a, Block b) {
    const Block carry = majority(digit, a, b);
    digit = parity(digit, a, b);
    return carry;
  }
  ZLRS_INLINE static Block add_four(Block* digits, const Block* vectors, const u32* offsets) {
    const Block a = add_two(digits[0], at(vectors, offsets[0]), at(vectors, offsets[1]));
    const Block b = add_two(digits[0], at(vectors, offsets[2]), at(vectors, offsets[3]));
    return add_two(digits[1], a, b);
  }

  // Returns whether any ray is left.
  ZLRS_INLINE bool exclude(const Block* vectors, Block& live) const {
    exclude<0>(vectors, live), exclude<1>(vectors, live);
    if (!any(live)) return false;
    exclude<2>(vectors, live);
    if (!any(live)) return false;
    exclude<3>(vectors, live);
    return any(live);
  }

  template <int kKind>
  ZLRS_INLINE void exclude(const Block* vectors, Block& live) const {
    const std::vector<u32>& clauses = clauses_[kKind];
    for (const u32 *offsets = clauses.data(), *end = offsets + clauses.size(); offsets < end;) {
      Block loses_all = at(vectors, *offsets++);
      for (int k = 1; k < 2 << kKind; ++k) loses_all &= at(vectors, *offsets++);
      live &= ~loses_all;
    }
  }

  bool is_edge(u32 other) {
    shared_.clear(), shared_columns_.clear();
    for (int w = 0; w < rays_->words; ++w) {
      shared_.push_back(zeros[w] & rays_->zeros[std::size_t(other) * rays_->words + w]);
      for (u64 word = shared_[w]; word; word &= word - 1) shared_columns_.push_back(Slices::vector_of(w, __builtin_ctzll(word)));
    }
    shared_columns_.resize(shared_columns_.size() + 16, Slices::kNoRay);
    const Edge pair{question_.ray, other};
    return !slices_->has_third(pair, shared_.data(), shared_columns_.data(), slices_->others) &&
           !slices_->has_third(pair, shared_.data(), shared_columns_.data(), slices_->partners);
  }

  ZLRS_INLINE void wait(Block bits, std::size_t block) {
    u32* const end = slices_->list(bits, block, waiting_ + waiting_count_);
    waiting_count_ = int(end - waiting_);
  }

  void take_waiting() {
    losses_.append(waiting_, std::remove(waiting_, waiting_ + waiting_count_, question_.ray) - waiting_, *rays_);
    waiting_count_ = 0;
  }

  __attribute__((noinline)) void learn() {
    const std::size_t known = losses_.size();
    take_waiting();
    losses_.sift(known);
    for (std::size_t i = known; i < losses_.size(); ++i) remember(i);
  }

  ZLRS_INLINE void remember(std::size_t i) {
    int size = 0;
    for (int k = 0; k < losses_.length(); ++k) size += __builtin_popcountll(losses_.word(i, k));
    const int kind = bit_length(u64(size - 1) | 1) - 1, padded = 2 << kind;
    if (kind >= kKinds || clauses_[kind].size() >= kMostClauses * padded) return;
    u32 offsets[2 << kKinds], *next = offsets;
    for (int k = 0; k < losses_.length(); ++k) {
      for (u64 word = losses_.word(i, k); word; word &= word - 1) *next++ = columns_[64 * k + __builtin_ctzll(word)];
    }
    std::fill_n(next, 1 << kKinds, offsets[0]);
    clauses_[kind].insert(clauses_[kind].end(), offsets, offsets + padded);
  }

  const Incidences* rays_ = nullptr;
  const Slices* slices_ = nullptr;
  Question question_{};
  int waiting_count_ = 0;
  std::vector<u32> columns_;  // this ray's, as offsets of vectors in a block
  std::vector<u32> clauses_[kKinds];
  std::vector<u32> certain_;  // partners that need no test
  Losses losses_;
  std::vector<u64> shared_;
  std::vector<int> shared_columns_;
  u32 waiting_[kMostWaiting + Slices::kRays];  // rays whose losses are not yet known
};
