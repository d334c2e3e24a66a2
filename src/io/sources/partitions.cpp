#include "io/sources/partitions.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "base/names.h"
#include "io/sources/text_reader.h"
#include "sqlgen/sql_words.h"

namespace credence::io {
namespace {

struct Partition {
  std::string name;
  std::string value;  // Empty for null.
};

std::string unescaped(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned char byte = 0;
    const std::string_view digits = text.substr(at + 1, 2);
    const bool is_escape = text[at] == '%' && digits.size() == 2 &&
                           std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
    plain += is_escape ? static_cast<char>(byte) : text[at];
    at += is_escape ? 2 : 0;
  }
  return plain;
}

// A column that the file has itself is taken from there.
class PartitionedReader final : public Reader {
 public:
  PartitionedReader(std::unique_ptr<Reader> file, std::vector<Partition> partitions, bool infers,
                    base::Warn warn)
      : file_(std::move(file)), partitions_(std::move(partitions)), infers_(infers), warn_(std::move(warn)) {}

  std::vector<InferredColumn> infer() override {
    std::vector<InferredColumn> columns = file_->infer();
    for (const auto& [name, value] : partitions_) {
      if (base::find_name(base::names_of(columns), name)) continue;
      if (!infers_) {
        warn_(fmt::format(
            "column {0} is left out, since only the names of folders have it; declare the columns "
            "with {0} among them, or name the folder above those",
            name));
        continue;
      }
      TypeGuess guess;
      guess.observe(value);
      columns.push_back({{name, guess.type()}, guess});
    }
    return columns;
  }

  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    with_stored(columns, [&](const std::vector<Column>& stored) {
      const auto add_constants = [&](engine::RowSource& rows) {
        if (stored.size() == columns.size()) return sink(rows);
        std::vector<std::optional<types::Cells>> constants(columns.size() + (numbered ? 1 : 0));
        for (std::size_t i = 0; i < columns.size(); ++i) {
          if (std::ranges::count(stored, columns[i]) == 0) constants[i] = value_for(columns[i]);
        }
        engine::WithConstants whole(rows, std::move(constants));
        return sink(whole);
      };
      file_->read(add_constants, stored, numbered);
    });
  }

  ScannedFile scan(const Stage& stage, const std::vector<Column>& columns) override {
    ScannedFile file;
    with_stored(columns, [&](const std::vector<Column>& stored) {
      file = file_->scan(stage, stored);
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (std::ranges::count(stored, columns[i]) > 0) continue;
        const types::Cells value = value_for(columns[i]);
        file.outputs.insert(file.outputs.begin() + static_cast<std::ptrdiff_t>(i),
                            {sqlgen::literal({value.value(0), columns[i].type}, SqlDialect::DuckDb), true,
                             !value.is_null(0)});
      }
    });
    return file;
  }

  [[nodiscard]] std::string place_prefix() const override { return file_->place_prefix(); }

 private:
  // Calls `use` with fewer and fewer of the columns, until the file has them all.
  void with_stored(std::vector<Column> stored,
                   const std::function<void(const std::vector<Column>&)>& use) const {
    while (true) {
      try {
        use(stored);
        return;
      } catch (const MissingColumn& missing) {
        if (!base::find_name(base::names_of(partitions_), *missing.column) || stored.size() == 1) throw;
        std::erase_if(stored, [&](const Column& each) { return each.name == *missing.column; });
      }
    }
  }

  [[nodiscard]] types::Cells value_for(const Column& column) const {
    const std::string& text =
        partitions_[position_of(column.name, base::names_of(partitions_), "the path")].value;
    types::Cells cells(column.type);
    text.empty() ? cells.push_null() : push_typed_text(text, column, cells, *this, 1);
    return cells;
  }

  std::unique_ptr<Reader> file_;
  std::vector<Partition> partitions_;
  bool infers_;
  base::Warn warn_;
};

}  // namespace

std::unique_ptr<Reader> with_partitions(std::unique_ptr<Reader> file, const std::string& folders, bool infers,
                                        const ReadContext& context) {
  std::vector<Partition> partitions;
  for (const std::filesystem::path& folder : std::filesystem::path(folders).parent_path()) {
    const std::string name = folder;
    const std::size_t sign = name.find('=');
    if (sign == 0 || sign == std::string::npos) continue;
    const std::string value = unescaped(name.substr(sign + 1));
    partitions.push_back(
        {unescaped(name.substr(0, sign)), value == "__HIVE_DEFAULT_PARTITION__" ? "" : value});
  }
  if (partitions.empty()) return file;
  return std::make_unique<PartitionedReader>(std::move(file), std::move(partitions), infers, context.warn);
}

}  // namespace credence::io
