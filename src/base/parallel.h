// Runs numbered tasks on a few threads.

#pragma once

#include <cstddef>
#include <functional>

namespace credence::base {

// Calls `task` with each number below `count`, on at most `threads` threads. Rethrows what a task threw.
void parallel_for(std::size_t count, unsigned threads, const std::function<void(std::size_t)>& task);

}  // namespace credence::base
