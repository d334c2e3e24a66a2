// Keeps the columns of a large result in temporary files, and not in memory.
//
// Their memory is a mapping of such a file, so nothing that reads or writes them need know. A thread takes
// the pages out of the process again many times a second, and the system writes them out when it needs the
// room.

#pragma once

#include <cstddef>
#include <string>

namespace credence::base {

// While it lives, the large vectors that this thread makes lie in files of the folder.
class Spilling {
 public:
  explicit Spilling(const std::string& folder);
  ~Spilling();
  Spilling(const Spilling&) = delete;
  Spilling& operator=(const Spilling&) = delete;

 private:
  const std::string* outer_;
};

// Null if this thread is not spilling, the size is small, or the folder has no room.
void* allocate_spilled(std::size_t bytes);
// Returns false for memory that `allocate_spilled` did not give.
bool free_spilled(void* memory) noexcept;

// Whether any memory lies in such files now.
bool has_spilled();

}  // namespace credence::base
