#include "io/export/writers.h"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "engine/duckdb/connection.h"
#include "engine/duckdb/scan.h"
#include "io/export/staging.h"
#include "sqlgen/sql_words.h"

namespace credence::io {

namespace {

// The rows of a result, a few at a time.
class ResultSource final : public engine::RowSource {
 public:
  ResultSource(const Rows& rows, const base::Budget& budget) : rows_(&rows), budget_(&budget) {}

  [[nodiscard]] std::vector<Type> types() const override { return types::types_of(rows_->columns()); }
  std::unique_ptr<Cursor> open() override {
    return engine::cursor_over([this]() -> const types::Batch* {
      constexpr std::size_t kBatchRows = 8192;
      budget_->check();
      batch_ = {};
      batch_.size = std::min(kBatchRows, rows_->size() - next_);
      for (std::size_t i = 0; i < rows_->columns().size(); ++i)
        batch_.columns.push_back(types::cells_of(*rows_, i, next_, batch_.size));
      next_ += batch_.size;
      return batch_.size > 0 ? &batch_ : nullptr;
    });
  }

 private:
  const Rows* rows_;
  const base::Budget* budget_;
  std::size_t next_ = 0;
  types::Batch batch_;
};

}  // namespace

void write_csv(const std::string& path, const Rows& rows, CsvStyle style, bool keeps_null_text,
               const base::Budget& budget) {
  const bool stays_empty = keeps_null_text && rows.columns().front().type.kind == TypeKind::Text;
  std::ofstream file(path, std::ios::binary);
  std::string line;
  append_csv_header(rows, style, line);
  file << line << '\n';
  for (std::size_t row = 0; row < rows.size(); ++row) {
    budget.check();
    line.clear();
    append_csv_row(rows, row, style, line);
    file << (line.empty() && !stays_empty ? "\"\"" : line) << '\n';
  }
  close_written(file, path);
}

void write_json_lines(const std::string& path, const Rows& rows, const base::Budget& budget) {
  std::vector<std::string> openings;
  for (const Column& column : rows.columns())
    openings.push_back(fmt::format("{}{}: ", openings.empty() ? "{" : ", ", to_json(column.name)));
  std::ofstream file(path, std::ios::binary);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    budget.check();
    for (std::size_t i = 0; i < openings.size(); ++i) file << openings[i] << to_json(rows.at(row, i));
    file << "}\n";
  }
  close_written(file, path);
}

void write_parquet(const std::string& path, const Rows& rows, const base::Budget& budget) {
  std::vector<std::string> outputs;
  for (const Column& column : rows.columns())
    outputs.push_back(
        fmt::format("{} AS {}", sqlgen::column_name(outputs.size()), sqlgen::quote_name(column.name)));
  ResultSource source(rows, budget);
  engine::SourceScans scans;
  engine::DuckDbConnection connection(engine::open_duckdb(), budget);
  scans.register_with(connection.get());
  scans.read(source, [&](const std::string& from) {
    connection.run(fmt::format("COPY (SELECT {} FROM {}) TO {} (FORMAT parquet)", fmt::join(outputs, ", "),
                               from, sqlgen::quote_text(path)));
  });
}

std::string file_stem(std::string_view table) {
  std::string stem;
  for (const char c : table) {
    const auto byte = static_cast<unsigned char>(c);
    const bool unsafe = byte < ' ' || c == '/' || c == '\\' || c == '%' || (c == '.' && stem.empty());
    stem += unsafe ? fmt::format("%{:02X}", byte) : std::string{c};
  }
  return stem;
}

}  // namespace credence::io
