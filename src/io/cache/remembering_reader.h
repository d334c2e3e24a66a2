// Stands for the reader of one file, and opens that file only for what the shelf does not know of this
// version of it. The warnings of the first reading are given again each time.

#pragma once

#include <functional>

#include "io/cache/shelf.h"
#include "io/sources/reader.h"

namespace credence::io {

class RememberingReader final : public Reader {
 public:
  using Open = std::function<std::unique_ptr<Reader>(const ReadContext&)>;

  // The caller holds the shelf's lock.
  RememberingReader(const Shelf& shelf, const std::string& path, Open open, ReadContext context);

  std::vector<InferredColumn> infer() override;
  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    reader().read(sink, columns, numbered);
  }
  ScannedFile scan(const Stage& stage, const std::vector<Column>& columns) override;
  [[nodiscard]] std::string place_prefix() const override { return open_(context_)->place_prefix(); }

 private:
  Reader& reader();
  [[nodiscard]] Shelf::Label label(const std::string& kind) const;
  void repeat_warnings(EntryReader& entry) const;
  void remember(const Shelf::Label& label, EntryWriter entry) const;

  const Shelf* shelf_;
  std::string path_;
  std::string version_;
  Open open_;
  ReadContext context_;
  std::vector<std::string> warnings_;
  std::unique_ptr<Reader> reader_;
};

// Equal for two lists of columns only if their names and types are.
std::string signature_of(std::span<const Column> columns);

}  // namespace credence::io
