#include "io/sources/databases/database.h"

#include <fmt/core.h>

#include <map>

#include "base/names.h"
#include "base/unicode.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

class DatabaseReader final : public TextReader {
 public:
  DatabaseReader(std::shared_ptr<Database> database, std::string table, const base::Budget& budget)
      : TextReader(budget), database_(std::move(database)), table_(std::move(table)) {}

  [[nodiscard]] std::string place_prefix() const override { return label() + " row "; }

 protected:
  [[nodiscard]] std::string label() const override {
    return fmt::format("{} table {}", database_->label(), table_);
  }

  std::vector<SourceColumn> offered() override {
    auto columns = database_->columns(table_);
    const std::vector<std::string> tables =
        columns.empty() ? database_->tables() : std::vector<std::string>();
    if (const std::optional<std::size_t> in_other_case = base::find_name(tables, table_)) {
      table_ = tables[*in_other_case];
      columns = database_->columns(table_);
    }
    if (columns.empty())
      throw Error(ErrorKind::Invalid, fmt::format("{} has no table '{}'", database_->label(), table_),
                  base::suggest(table_, tables));
    std::vector<SourceColumn> all;
    all.reserve(columns.size());
    for (const auto& [name, type] : columns) all.push_back({name, type_for_sql(type)});
    return all;
  }

  void start(const std::vector<std::string>& names) override {
    rows_ = 0;
    database_->start(table_, names);
  }

  std::int64_t next(std::vector<TextCell>& cells) override { return database_->next(cells) ? ++rows_ : 0; }

 private:
  std::shared_ptr<Database> database_;
  std::string table_;
  std::int64_t rows_ = 0;
};

}  // namespace

std::unique_ptr<Reader> database_reader(std::shared_ptr<Database> database, const std::string& table,
                                        const base::Budget& budget) {
  return std::make_unique<DatabaseReader>(std::move(database), table, budget);
}

std::optional<Type> type_for_sql(std::string_view declared) {
  using enum TypeKind;
  static const std::map<std::string, TypeKind> kinds{{"int", Integer},
                                                     {"integer", Integer},
                                                     {"bigint", Integer},
                                                     {"smallint", Integer},
                                                     {"tinyint", Integer},
                                                     {"mediumint", Integer},
                                                     {"utinyint", Integer},
                                                     {"usmallint", Integer},
                                                     {"uinteger", Integer},
                                                     {"real", Double},
                                                     {"float", Double},
                                                     {"double", Double},
                                                     {"bool", Boolean},
                                                     {"boolean", Boolean},
                                                     {"date", Date},
                                                     {"datetime", Timestamp},
                                                     {"timestamp", Timestamp},
                                                     {"timestamp_s", Timestamp},
                                                     {"timestamp_ms", Timestamp},
                                                     {"timestamp_ns", Timestamp}};
  const std::string folded = base::fold_case(declared);
  const std::string word = folded.substr(0, folded.find_first_of(" ("));
  if (folded.ends_with(']')) return Type{Text};
  if (word == "ubigint") return Type{Decimal, 20, 0};
  if (kinds.contains(word)) return Type{kinds.at(word)};
  if (!word.empty() && word != "numeric" && word != "decimal" && word != "any") return Type{Text};
  const std::string_view inside = std::string_view(folded)
                                      .substr(0, folded.find(')'))
                                      .substr(std::min(folded.find('('), folded.size() - 1) + 1);
  const std::size_t comma = inside.find(',');
  const std::int64_t precision = types::parse_integer(base::trim(inside.substr(0, comma))).value_or(0);
  const std::int64_t scale = comma == std::string_view::npos
                                 ? 0
                                 : types::parse_integer(base::trim(inside.substr(comma + 1))).value_or(-1);
  if (precision < 1 || precision > types::kMaxPrecision || scale < 0 || scale > precision)
    return std::nullopt;
  return Type{Decimal, static_cast<int>(precision), static_cast<int>(scale)};
}

std::vector<DeclaredKey> keys_from(const std::vector<std::vector<std::string>>& rows) {
  std::vector<DeclaredKey> keys;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::vector<std::string>& row = rows[i];
    if (i == 0 || row[0] != rows[i - 1][0])
      keys.push_back({static_cast<DeclaredKey::Kind>(std::string_view("puf").find(row[1])),
                      {},
                      row[3],
                      {},
                      row[5] == "c"});
    keys.back().columns.push_back(row[2]);
    if (!row[4].empty()) keys.back().referenced_columns.push_back(row[4]);
  }
  return keys;
}

}  // namespace credence::io
