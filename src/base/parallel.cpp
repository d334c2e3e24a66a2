#include "base/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace credence::base {

void parallel_for(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t index = next++; index < count; index = next++) task(index);
  };
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < std::min<std::size_t>(threads, count))
    helpers.push_back(std::async(std::launch::async, work));
  work();
  for (std::future<void>& helper : helpers) helper.get();
}

void parallel_shares(std::size_t count, std::size_t shares, unsigned threads,
                     const std::function<void(std::size_t, std::size_t, std::size_t)>& task) {
  parallel_for(shares, threads,
               [&](std::size_t share) { task(share, count * share / shares, count * (share + 1) / shares); });
}

unsigned threads_for(std::size_t rows, unsigned threads) {
  constexpr std::size_t kWorthThreads = 20'000;
  return rows < kWorthThreads ? 1 : threads;
}

void parallel_ranges(std::size_t rows, unsigned threads,
                     const std::function<void(std::size_t, std::size_t)>& task) {
  constexpr std::size_t kRange = 8192;
  parallel_for((rows + kRange - 1) / kRange, threads_for(rows, threads),
               [&](std::size_t range) { task(range * kRange, std::min(rows, (range + 1) * kRange)); });
}

}  // namespace credence::base
