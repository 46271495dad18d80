// The zero sets turned on their side: for each block of rays, one vector of bits for each column.
// One instruction then asks a question of the whole block.
//
// The partners fill the first blocks, and other rays the rest. Those others matter only because
// they can show that a pair is no edge, which a simple ray cannot, so the simple ones are left out.
#pragma once

class Slices {
 public:
  static constexpr int kLanes = sizeof(Block) / 8, kRays = 64 * kLanes;
  // A block's vectors. That of a column has a bit for each ray that is not on it.
  static constexpr int kNoRay = 0, kPadding = 1, kSimple = 2, kFirstColumn = 3;
  static int vector_of(int word, int bit) { return kFirstColumn + 64 * word + bit; }

  // A node of the tree whose leaves are the blocks.
  struct Span {
    std::size_t node, first, last;

    std::size_t middle() const { return (first + last) / 2; }
    Span lower() const { return {node + 1, first, middle()}; }
    Span upper() const { return {node + 2 * (middle() - first), middle(), last}; }
  };

  explicit Slices(const Incidences& rays) : words_(rays.words), stride_(kFirstColumn + 64 * words_) {
    std::vector<u32> rest(rays.count + 1);
    rays_.resize(rays.count + 2 * kRays);
    std::size_t leading = 0, following = 0;
    for (std::size_t ray = 0; ray < rays.count; ++ray) {
      const bool partner = rays.sides[ray] == rays.partner_side;
      rays_[leading] = rest[following] = u32(ray);
      leading += partner, following += !partner & !is_simple(rays, ray);
    }
    partners = {0, 0, (leading + kRays - 1) / kRays};
    others = {2 * partners.last, partners.last, partners.last + (following + kRays - 1) / kRays};
    std::fill(&rays_[leading], &rays_[others.first * kRays], kNone);
    std::fill(std::copy_n(rest.data(), following, &rays_[others.first * kRays]), &rays_[others.last * kRays], kNone);
    slices_.items = static_cast<u64*>(allocate_lines(others.last * stride_ * sizeof(Block)));
    unions_.resize(2 * others.last * words_);
    Shares(others.last, 4 * kRays * words_, rays.threads).run([&](int, std::size_t first, std::size_t last) {
      build(rays, partners, first, last), build(rays, others, first, last);
    });
    unite(partners), unite(others);
  }

  const Block* of(std::size_t block) const { return reinterpret_cast<const Block*>(slices_.items) + block * stride_; }
  const u64* union_of(const Span& span) const { return &unions_[span.node * words_]; }
  // Whether this ray would come before the upper half.
  bool is_lower(u32 ray, const Span& span) const { return ray < rays_[span.middle() * kRays]; }

  bool overlaps(const Span& span, u32 low, u32 high) const {
    return rays_[span.first * kRays] < high && rays_[span.last * kRays - 1] >= low;
  }

  // Whether some ray but this pair is on all the columns that they share. With no such ray, they
  // span an edge. `columns` lists those as vectors, and ends with a whole eight of kNoRay.
  bool has_third(Edge pair, const u64* shared, const int* columns, const Span& span) const {
    if (span.first == span.last) return false;
    u64 lost = 0;
    for (int w = 0; w < words_; ++w) lost |= shared[w] & ~union_of(span)[w];
    if (lost) return false;
    if (span.last - span.first > 1) {
      const bool lower = is_lower(pair.to, span);
      return has_third(pair, shared, columns, lower ? span.lower() : span.upper()) ||
             has_third(pair, shared, columns, lower ? span.upper() : span.lower());
    }
    const Block* const vectors = of(span.first);
    Block out = vectors[kPadding];
    for (; *columns != kNoRay; columns += 8) {
      for (int k = 0; k < 8; ++k) out |= vectors[columns[k]];
      if (!nonzero_words(~out)) return false;
    }
    u32 listed[kRays];
    const u32* const end = list(~out, span.first, listed);
    return std::any_of<const u32*>(listed, end, [&](u32 ray) { return ray != pair.from && ray != pair.to; });
  }

  // Writes the rays that have a bit, and returns the end.
  ZLRS_INLINE u32* list(Block bits, std::size_t block, u32* out) const {
    const u32* const rays = &rays_[block * kRays];
    u64 words[kLanes];
    std::memcpy(words, &bits, sizeof bits);
    for (u64 lanes = nonzero_words(bits); lanes;) {
      const int lane = __builtin_ctzll(lanes);
      const u64 word = words[lane];
      *out++ = rays[__builtin_ctzll(word) * kLanes + lane];
      lanes ^= u64((words[lane] = word & (word - 1)) == 0) << lane;
    }
    return out;
  }

  Span partners, others;

 private:
  static constexpr u32 kNone = ~u32(0);

  ZLRS_INLINE bool is_simple(const Incidences& rays, std::size_t ray) const {
    int size = 0;
    for (int w = 0; w < words_; ++w) size += __builtin_popcountll(rays.zeros[ray * words_ + w]);
    return size == rays.least_shared + 1;
  }

  // Those of its blocks that lie from `first` up to `last`.
  void build(const Incidences& rays, const Span& span, std::size_t first, std::size_t last) {
    if (std::max(span.first, first) >= std::min(span.last, last)) return;
    if (span.last - span.first == 1) return build_block(rays, span.first, &unions_[span.node * words_]);
    build(rays, span.lower(), first, last), build(rays, span.upper(), first, last);
  }

  void unite(const Span& span) {
    if (span.last - span.first < 2) return;
    unite(span.lower()), unite(span.upper());
    for (int w = 0; w < words_; ++w) unions_[span.node * words_ + w] = union_of(span.lower())[w] | union_of(span.upper())[w];
  }

  void build_block(const Incidences& rays, std::size_t block, u64* all) {
    u64* const lanes = slices_ + block * stride_ * kLanes;
    std::fill_n(lanes, stride_ * kLanes, 0);
    const u32* const members = &rays_[block * kRays];
    const int count = int(std::lower_bound(members, members + kRays, kNone) - members);
    for (int lane = 0; lane < kLanes; ++lane) {
      u64 simple = 0;
      int bit = 0;
      for (int i = lane; i < count; i += kLanes, ++bit) {
        if (block < partners.last) simple |= u64(is_simple(rays, members[i])) << bit;
      }
      lanes[kSimple * kLanes + lane] = simple;
      lanes[kPadding * kLanes + lane] = bit < 64 ? ~u64(0) << bit : 0;
    }
    for (int w = 0; w < words_; ++w) {
      u64* const square = lanes + vector_of(w, 0) * kLanes;
      u64 seen = 0;
      for (int i = 0; i < count; ++i) {
        const u64 zeros = rays.zeros[std::size_t(members[i]) * words_ + w];
        seen |= zeros, square[i] = ~zeros;
      }
      all[w] = seen;
      transpose(reinterpret_cast<Block*>(square));
    }
  }

  // Of the 64 by 64 bits in each lane, by swapping ever smaller quarters.
  static void transpose(Block* square) {
    u64 low = 0xffffffff;
    for (int half = 32; half; half /= 2, low ^= low << half) {
      for (int i = 0; i < 64; i = (i + half + 1) & ~half) {
        const Block swapped = ((square[i] >> half) ^ square[i + half]) & low;
        square[i] ^= swapped << half, square[i + half] ^= swapped;
      }
    }
  }

  const int words_;
  const std::size_t stride_;
  std::vector<u32> rays_;  // of each block
  Array<u64> slices_;
  std::vector<u64> unions_;  // of the zero sets under each node
};
