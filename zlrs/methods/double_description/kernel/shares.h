// A loop over a cone's rays, cut into equal shares for the threads of one host.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>

namespace zlrs {

class Shares {
 public:
  // `nanoseconds` is roughly what one item takes. A share must be worth starting a thread for.
  Shares(std::size_t items, std::size_t nanoseconds, int threads)
      : items_(items), count_(int(std::clamp<std::size_t>(items * nanoseconds / kLeastNanoseconds, 1, threads))) {}

  int count() const { return count_; }
  std::size_t first(int share) const { return items_ * share / count_; }

  // Calls body(share, its first item, the item after its last) for all at once, and waits for them.
  template <class Body>
  void run(const Body& body) const {
    if (count_ == 1) return body(0, std::size_t(0), items_);
    fork(0, count_, [&](int share) { body(share, first(share), first(share + 1)); });
  }

 private:
  static constexpr std::size_t kLeastNanoseconds = 150000;
  static void fork(int first, int last, const std::function<void(int)>& body);

  const std::size_t items_;
  const int count_;
};

}  // namespace zlrs
