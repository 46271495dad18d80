#include "shares.h"

#include <future>

namespace zlrs {

// Threads start each other, so that many start quickly. If the system refuses one, `get` does its
// work. An exception waits for the others to end.
void Shares::fork(int first, int last, const std::function<void(int)>& body) {
  if (last - first == 1) return body(first);
  const int middle = (first + last) / 2;
  auto upper = std::async(std::launch::async | std::launch::deferred, [&] { fork(middle, last, body); });
  fork(first, middle, body);
  upper.get();
}

}  // namespace zlrs
