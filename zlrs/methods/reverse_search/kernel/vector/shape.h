// Columns of lanes, with their signs as bit sets.
#pragma once

// The height of the columns, padded with zeros to whole vectors. A nonzero kHeight fixes it at
// compile time, which unrolls the loops and keeps row sets in registers.
template <class T, int kHeight>
class Shape {
 public:
  using Lane = T;
  using S = Simd<T>;
  using V = typename S::V;
  static constexpr int kWords = (kHeight + 63) / 64;
  using Lanes = Array<T, kHeight>;
  using Words = Array<u64, kWords>;

  struct Cells : Aligned {
    Lanes value;  // slot 0 is the cost
    Words negative, positive;

    void allocate(const Shape& shape) {
      value.allocate(shape.height());
      negative.allocate(shape.padded_words()), positive.allocate(shape.padded_words());
    }
  };

  // Long computations take this many rows at once. A height that they use is a multiple of it.
  static constexpr int kGroup = (kHeight % (4 * S::kLanes) ? 3 : 4) * S::kLanes;

  explicit Shape(int slots) : height_((slots + kGroup - 1) / kGroup * kGroup) {}

  ZLRS_INLINE int height() const { return kHeight ? kHeight : height_; }
  ZLRS_INLINE int words() const { return (height() + 63) / 64; }

  // Set operations take a word at a time, or a vector of words if the columns are long.
  static constexpr int kBlockWords = kHeight ? 1 : sizeof(Block) / 8;
  ZLRS_INLINE int blocks() const { return (words() + kBlockWords - 1) / kBlockWords; }
  ZLRS_INLINE int padded_words() const { return blocks() * kBlockWords; }
  ZLRS_INLINE static auto block(const u64* rows, int b) {
    if constexpr (kHeight) {
      return rows[b];
    } else {
      return reinterpret_cast<const Block*>(rows)[b];
    }
  }
  ZLRS_INLINE static void put(u64* rows, int b, u64 word) { rows[b] = word; }
  ZLRS_INLINE static void put(u64* rows, int b, Block words) { reinterpret_cast<Block*>(rows)[b] = words; }

  // Calls body(first slot) for each vector.
  template <class Body>
  ZLRS_INLINE void each_vector(Body body) const {
    const int count = height();
#pragma GCC unroll 4
    for (int at = 0; at < count; at += S::kLanes) body(at);
  }

  // Calls body(first slot) for each vector of a word.
  template <class Body>
  ZLRS_INLINE void each_vector_of(int word, Body body) const {
    const int count = height() - 64 * word;
    if (count >= 64) {
#pragma GCC unroll 16
      for (int at = 0; at < 64; at += S::kLanes) body(64 * word + at, at);
    } else {
#pragma GCC unroll 4
      for (int at = 0; at < count; at += S::kLanes) body(64 * word + at, at);
    }
  }

  // Collects the bits that test(first slot) returns.
  template <class Test>
  ZLRS_INLINE void gather(u64* rows, Test test) const {
    for (int w = 0; w < words(); ++w) {
      u64 word = 0;
      each_vector_of(w, [&](int at, int bit) ZLRS_INLINED { word |= test(at) << bit; });
      rows[w] = word;
    }
  }

  // Stores the vectors that make(first slot) returns, and their signs.
  template <class Make>
  ZLRS_INLINE void fill(Cells& out, Make make) const {
    T* const values = out.value;
    if constexpr (!kHeight && S::kLanes >= 8) {
      u64 *const negative = out.negative, *const positive = out.positive;
      const int count = height() / S::kLanes;
#pragma GCC unroll 4
      for (int i = 0; i < count; ++i) {
        const V v = make(i * S::kLanes);
        S::store(values + i * S::kLanes, v);
        put_lanes(negative, i, S::less(v, S::all(0))), put_lanes(positive, i, S::less(S::all(0), v));
      }
      return;
    }
    for (int w = 0; w < words(); ++w) {
      u64 negative = 0, positive = 0;
      each_vector_of(w, [&](int at, int bit) ZLRS_INLINED {
        const V v = make(at);
        S::store(values + at, v);
        negative |= S::less(v, S::all(0)) << bit;
        positive |= S::less(S::all(0), v) << bit;
      });
      out.negative[w] = negative, out.positive[w] = positive;
    }
  }

  // Updates the signs from the values, and returns the largest magnitude.
  T refresh(Cells& cells) const {
    V most = S::all(0);
    fill(cells, [&](int at) ZLRS_INLINED {
      const V v = S::load(cells.value + at);
      most = S::max_abs(most, v);
      return v;
    });
    return largest(most);
  }

  ZLRS_INLINE static void set_sign(Cells& cells, int slot, T value) {
    const int word = kWords == 1 ? 0 : slot / 64;
    const u64 bit = u64(1) << (slot & 63);
    cells.negative[word] = (cells.negative[word] & ~bit) | (value < 0 ? bit : 0);
    cells.positive[word] = (cells.positive[word] & ~bit) | (value > 0 ? bit : 0);
  }

  ZLRS_INLINE static T largest(V magnitudes) { return -S::least_everywhere(-magnitudes)[0]; }
  // The bit of one slot, as seen from the vector that starts at `at`.
  ZLRS_INLINE static u64 only(int slot, int at) {
    return unsigned(slot - at) < unsigned(S::kLanes) ? u64(1) << (slot - at) : 0;
  }

  template <class Body>
  ZLRS_INLINE void each_row(const u64* rows, Body body) const {
    for (int w = 0; w < words(); ++w) {
      for (u64 word = rows[w]; word; word &= word - 1) body(64 * w + __builtin_ctzll(word));
    }
  }

 private:
  ZLRS_INLINE static void put_lanes(u64* rows, int vector, u64 bits) {
    const std::conditional_t<S::kLanes == 8, std::uint8_t, std::uint16_t> narrow(bits);
    std::memcpy(reinterpret_cast<char*>(rows) + vector * sizeof narrow, &narrow, sizeof narrow);
  }

  int height_;
};

ZLRS_INLINE u64 nonzero_words(u64 word) { return word; }
ZLRS_INLINE int sign_of(double x) { return (x > 0) - (x < 0); }
