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
        result_(connection.stream(sql)),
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
  ParquetReader(base::FileName file, ReadContext context)
      : file_(std::move(file)), context_(std::move(context)) {}

  std::vector<InferredColumn> infer() override {
    engine::DuckDbConnection connection(engine::open_duckdb(), *context_.budget);
    const std::vector<Stored> stored = describe(connection);
    check_column_count(stored.size(), file_.shown);
    std::vector<InferredColumn> columns;
    for (const Stored& each : stored) {
      if (each.is_long_decimal) refuse_long_decimal(each);
      columns.push_back({{each.name, type_for_sql(each.type).value_or(Type())}, std::nullopt});
    }
    return columns;
  }

  algebra::Relation load(engine::Engine& engine, const std::vector<Column>& columns, bool numbered) override {
    engine::DuckDbConnection connection(engine::open_duckdb(), *context_.budget);
    const std::vector<Stored> stored = describe(connection);
    const std::vector<std::string> names = base::names_of(stored);
    std::vector<std::string> outputs;
    for (const Column& column : columns)
      outputs.push_back(
          output_for(stored[position_of(column.name, names, file_.shown)], column.type, connection));
    ParquetRows rows(connection, fmt::format("SELECT {} FROM {}", fmt::join(outputs, ", "), scan()), columns,
                     numbered, *this);
    return engine.load(rows);
  }

  [[nodiscard]] std::string place_prefix() const override { return file_.shown + " row "; }

 private:
  struct Stored {
    std::string name;
    std::string type;
    // DuckDB reads these two as doubles, and to the microsecond.
    bool is_long_decimal = false;
    bool hides_nanoseconds = false;
  };

  [[noreturn]] void refuse_long_decimal(const Stored& column) const {
    throw Error(ErrorKind::Invalid,
                fmt::format("{}: column {} is a decimal of more than 38 digits, which cannot be read exactly",
                            file_.shown, column.name),
                "declare the columns without it; or declare it as double, if 15 digits will do");
  }

  std::string output_for(const Stored& own, const Type& wanted, engine::DuckDbConnection& connection) const {
    std::string value = sqlgen::quote_name(own.name);
    if (own.is_long_decimal && wanted.kind != TypeKind::Double) refuse_long_decimal(own);
    if (own.hides_nanoseconds) {
      context_.warn(
          fmt::format("{}: column {} is stored in nanoseconds and read in microseconds, so times that "
                      "differ only below that become equal",
                      file_.shown, own.name));
    }
    if (own.type.ends_with("ZONE")) connection.run("SET TimeZone = 'UTC'");
    // Older programs do not say that their byte strings are text.
    if (own.type == "BLOB") {
      const std::string binary = fmt::format(
          "SELECT 1 FROM {0} WHERE {1} IS NOT NULL AND TRY(decode({1})) IS NULL LIMIT 1", scan(), value);
      if (connection.fetch(binary, 1).size == 0) return fmt::format("decode({})", value);
      context_.warn(fmt::format(
          R"({}: column {} holds bytes that are not UTF-8, and is read as text with escapes like \xFF)",
          file_.shown, own.name));
    }
    // What DuckDB might round or widen goes through text, and is checked there.
    const bool exact = type_for_sql(own.type) == wanted && own.type != "FLOAT" && own.type != "TIMESTAMP_NS";
    return fmt::format("CAST({} AS {})", value, sqlgen::type_name(exact ? wanted : Type()));
  }

  // An absolute path with its wildcards escaped can be taken for nothing but this file.
  [[nodiscard]] std::string quoted_path() const {
    std::string literal;
    for (const char c : std::filesystem::absolute(file_.path).string())
      literal += c == '*' || c == '?' || c == '[' ? std::string{'[', c, ']'} : std::string{c};
    return sqlgen::quote_text(literal);
  }

  [[nodiscard]] std::string scan() const {
    return fmt::format("read_parquet({}, hive_partitioning = false)", quoted_path());
  }

  std::vector<Stored> describe(engine::DuckDbConnection& connection) const {
    if (!std::filesystem::exists(file_.path))
      throw Error(ErrorKind::Invalid, fmt::format("cannot read {}: No such file or directory", file_.shown));
    const types::Batch described = connection.fetch("DESCRIBE SELECT * FROM " + scan(), 2);
    const types::Batch schema =
        connection.fetch(fmt::format(R"(SELECT coalesce(num_children, 0), coalesce(precision > 38, false),
          coalesce(type = 'INT96' OR logical_type LIKE '%isAdjustedToUTC=1%NANOS=Nano%', false) FROM parquet_schema({}))",
                                     quoted_path()),
                         3);
    std::vector<Stored> stored;
    // The schema is a tree, listed from its root. A nested column has the faults of its leaves.
    for (std::size_t i = 0, node = 1; i < described.size; ++i) {
      Stored& each = stored.emplace_back(
          Stored{std::string(described.columns[0].text(i)), std::string(described.columns[1].text(i))});
      for (std::int64_t left = 1; left > 0 && node < schema.size; ++node) {
        left += schema.columns[0].words()[node] - 1;
        each.is_long_decimal = each.is_long_decimal || schema.columns[1].words()[node] != 0;
        each.hides_nanoseconds = each.hides_nanoseconds || schema.columns[2].words()[node] != 0;
      }
    }
    return stored;
  }

  base::FileName file_;
  ReadContext context_;
};

}  // namespace

std::unique_ptr<Reader> parquet_reader(base::FileName file, const ReadContext& context) {
  return std::make_unique<ParquetReader>(std::move(file), context);
}

}  // namespace credence::io
