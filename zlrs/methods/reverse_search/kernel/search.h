// Runs jobs, each subtree in the narrowest arithmetic that holds it.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "native/aligned.h"
#include "native/instruction_sets.h"
#include "problem.h"
#include "run.h"

namespace zlrs {

// The arithmetics. Wide and inverse reach equally far, and the problem's shape chooses between them.
enum Tier { kFloats, kDoubles, kWide, kInverse, kUnlimited, kTiers };

class Search;

// A stack of dictionaries in one arithmetic.
class Walker : public Aligned {
 public:
  virtual ~Walker() = default;
  // Pivots to a cobasis. Returns false if the numbers on the way do not fit.
  virtual bool restart(const u32* cobasis) = 0;
  // Visits the subtree of the node that `restart` reached.
  virtual void explore(u32 depth) = 0;
};

std::unique_ptr<Walker> make_portable_walker(Tier, Search&);
std::unique_ptr<Walker> make_avx2_walker(Tier, Search&);
std::unique_ptr<Walker> make_avx512_walker(Tier, Search&);

class Search {
 public:
  static constexpr char kCapsule[] = "zlrs.Search";

  // `tiers` has a bit for each arithmetic that may be used. The last always may.
  Search(Problem task, InstructionSet instructions, unsigned tiers);

  // Works through `run.waiting`, from its end.
  void run_jobs(const Budget& budget, Sampler* sampler = nullptr);
  // Explores the node's subtree in the first tier from this one on that can reach it.
  void explore_from(int tier, const u32* cobasis, u32 depth);
  // Offers the subtree to one tier. Returns false if nothing was visited.
  bool explore_in(int tier, const u32* cobasis, u32 depth);

  const Problem problem;
  Run run;
  std::array<u64, kTiers> visited{};  // nodes, since the search was made

 private:
  void check(const u32* job) const;
  void run_job(Jobs job);

  const InstructionSet instructions_;
  const unsigned tiers_;
  // Subtrees in different tiers nest, so a tier may have several walkers at work.
  std::array<std::vector<std::unique_ptr<Walker>>, kTiers> walkers_;
  std::array<std::size_t, kTiers> busy_{};
};

}  // namespace zlrs
