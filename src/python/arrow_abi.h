// The structures of Arrow's C data interface and C stream interface. Their layout is the specification's, and
// never changes, so no library is needed.

#pragma once

#include <cstdint>

namespace credence::python {

inline constexpr std::int64_t kArrowNullable = 2;
inline constexpr const char* kStreamCapsule = "arrow_array_stream";

struct ArrowSchema {
  const char* format = nullptr;
  const char* name = nullptr;
  const char* metadata = nullptr;
  std::int64_t flags = 0;
  std::int64_t n_children = 0;
  ArrowSchema** children = nullptr;
  ArrowSchema* dictionary = nullptr;
  void (*release)(ArrowSchema*) = nullptr;
  void* private_data = nullptr;
};

struct ArrowArray {
  std::int64_t length = 0;
  std::int64_t null_count = 0;
  std::int64_t offset = 0;
  std::int64_t n_buffers = 0;
  std::int64_t n_children = 0;
  const void** buffers = nullptr;
  ArrowArray** children = nullptr;
  ArrowArray* dictionary = nullptr;
  void (*release)(ArrowArray*) = nullptr;
  void* private_data = nullptr;
};

struct ArrowStream {
  int (*get_schema)(ArrowStream*, ArrowSchema*) = nullptr;
  int (*get_next)(ArrowStream*, ArrowArray*) = nullptr;
  const char* (*get_last_error)(ArrowStream*) = nullptr;
  void (*release)(ArrowStream*) = nullptr;
  void* private_data = nullptr;
};

// Releases one of those, unless a consumer has moved it away.
template <class Structure>
struct ArrowOwner {
  ArrowOwner() = default;
  ArrowOwner(const ArrowOwner&) = delete;
  ArrowOwner& operator=(const ArrowOwner&) = delete;
  ~ArrowOwner() {
    if (value.release != nullptr) value.release(&value);
  }

  Structure value;
};

}  // namespace credence::python
