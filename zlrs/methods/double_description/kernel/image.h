// A cone as bytes, for checkpoints and for other hosts. ../image.py gives the format.
#pragma once

#include <cstring>
#include <stdexcept>

#include "cone.h"

namespace zlrs {

struct ImageHeader {
  u32 columns, rank, lines, rays, entry_bytes;

  std::size_t zero_bytes() const { return sizeof(u64) * std::max<std::size_t>((std::size_t(columns) + 63) / 64, 1); }
  u128 image_bytes(int width) const {
    return sizeof *this + (u128(lines) + rays) * width * entry_bytes + u128(rays) * zero_bytes();
  }
};

inline ImageHeader header_of(const Cone& cone) {
  return {u32(cone.columns()), u32(cone.rank()), u32(cone.lines().size()), u32(cone.size()),
          u32(cone.vectors.entry_bytes())};
}

inline void write_image(const Cone& cone, char* out) {
  const ImageHeader header = header_of(cone);
  const auto put = [&](const void* bytes, std::size_t count) { std::memcpy(out, bytes, count), out += count; };
  put(&header, sizeof header);
  for (const u32 line : cone.lines()) put(cone.vectors.bytes(line), cone.vectors.vector_bytes());
  for (std::size_t i = 0; i < cone.size(); ++i) put(cone.vectors.bytes(cone.slot(i)), cone.vectors.vector_bytes());
  if (cone.size()) put(cone.zeros(0), cone.size() * header.zero_bytes());
}

// Into a cone that has had no row yet.
inline void read_image(Cone& cone, const char* in, std::size_t size) {
  const std::invalid_argument malformed("malformed cone");
  ImageHeader header;
  if (size < sizeof header || cone.size()) throw malformed;
  std::memcpy(&header, in, sizeof header);
  const u32 each = header.entry_bytes;
  if (!each || (each != 1 && each != 2 && each != 4 && each % 8) || each > 1 << 30 ||
      header.columns > u32(cone.rows.width) || u64(header.rank) + header.lines > u64(cone.width()) ||
      header.image_bytes(cone.width()) != size) {
    throw malformed;
  }
  if (size > cone.most_bytes) throw OutOfRoom();
  cone.reset(int(header.columns), int(header.rank));
  const std::size_t vector_bytes = std::size_t(each) * cone.width();
  in += sizeof header;
  for (u32 i = 0; i < header.lines; ++i, in += vector_bytes) cone.add_line(cone.vectors.add_bytes(in, int(each)));
  const char* zeros = in + header.rays * vector_bytes;
  for (u32 i = 0; i < header.rays; ++i, in += vector_bytes, zeros += header.zero_bytes()) {
    cone.add_ray(cone.vectors.add_bytes(in, int(each)), zeros);
    const u64 *set = cone.zeros(i), *end = set + cone.words();
    const int used = cone.columns() - 64 * (cone.words() - 1);
    if (used < 64 && end[-1] << used) throw malformed;  // it would lie on a row that is yet to come
    if (i && !std::lexicographical_compare(cone.zeros(i - 1), set, set, end)) throw malformed;
  }
}

}  // namespace zlrs
