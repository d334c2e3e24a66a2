// Readers take several passes over a file, so what can be read only once is copied first.

#pragma once

#include <mutex>
#include <string>
#include <string_view>

#include "base/budget.h"

namespace credence::io {

// A file under $TMPDIR that has no name there, and so is gone when the process is.
class TemporaryFile {
 public:
  TemporaryFile();
  ~TemporaryFile();
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;

  [[nodiscard]] std::string path() const;
  void append(std::string_view bytes) const;

 private:
  int descriptor_ = -1;
};

// Whether it is a pipe, a terminal or the like.
bool is_stream(const std::string& path);

// The copy of a stream. Safe from any thread.
class Spool {
 public:
  explicit Spool(std::string stream);
  ~Spool();
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;

  // Waits for the stream's end, and returns the path of the copy. After a stop it goes on where it was.
  std::string fill(const base::Budget& budget) const;

 private:
  std::string stream_;
  TemporaryFile copy_;
  int input_ = -1;
  mutable std::timed_mutex mutex_;
  mutable bool has_ended_ = false;
};

}  // namespace credence::io
