#include "base/large_vector.h"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

#include "base/spill.h"

namespace credence::base {

void* allocate_large(std::size_t bytes) {
  if (void* spilled = allocate_spilled(bytes)) return spilled;
  constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  const std::size_t rounded = (bytes + kHugePage - 1) / kHugePage * kHugePage;
  void* memory = bytes < kHugePage ? std::malloc(bytes) : std::aligned_alloc(kHugePage, rounded);
  if (memory == nullptr) throw std::bad_alloc();
  // A huge page costs its whole size once it is written, and the end of a vector is often room that is spare.
  if (const std::size_t pages = bytes / 4 * 3 / kHugePage; pages > 0)
    madvise(memory, pages * kHugePage, MADV_HUGEPAGE);
  return memory;
}

void free_large(void* memory) noexcept {
  if (!free_spilled(memory)) std::free(memory);
}

}  // namespace credence::base
