// Runs numbered tasks on a few threads.

#pragma once

#include <cstddef>
#include <functional>

namespace credence::base {

// Calls `task` with each number below `count`, on at most `threads` threads. Rethrows what a task threw.
void parallel_for(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& task);

// Divides the numbers below `count` into so many even shares, and calls `task` with the number, the first and
// the end of each.
void parallel_shares(std::size_t count, std::size_t shares, unsigned threads,
                     const std::function<void(std::size_t, std::size_t, std::size_t)>& task);

// One, where starting others would take longer than the work on so many rows.
unsigned threads_for(std::size_t rows, unsigned threads);

// Calls `task` with the first and the end of ranges that together are all the rows.
void parallel_ranges(std::size_t rows, unsigned threads,
                     const std::function<void(std::size_t, std::size_t)>& task);

}  // namespace credence::base
