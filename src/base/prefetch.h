// Tells the processor that some memory will be read soon.

#pragma once

#include <atomic>

namespace credence::base {

// GCC takes a function that only prefetches for one without effect, and drops the calls to it. The fence,
// which makes no instruction, prevents that.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  std::atomic_signal_fence(std::memory_order_seq_cst);
}

}  // namespace credence::base
