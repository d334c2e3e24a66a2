#include "commands/init/keyed_source.h"

#include <fmt/format.h>

#include "base/names.h"
#include "commands/init/inputs.h"
#include "commands/init/spelling.h"
#include "io/sources/databases/address.h"
#include "io/sources/databases/mysql_connection.h"
#include "lang/tokens.h"

namespace credence::commands {
namespace {

class Tables {
 public:
  Tables(std::string options, const std::vector<Key>& keys, const base::Budget& budget)
      : options_(std::move(options)), keys_(&keys), budget_(&budget) {}

  // Returns a name for the peer.
  std::string add_source(const std::string& source) {
    if (const std::optional<std::string> conninfo = io::postgres_address(source)) {
      add_database(*io::open_postgres(*conninfo, *budget_), "postgres " + spelled_address(*conninfo));
      return io::database_name(*conninfo);
    }
    if (io::is_mysql_address(source)) {
      add_database(*io::open_mysql(source, *budget_), "mysql " + spelled_address(source));
      return io::MysqlAddress(source).database;
    }
    const std::string path = source == "-" ? "/dev/stdin" : source;
    for (const std::filesystem::path& file : files_of(path)) add_file(file);
    return io::stem_of(whole_path(path));
  }

  void add(std::string_view name, const std::string& from) {
    text_ += fmt::format("  table {} from {};\n", spelled(fresh_name(name, names_)), from);
  }
  // Its name stays as it is.
  void add_frame(const std::string& name) {
    text_ +=
        fmt::format("  table {} from frame {};\n", spelled(names_.emplace_back(name)), in_quotes(name, '\''));
  }

  [[nodiscard]] const std::string& text() const { return text_; }

  [[nodiscard]] const std::string& table_of(const Key& key) const {
    if (key.table.empty() && names_.size() == 1) return names_.front();
    if (key.table.empty()) {
      throw Error(
          ErrorKind::Usage,
          fmt::format("the source has {}; say whose key this is", base::counted(names_.size(), "table")),
          fmt::format("write TABLE({}); there are {}", spelled(key.columns), base::listed(names_)));
    }
    const std::optional<std::size_t> index = base::find_name(names_, key.table);
    if (!index) {
      throw Error(ErrorKind::Usage, ErrorCode::UnknownTable,
                  fmt::format("the source has no table '{}'", key.table), base::suggest(key.table, names_));
    }
    return names_[*index];
  }

 private:
  // A result that was published beside its sources must not become one of them, or it could not be published
  // again. It does if a key names it, if there is no key, or if the database has nothing else.
  [[nodiscard]] std::vector<std::string> sources_in(io::Database& database) const {
    const std::vector<std::string> all = database.tables();
    const std::vector<std::string> published = database.published_tables();
    std::vector<std::string> sources = all;
    std::erase_if(sources, [&](const std::string& table) {
      std::vector<std::string> taken;
      const std::string name = fresh_name(table, taken);
      return std::ranges::count(published, table) > 0 &&
             std::ranges::none_of(*keys_, [&](const Key& key) { return base::same_name(key.table, name); });
    });
    return sources.empty() || keys_->empty() ? all : sources;
  }

  void add_database(io::Database& database, const std::string& address) {
    refuse_source_options(options_, "a database");
    for (const std::string& table : sources_in(database))
      add(table, address + " table " + in_quotes(table, '\''));
  }

  void add_file(const std::filesystem::path& file) {
    const std::string address = spelled_address(file);
    const std::filesystem::path whole = whole_path(file);
    // A look into a pipe would take its first bytes.
    if (!std::filesystem::is_regular_file(whole) || file == "/dev/stdin") {
      add(std::filesystem::is_directory(whole) ? whole.filename().string() : io::stem_of(whole),
          address + table_with("", options_).with);
      return;
    }
    const io::FileKind kind = io::kind_of_file(file.string());
    if (kind == io::FileKind::Sqlite) {
      add_database(*io::open_sqlite(file, *budget_), "sqlite " + address);
      return;
    }
    for (const FileTable& table : tables_in(file, kind, options_, *budget_))
      add(table.name, address + table.with);
  }

  std::string options_;
  const std::vector<Key>* keys_;
  const base::Budget* budget_;
  std::vector<std::string> names_;
  std::string text_;
};

// It must stay within its statement.
std::string preference_of(const Key& key) {
  if (key.prefer.empty()) return {};
  lang::Tokens tokens(lang::make_document("the preference", key.prefer));
  tokens.sql({});
  if (tokens.peek().kind != lang::Token::Kind::End)
    tokens.peek().span.fail(ErrorCode::Syntax, "a preference cannot go on here",
                            "write one such as updated desc");
  return " prefer " + key.prefer + "\n";
}

}  // namespace

std::string system_over(const std::string& source, const std::vector<Key>& keys, const Options& options,
                        mesh::Mesh& mesh) {
  Tables tables(options.source_options, keys, mesh.budget());
  if (source.empty()) refuse_source_options(options.source_options, "a frame");
  const std::string peer =
      source.empty() ? "frames" : reading_files([&] { return tables.add_source(source); });
  for (const auto& entry : options.frames) tables.add_frame(entry.first);
  std::string statements = tables.text();
  for (const Key& key : keys) {
    if (key.columns.empty()) throw Error(ErrorKind::Usage, "a key needs a column");
    statements += fmt::format("  primary key {}({}){};\n", spelled(tables.table_of(key)),
                              spelled(key.columns), preference_of(key));
  }
  std::vector<std::string> taken;
  return fmt::format("peer {} {{\n{}}}\n", spelled(fresh_name(peer, taken)), statements);
}

void check_keys(mesh::Mesh& mesh) {
  const catalog::System& system = mesh.system();
  if (system.constraints.empty())
    mesh.run.warn(WarningCode::Constraint, "no key was given, so no rows are in conflict");
  for (catalog::ConstraintId id = 0; id < system.constraints.size(); ++id) {
    mesh.schema.checked(id);
    const catalog::TableId table = system.constraints[id].antecedent.front();
    for (const lang::syntax::Name& column : mesh.run.shared().file->written(id).left.columns) {
      if (!mesh.stored.columns_with_nulls(table).contains(mesh.schema.scope(0).find_column(table, column)))
        continue;
      mesh.run.warn(
          WarningCode::Constraint,
          fmt::format("the rows of {} that have no {} are left out, since a primary key is never null",
                      system.tables[table].name, column.text));
    }
  }
}

}  // namespace credence::commands
