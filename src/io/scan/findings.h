// What finding something out about a scan needs, and how positions are kept from one run to the next, when
// files may have come and gone.

#pragma once

#include <optional>

#include "io/scan/scan.h"

namespace credence::io {

struct ScanContext {
  engine::Scanner* scanner = nullptr;
  const base::Budget* budget = nullptr;
  base::Warn warn;
  unsigned threads = 1;
  std::size_t memory =
      0;  // The bytes that may be spent on all rows of a table, and not only on the contested.
};

// Of an entry about one file, or with nothing about them all.
Shelf::Label label_for(const Scan& scan, std::optional<std::size_t> file, const std::string& kind);

// The files, as they are when an entry is written.
void write_files(const Scan& scan, EntryWriter& entry);

// The same, when the entry is read.
class EarlierFiles {
 public:
  EarlierFiles(const Scan& scan, EntryReader& entry);

  // Whether the entry knew the file in this version.
  [[nodiscard]] bool knew(std::size_t file) const { return knew_[file]; }
  [[nodiscard]] bool are_the_same() const { return are_the_same_; }
  // Where the row is now. Nothing if its file has changed or gone.
  [[nodiscard]] std::optional<engine::Position> moved(engine::Position position) const {
    const std::optional<std::size_t> file = numbers_[engine::file_at(position)];
    return file ? std::optional(engine::position_of(*file, engine::row_at(position))) : std::nullopt;
  }

 private:
  std::vector<std::optional<std::size_t>> numbers_;
  std::vector<bool> knew_;
  bool are_the_same_ = true;
};

}  // namespace credence::io
