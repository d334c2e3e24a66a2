// A table that stays in Parquet files, which the engine reads anew for each statement, with only the columns
// and the parts of files that the statement needs. Safe from any thread.

#pragma once

#include <functional>
#include <memory>
#include <span>

#include "io/cache/shelf.h"
#include "io/sources/reader.h"

namespace credence::io {

// The files of a scan, while they are being listed.
class ScanBuilder {
 public:
  // Unless it is `in_place`, the scan reads copies of the files, which no one else can change.
  explicit ScanBuilder(engine::Scanner& scanner, bool in_place = false)
      : scanner_(&scanner), in_place_(in_place), links_(std::make_shared<Shelf>(scanner.folder())) {}

  void add(Reader& reader, const std::vector<Column>& columns, const std::string& source);
  // Rows of the engine's own, which have no place.
  void add(const algebra::Relation& rows, const std::vector<Column>& columns);
  [[nodiscard]] bool is_empty() const { return files_.empty(); }

 private:
  friend class Scan;

  // Where the engine finds the next file.
  [[nodiscard]] std::string next_link() const;

  engine::Scanner* scanner_;
  bool in_place_;
  std::shared_ptr<const Shelf> links_;
  std::vector<ScannedFile> files_;
};

class Scan {
 public:
  // Findings go to the `shelf`, or if it is null last as long as the scan. `on_change` is called when a file
  // turns out to have changed.
  Scan(ScanBuilder built, std::vector<Column> columns, std::shared_ptr<const Shelf> shelf,
       std::function<void()> on_change);

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] std::span<const ScannedFile> files() const { return shared_->files; }
  [[nodiscard]] const Shelf& shelf() const { return shelf_ ? *shelf_ : *shared_->links; }
  [[nodiscard]] std::size_t size() const { return engine::size_of(numbered_); }
  // Whether the files' statistics show that the column holds no null.
  [[nodiscard]] bool is_filled(std::size_t column) const;
  // Equal for two files only if their rows and the order of those are.
  [[nodiscard]] std::string identity_of(std::size_t file) const {
    return files()[file].version + names_[file];
  }
  // How a shelf calls the file.
  [[nodiscard]] const std::string& name_of(std::size_t file) const { return names_[file]; }

  // Each row is followed by its place and its position. A place is like a position, but with the row's line
  // or number in the source.
  [[nodiscard]] const algebra::Relation& numbered() const { return numbered_; }
  [[nodiscard]] algebra::Relation numbered(std::span<const std::size_t> files) const;
  [[nodiscard]] const algebra::Relation& rows() const { return rows_; }
  // Of such a relation: the columns alone.
  [[nodiscard]] algebra::Relation unnumbered(const algebra::Relation& numbered) const;

 private:
  // What a relation must keep, since it may outlive the scan.
  struct Shared {
    std::vector<ScannedFile> files;
    std::shared_ptr<const Shelf> links;
    std::function<void()> on_change;

    [[nodiscard]] std::string link_to(std::size_t file) const;
    void check(std::span<const std::size_t> read, const Error* error) const;
  };

  [[nodiscard]] std::string select_from(std::span<const std::size_t> alike) const;

  std::shared_ptr<const Shared> shared_;
  std::vector<Column> columns_;
  std::shared_ptr<const Shelf> shelf_;
  std::vector<std::string> names_;
  algebra::Relation numbered_;
  algebra::Relation rows_;
};

// A file that a statement was reading is no longer the one that was listed.
struct ScanChanged : SourceChanged {
  using SourceChanged::SourceChanged;
};

}  // namespace credence::io
