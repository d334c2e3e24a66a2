// Reads and replaces the file of a peer's decisions. It is only ever replaced whole, so a reader needs no
// lock, and a writer that is killed leaves the old file or the new one.

#pragma once

#include <filesystem>
#include <string>

#include "base/budget.h"

namespace credence::io {

// Empty if there is no such file yet.
std::string read_decisions_text(const std::string& path);

// While it exists, no other writer can come between reading the file and replacing it. The lock is on the
// folder, since the file is a new one each time.
class DecisionsWriter {
 public:
  DecisionsWriter(const std::string& path, const base::Budget& budget);
  ~DecisionsWriter();
  DecisionsWriter(const DecisionsWriter&) = delete;
  DecisionsWriter& operator=(const DecisionsWriter&) = delete;

  [[nodiscard]] std::string read() const { return read_decisions_text(path_); }
  void replace(const std::string& text) const;

 private:
  [[noreturn]] void fail(const std::error_code& fault) const;

  std::string path_;
  std::filesystem::path target_;  // Behind any link.
  int folder_ = -1;
};

}  // namespace credence::io
