// Parquet is read by a DuckDB of its own, since the one that runs queries may not touch files.

#include <fmt/format.h>

#include <filesystem>

#include "base/names.h"
#include "engine/duckdb/connection.h"
#include "io/sources/databases/database.h"
#include "io/sources/text_reader.h"
#include "sqlgen/sql_words.h"

namespace credence::io {
namespace {

class ParquetRows final : public engine::RowSource {
 public:
  ParquetRows(engine::DuckDbConnection& connection, const std::string& sql,
              const std::vector<Column>& columns, bool numbered, const Reader& reader)
      : connection_(&connection),
        result_(connection.run(sql)),
        columns_(&columns),
        reader_(&reader),
        types_(loaded_types(columns, numbered)),
        given_(engine::DuckDbConnection::shape_of(result_, columns.size())),
        batch_(types_) {}

  [[nodiscard]] std::vector<Type> types() const override { return types_; }
  std::unique_ptr<Cursor> open() override {
    return engine::cursor_over([this] { return next(); });
  }

 private:
  const types::Batch* next() {
    given_.clear();
    batch_.clear();
    if (!connection_->read_some(result_, given_)) return nullptr;
    for (std::size_t i = 0; i < columns_->size(); ++i) {
      const types::Cells& cells = given_.columns[i];
      if (cells.type() == types_[i]) batch_.columns[i].append(cells);
      for (std::size_t row = batch_.columns[i].size(); row < given_.size; ++row) {
        cells.is_null(row) ? batch_.columns[i].push_null()
                           : push_typed_text(cells.text(row), (*columns_)[i], batch_.columns[i], *reader_,
                                             rows_ + static_cast<std::int64_t>(row) + 1);
      }
    }
    for (batch_.size = 0; batch_.size < given_.size; ++batch_.size) {
      ++rows_;
      if (types_.size() > columns_->size()) batch_.columns.back().push_word(rows_);
    }
    return &batch_;
  }

  engine::DuckDbConnection* connection_;
  engine::Result result_;
  const std::vector<Column>* columns_;
  const Reader* reader_;
  std::vector<Type> types_;
  types::Batch given_;
  types::Batch batch_;
  std::int64_t rows_ = 0;
};

class ParquetReader final : public Reader {
 public:
  ParquetReader(std::string path, const base::Budget& budget) : path_(std::move(path)), budget_(&budget) {}

  std::vector<Column> infer() override {
    engine::DuckDbConnection connection(engine::open_duckdb(), *budget_);
    std::vector<Column> columns;
    for (const Stored& each : describe(connection))
      columns.push_back({each.name, type_for_sql(each.type).value_or(Type())});
    return columns;
  }

  algebra::Relation load(engine::Engine& engine, const std::vector<Column>& columns, bool numbered) override {
    engine::DuckDbConnection connection(engine::open_duckdb(), *budget_);
    const std::vector<Stored> stored = describe(connection);
    std::vector<std::string> outputs;
    for (const Column& column : columns) {
      const Stored& own = stored[position_of(column.name, base::names_of(stored), path_)];
      // What DuckDB might round or widen goes through text, and is checked there.
      const bool exact =
          type_for_sql(own.type) == column.type && own.type != "FLOAT" && own.type != "TIMESTAMP_NS";
      if (own.type.ends_with("ZONE")) connection.run("SET TimeZone = 'UTC'");
      outputs.push_back(fmt::format("CAST({} AS {})", sqlgen::quote_name(own.name),
                                    sqlgen::type_name(exact ? column.type : Type())));
    }
    ParquetRows rows(connection, fmt::format("SELECT {} FROM {}", fmt::join(outputs, ", "), scan()), columns,
                     numbered, *this);
    return engine.load(rows);
  }

  [[nodiscard]] std::string place_prefix() const override { return path_ + " row "; }

 private:
  struct Stored {
    std::string name;
    std::string type;
  };

  // An absolute path with its wildcards escaped can be taken for nothing but this file.
  [[nodiscard]] std::string scan() const {
    std::string literal;
    for (const char c : std::filesystem::absolute(path_).string())
      literal += c == '*' || c == '?' || c == '[' ? std::string{'[', c, ']'} : std::string{c};
    return fmt::format("read_parquet({}, hive_partitioning = false)", sqlgen::quote_text(literal));
  }

  std::vector<Stored> describe(engine::DuckDbConnection& connection) const {
    if (!std::filesystem::exists(path_))
      throw Error(ErrorKind::Invalid, fmt::format("cannot read {}: No such file or directory", path_));
    const types::Batch described = connection.fetch("DESCRIBE SELECT * FROM " + scan(), 2);
    std::vector<Stored> stored;
    stored.reserve(described.size);
    for (std::size_t i = 0; i < described.size; ++i) {
      stored.push_back(
          {std::string(described.columns[0].text(i)), std::string(described.columns[1].text(i))});
    }
    return stored;
  }

  std::string path_;
  const base::Budget* budget_;
};

}  // namespace

std::unique_ptr<Reader> parquet_reader(std::string path, const ReadContext& context) {
  return std::make_unique<ParquetReader>(std::move(path), *context.budget);
}

}  // namespace credence::io
