// Reads numbers from text. formats/numerals.py states the grammar, and words every complaint.
#pragma once

#include <string_view>
#include <vector>

#include "integer.h"

namespace zlrs {

// The rows of a text that has one on each line that is not blank. The text must outlive this.
class TextRows {
 public:
  explicit TextRows(int width) : width_(width), scales_(width), below_(width) {}

  void append(std::string_view text);
  std::size_t size() const { return lines_.size(); }
  std::string_view line(std::size_t row) const { return lines_[row]; }
  int width() const { return width_; }

  // A positive multiple of the row, in whole numbers.
  void read(std::size_t row, Integer* out);
  // The row itself, each entry within a relative 8 * 2^-53 and, unless zero, within 2^-400 and
  // 2^400. Returns false for a row with long numbers or large exponents.
  bool approximate(std::size_t row, double* out) const;

 private:
  const int width_;
  std::vector<std::string_view> lines_;
  std::vector<int> scales_;
  std::vector<Integer> below_;
};

}  // namespace zlrs
