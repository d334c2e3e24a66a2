// Reads one Parquet file with the declared types, or says how the engine can scan it where it is.

#include <fmt/format.h>

#include <filesystem>

#include "base/names.h"
#include "io/sources/databases/database.h"
#include "io/sources/parquet_files.h"
#include "io/sources/text_reader.h"
#include "io/sources/versions.h"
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

std::string value_of(const ParquetColumn& own) {
  return own.is_nested() ? fmt::format("to_json({})", own.sql) : own.sql;
}

bool is_exact(const ParquetColumn& own, const Type& wanted) {
  return type_for_sql(own.type) == wanted && own.type != "FLOAT" && own.type != "TIMESTAMP_NS";
}

// What gives the engine the values that reading the column through text would give. Empty if nothing does.
std::string in_place(const ParquetColumn& own, const Type& wanted) {
  const std::string value = value_of(own);
  const Type stored = type_for_sql(own.type).value_or(Type());
  const auto unless = [&](const std::string& fault, const char* words, const std::string& result) {
    return fmt::format("CASE WHEN {} THEN error({}) ELSE {} END", fault,
                       sqlgen::quote_text(fmt::format("column {} {}", own.name, words)), result);
  };
  const bool widens = stored.kind == TypeKind::Decimal && wanted.kind == TypeKind::Decimal &&
                      wanted.scale >= stored.scale &&
                      wanted.precision - wanted.scale >= stored.precision - stored.scale;
  if ((stored != wanted && !widens) || own.type == "BLOB") return {};
  if (own.type == "FLOAT") return fmt::format("CAST(CAST({} AS text) AS double)", value);
  if (own.type == "TIMESTAMP_NS") {
    return unless(fmt::format("epoch_ns({}) % 1000 <> 0", value),
                  "has nanoseconds, which a timestamp cannot hold; declare it as text",
                  fmt::format("CAST({} AS timestamp)", value));
  }
  // A cast would depend on the session's time zone.
  if (own.type == "TIMESTAMP WITH TIME ZONE")
    return unless(fmt::format("NOT isfinite({})", value), "holds an infinite time",
                  fmt::format("make_timestamp(epoch_us({}))", value));
  if (own.type.find("ZONE") != std::string::npos) return {};
  return fmt::format("CAST({} AS {})", value, sqlgen::type_name(wanted));
}

class ParquetReader final : public Reader {
 public:
  ParquetReader(base::FileName file, ReadContext context)
      : file_(std::move(file)),
        context_(std::move(context)),
        files_(context_.parquet ? context_.parquet
                                : std::make_shared<ParquetFiles>(std::vector{file_.path}, *context_.budget)) {
  }

  std::vector<InferredColumn> infer() override {
    std::vector<InferredColumn> columns;
    for (const ParquetColumn& each : files_->columns(file_)) {
      if (each.is_member) continue;
      if (each.is_long_decimal) refuse_long_decimal(each);
      columns.push_back({{each.name, type_for_sql(each.type).value_or(Type())}, std::nullopt});
    }
    check_column_count(columns.size(), file_.shown);
    return columns;
  }

  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    std::vector<std::string> outputs;
    outputs.reserve(columns.size());
    for (const Column& column : columns) outputs.push_back(output_for(stored(column), column.type));
    ParquetRows rows(
        files_->connection(),
        fmt::format("SELECT {} FROM {}", fmt::join(outputs, ", "), ParquetFiles::from(file_.path)), columns,
        numbered, *this);
    sink(rows);
  }

  ScannedFile scan(const Stage& stage, const std::vector<Column>& columns) override {
    ScannedFile file{.path = std::filesystem::absolute(file_.path),
                     .version = version_of_files({file_.path}),
                     .line = "file_row_number + 1",
                     .place_prefix = place_prefix()};
    for (const ParquetColumn& each : files_->columns(file_)) {
      // Such a column hides the one by which DuckDB tells where a row is.
      if (base::same_name(each.name, "file_index") || base::same_name(each.name, "file_row_number"))
        return Reader::scan(stage, columns);
      file.layout += sqlgen::quote_name(each.name) + each.type;
    }
    const ParquetStatistics& statistics = files_->statistics(file_);
    file.rows = statistics.rows;
    for (const Column& column : columns) {
      const ParquetColumn& own = stored(column);
      const auto filled = statistics.is_filled.find(own.name);
      file.outputs.push_back({in_place(own, column.type), false,
                              file.rows == 0 || (filled != statistics.is_filled.end() && filled->second)});
      if (file.outputs.back().sql.empty()) return Reader::scan(stage, columns);
    }
    return file;
  }

  [[nodiscard]] std::string place_prefix() const override { return file_.shown + " row "; }

 private:
  [[noreturn]] void refuse_long_decimal(const ParquetColumn& column) const {
    throw Error(ErrorKind::Invalid,
                fmt::format("{}: column {} is a decimal of more than 38 digits, which cannot be read exactly",
                            file_.shown, column.name),
                "declare the columns without it; or declare it as double, if 15 digits will do");
  }

  // The file's column of that name, which is about to be read.
  [[nodiscard]] const ParquetColumn& stored(const Column& column) const {
    const std::vector<ParquetColumn>& all = files_->columns(file_);
    std::vector<std::string> names = base::names_of(all);
    const std::size_t first = base::find_name(names, column.name).value_or(all.size());
    for (std::size_t i = first + 1; i < all.size(); ++i) names[i] = all[i].is_member ? "" : names[i];
    const ParquetColumn& own = all[position_of(column.name, names, file_.shown)];
    if (own.is_long_decimal && column.type.kind != TypeKind::Double) refuse_long_decimal(own);
    if (own.hides_nanoseconds) {
      context_.warn(
          fmt::format("{}: column {} is stored in nanoseconds and read in microseconds, so times that "
                      "differ only below that become equal",
                      file_.shown, own.name));
    }
    return own;
  }

  [[nodiscard]] std::string output_for(const ParquetColumn& own, const Type& wanted) const {
    const std::string value = value_of(own);
    if (own.type.find("ZONE") != std::string::npos) files_->connection().run("SET TimeZone = 'UTC'");
    // Older programs do not say that their byte strings are text.
    if (own.type == "BLOB") {
      const std::string binary =
          fmt::format("SELECT 1 FROM {0} WHERE {1} IS NOT NULL AND TRY(decode({1})) IS NULL LIMIT 1",
                      ParquetFiles::from(file_.path), value);
      if (files_->connection().fetch(binary, 1).size == 0) return fmt::format("decode({})", value);
      context_.warn(fmt::format(
          R"({}: column {} holds bytes that are not UTF-8, and is read as text with escapes like \xFF)",
          file_.shown, own.name));
    }
    // What DuckDB might round or widen goes through text, and is checked there.
    return fmt::format("CAST({} AS {})", value, sqlgen::type_name(is_exact(own, wanted) ? wanted : Type()));
  }

  base::FileName file_;
  ReadContext context_;
  std::shared_ptr<ParquetFiles> files_;
};

}  // namespace

std::unique_ptr<Reader> parquet_reader(base::FileName file, const ReadContext& context) {
  return std::make_unique<ParquetReader>(std::move(file), context);
}

}  // namespace credence::io
