// Reads and replaces the file of a peer's decisions, so that a reader sees the old text or the new, also
// after a writer was killed.
//
// A writer puts a new file in the old one's place. It cannot where the file is mounted by itself, has other
// names, or has an owner whom the writer cannot give a file. It then appends the new text as a journal,
// copies that to the start, and cuts the rest off. A reader takes a journal that is whole, and ignores one
// that is not.
//
// The locks are on the file itself, since that is all that two containers or two hosts may share.

#pragma once

#include <filesystem>
#include <string>

#include "base/budget.h"

namespace credence::io {

// Empty if there is no such file yet.
std::string read_decisions_text(const std::string& path);

// While it exists, no other writer can come between reading the file and replacing it.
class DecisionsWriter {
 public:
  DecisionsWriter(const std::string& path, const base::Budget& budget);
  ~DecisionsWriter() { release(); }
  DecisionsWriter(const DecisionsWriter&) = delete;
  DecisionsWriter& operator=(const DecisionsWriter&) = delete;

  [[nodiscard]] std::string read() const { return read_decisions_text(path_); }
  // Once at most.
  void replace(const std::string& text);

 private:
  void lock(const base::Budget& budget);
  void release();
  [[nodiscard]] std::filesystem::path staged() const;
  [[nodiscard]] bool replace_whole(const std::string& text) const;
  void replace_in_place(const std::string& text) const;

  std::string path_;
  std::filesystem::path target_;  // Behind any link.
  int file_ = -1;
  bool is_only_for_lock_ = false;  // This writer has made the file, and has written nothing yet.
};

}  // namespace credence::io
