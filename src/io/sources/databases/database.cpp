#include "io/sources/databases/database.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/databases/spellings.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

class DatabaseReader final : public TextReader {
 public:
  DatabaseReader(std::shared_ptr<Database> database, std::string table, const ReadContext& context,
                 TableUse use)
      : TextReader(*context.budget),
        database_(std::move(database)),
        table_(std::move(table)),
        warn_(context.warn),
        use_(std::move(use)) {}

  [[nodiscard]] std::string place_prefix() const override { return label() + " row "; }

  std::uint64_t bytes() override {
    offered();
    return database_->bytes(table_);
  }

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
    if (use_.before_reading) use_.before_reading(table_);
    return {columns.begin(), columns.end()};
  }

  void start(const std::vector<std::string>& names) override {
    rows_ = 0;
    if (const std::string caveat = database_->caveat(table_); !caveat.empty()) warn_(label() + " " + caveat);
    spellings_.clear();
    for (const DeclaredKey& key : database_->keys(table_)) mind_spellings(key, names);
    database_->start(table_, names);
  }

  std::int64_t next(std::vector<TextCell>& cells) override {
    if (!database_->next(cells)) return 0;
    for (const ParentSpellings& each : spellings_) each.apply(cells);
    return ++rows_;
  }

 private:
  void mind_spellings(const DeclaredKey& key, const std::vector<std::string>& read) {
    ParentSpellings spellings(*database_, table_, key, read);
    if (spellings.example().empty()) return;
    const bool is_joined = std::ranges::any_of(use_.joined, [&](const std::string& other) {
      return base::same_name(other, key.referenced_table) ||
             base::same_name(other.substr(other.find('.') + 1), key.referenced_table);
    });
    warn_(fmt::format("{} refers to {} in other spellings, such as {}; {}", label(), key.referenced_table,
                      spellings.example(),
                      is_joined ? "they are read as the parent spells them"
                                : "a join finds those rows only if you declare the foreign key"));
    if (is_joined) spellings_.push_back(std::move(spellings));
  }

  std::shared_ptr<Database> database_;
  std::string table_;
  base::Warn warn_;
  TableUse use_;
  std::vector<ParentSpellings> spellings_;
  std::int64_t rows_ = 0;
};

}  // namespace

std::unique_ptr<Reader> database_reader(std::shared_ptr<Database> database, const std::string& table,
                                        const ReadContext& context, TableUse use) {
  return std::make_unique<DatabaseReader>(std::move(database), table, context, std::move(use));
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
