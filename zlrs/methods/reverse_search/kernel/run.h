// One call of the search: its budget, and all that it has found.
#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <vector>

#include "native/buffer.h"
#include "native/annotator.h"
#include "lawrence.h"
#include "printer.h"
#include "problem.h"
#include "sampler.h"

namespace zlrs {

// As in zlrs/work/jobs.py: zero means no limit.
struct Budget {
  u64 job_depth = 0, job_nodes = 0;
  double seconds = 0;
  u64 nodes = 0, rows = 0, size = 0;
};

// Each job is a depth, then a cobasis in rising order.
using Jobs = std::vector<u32>;

struct Totals : RowCounts {
  u64 bases = 0;
  u32 depth = 0;
};

class Run {
 public:
  explicit Run(const Problem& problem);

  void start(const Budget& budget);
  void start_job(u32 depth);
  bool is_spent();
  // Whether a node at this depth is to be handed back unexplored.
  bool must_leave(u32 depth) {
    if (depth < depth_limit_) return totals.bases >= next_check_ && job_is_spent();
    // The paper counts such a node against the job's budget too.
    job_end_ -= job_end_ > 0;
    next_check_ = std::min(next_check_, job_end_);
    return true;
  }
  // Where a node goes when the path to it is too deep for memory.
  Jobs& too_deep(u32 depth) {
    if (!sampler) return put_off;
    weights.push_back(sampler->weight_at(depth));
    return waiting;
  }

  void count_basis(u32 depth) {
    ++totals.bases;
    totals.depth = std::max(totals.depth, depth);
  }
  // These take the slacks that `Printer` takes, as i64 or as Integer.
  template <class Number>
  void put_row(Number* slacks);
  template <class Number>
  void put_basis(u32 depth, bool first, const std::vector<u32>& cobasis,
                 const std::vector<u32>& tight, Number* slacks);

  Totals totals;
  Integer sum;
  std::optional<Lawrence> lawrence;
  std::optional<Annotator> annotator;  // if set, a listed basis becomes text here
  Buffer text;
  Jobs waiting, unfinished;
  Jobs put_off;  // nodes that still belong to the job in hand
  std::vector<u64> job_sizes;
  std::atomic<bool> interrupted{false};
  Sampler* sampler = nullptr;   // set for a probe
  std::vector<double> weights;  // of the waiting jobs, in a probe

 private:
  bool job_is_spent();
  void count_row(Row row);
  template <class Number>
  void put_annotated(u32 depth, const std::vector<u32>& cobasis, const std::vector<u32>& tight, Number* slacks);

  const Problem& problem_;
  Printer printer_;
  Buffer part_;
  Budget budget_;
  std::chrono::steady_clock::time_point started_;
  bool spent_ = false;
  u64 check_interval_;  // nodes between two looks at the clock
  u64 next_check_ = 0, job_end_ = 0, depth_limit_ = 0;
};

}  // namespace zlrs
