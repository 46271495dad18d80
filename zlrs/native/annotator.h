// The lines that tie an output row to the input rows. The search's reports/lines.py states them.
#pragma once

#include <string>
#include <vector>

#include "matrix.h"
#include "rows.h"

namespace zlrs {

// Fields of the search's reports/request.py.
struct Annotations {
  bool rows, cobases, incidence, slacks;
  std::string noun;
  std::vector<u32> sources, starts;  // label k's input rows are from starts[k] up to starts[k + 1]
  std::vector<u32> held, always_tight, inequalities;
  // Columns of a numerator and a denominator: for each label, the content, and any for the held rows.
  Matrix scales;
};

class Annotator {
 public:
  Annotator(Annotations asked, int labels, int dimension, bool facets);

  bool wants_rows() const { return asked_.rows; }
  // Takes a basis's minor, and then the `dimension` slacks that the objective adds up.
  void measure(const i64* slacks);
  void measure(const Integer* slacks);
  // `counts` include the row.
  void write(const RowCounts& counts, u64 bases, u32 depth, const std::vector<u32>& cobasis,
             const std::vector<u32>& tight, Buffer& out);

 private:
  struct Fraction {
    Integer above, below;
  };

  void gather(const std::vector<u32>& cobasis, const std::vector<u32>& tight);
  void put_measures(const std::vector<u32>& cobasis, Buffer& out);
  void put_slack_line(Buffer& out);
  void scale(Fraction& x, std::size_t label) const;

  const Annotations asked_;
  const int dimension_;
  const bool facets_;
  const std::size_t content_;  // its place among the scales
  std::vector<Fraction> scales_;
  Fraction z_;  // its denominator is the minor
  std::vector<u32> listed_, others_;
};

}  // namespace zlrs
