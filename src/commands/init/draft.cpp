#include "commands/init/draft.h"

#include <fmt/format.h>

#include <filesystem>

#include "base/names.h"
#include "commands/init/declared_rules.h"
#include "commands/init/spelling.h"
#include "commands/init/suggestions.h"
#include "io/sources/databases/database.h"
#include "io/sources/files.h"

namespace credence::commands {

namespace {

namespace fs = std::filesystem;

class Draft {
 public:
  Draft(const std::string& folder, mesh::Mesh& mesh) : folder_(fs::absolute(folder)), mesh_(&mesh) {}

  void add(const std::string& input) {
    const bool is_url = input.starts_with("postgres://") || input.starts_with("postgresql://");
    if (is_url || input.starts_with("postgres:")) {
      add_postgres(is_url ? input : input.substr(input.find(':') + 1));
    } else if (fs::is_directory(input)) {
      std::vector<fs::path> files(fs::directory_iterator(input), {});
      std::erase_if(files, [](const fs::path& file) {
        return !fs::is_regular_file(file) || file.filename().string().starts_with('.') ||
               io::kind_of_file(file) == io::FileKind::Unknown;
      });
      if (files.empty())
        throw Error(ErrorKind::Invalid, input + " holds no CSV, TSV, JSON Lines, Parquet or SQLite file");
      std::ranges::sort(files);
      for (const fs::path& file : files) add_file(file);
    } else {
      add_file(input);
    }
  }

  [[nodiscard]] std::string text() {
    for (DraftPeer& peer : peers_) peer.keys += suggest_foreign_keys(mesh_->engine(), peer.name, tables_);
    std::string text =
        "-- A starting point: turn the comments that hold into constraints, then run credence check.\n";
    for (const DraftPeer& peer : peers_) {
      text += fmt::format("\npeer {} {{\n{}{}{}", spelled(peer.name), peer.tables,
                          peer.keys.empty() ? "" : "\n", peer.keys);
      if (&peer == peers_.data() && peers_.size() > 1) {
        text += fmt::format(
            "\n  -- To name another peer's tables in a constraint, say who gives way (more or same):\n  -- "
            "trust {} more;\n",
            printable(spelled(peers_[1].name)));
      }
      text += "}\n";
    }
    return text;
  }

 private:
  struct DraftPeer {
    std::string name;
    fs::path folder;
    std::vector<std::string> table_names;
    std::string tables;
    std::string keys;
  };

  DraftPeer& new_peer(std::string_view name) {
    return peers_.emplace_back(DraftPeer{fresh_name(name, peer_names_)});
  }

  void add_file(const fs::path& file) {
    const fs::path whole = fs::absolute(file).lexically_normal();
    if (!fs::exists(whole))
      throw Error(ErrorKind::Invalid,
                  fmt::format("cannot read {}: No such file or directory", file.string()));
    if (!files_.insert(whole).second) return;
    const std::string address = spelled_address(
        fs::proximate(whole.parent_path(), folder_).append(whole.filename().string()).lexically_normal());
    const fs::path stem = file.extension() == ".gz" ? file.stem().stem() : file.stem();
    if (io::kind_of_file(file) == io::FileKind::Sqlite) {
      add_database(new_peer(stem.string()), io::open_sqlite(file, mesh_->budget()), "sqlite " + address);
      return;
    }
    const auto known = std::ranges::find(peers_, whole.parent_path(), &DraftPeer::folder);
    DraftPeer& peer = known != peers_.end() ? *known : new_peer(whole.parent_path().filename().string());
    peer.folder = whole.parent_path();
    const auto reader = io::file_reader(
        file, {}, {&mesh_->budget(), [&](const std::string& warning) { mesh_->warn(warning); }});
    add_table(peer, fresh_name(stem.string(), peer.table_names), *reader, address, {}, {});
  }

  void add_postgres(const std::string& conninfo) {
    const auto [address, had_password] = io::without_password(conninfo);
    const std::shared_ptr<io::Database> database = io::open_postgres(conninfo, mesh_->budget());
    DraftPeer& peer = new_peer(io::database_name(conninfo));
    if (had_password)
      peer.tables = "  -- The password is left out: set PGPASSWORD, or use a password file.\n";
    add_database(peer, database, "postgres " + spelled_address(address));
  }

  void add_database(DraftPeer& peer, const std::shared_ptr<io::Database>& database,
                    const std::string& address) {
    const std::vector<std::string> tables = database->tables();
    for (const std::string& table : tables) fresh_name(table, peer.table_names);
    for (std::size_t i = 0; i < tables.size(); ++i) {
      const std::vector<io::DeclaredKey> keys = database->keys(tables[i]);
      add_table(peer, peer.table_names[i], *io::database_reader(database, tables[i], mesh_->budget()),
                address + " table " + in_quotes(tables[i], '"'), keys, database->rules(tables[i]));
      for (const io::DeclaredKey& key : keys) {
        const std::string own = fmt::format("{}({})", spelled(peer.table_names[i]), spelled(key.columns));
        if (key.kind != io::DeclaredKey::Kind::Foreign) {
          peer.keys += fmt::format(
              "  {} {};\n", key.kind == io::DeclaredKey::Kind::Primary ? "primary key" : "unique", own);
        } else if (const auto other = base::find_name(tables, key.referenced_table);
                   other && key.referenced_columns.size() == key.columns.size()) {
          const std::string line =
              fmt::format("foreign key {} references {}({}){};", own, spelled(peer.table_names[*other]),
                          spelled(key.referenced_columns), key.cascades ? " on delete cascade" : "");
          const bool alike = types_in(*database, tables[i], key.columns) ==
                             types_in(*database, tables[*other], key.referenced_columns);
          peer.keys +=
              alike ? "  " + line + "\n"
                    : "  -- " + printable(line) + "  -- Declare these columns with the same types first.\n";
        }
      }
    }
  }

  static std::vector<std::optional<Type>> types_in(io::Database& database, const std::string& table,
                                                   const std::vector<std::string>& columns) {
    std::vector<std::optional<Type>> types;
    for (const std::string& wanted : columns) {
      for (const auto& [name, type] : database.columns(table)) {
        if (base::same_name(name, wanted)) types.push_back(io::type_for_sql(type));
      }
    }
    return types;
  }

  void add_table(DraftPeer& peer, const std::string& name, io::Reader& reader, const std::string& address,
                 const std::vector<io::DeclaredKey>& keys, const std::vector<io::DeclaredRule>& rules) {
    try {
      const std::vector<Column> columns = reader.infer();
      std::vector<std::string> declared;
      for (const Column& column : columns)
        declared.push_back(spelled(column.name) + " " + to_string(column.type));
      std::string list = fmt::format("{}", fmt::join(declared, ", "));
      if (list.size() > 80) list = fmt::format("\n    {}\n  ", fmt::join(declared, ",\n    "));
      peer.tables += fmt::format("  table {}({}) from {};\n", spelled(name), list, address);
      for (const io::DeclaredRule& rule : rules) peer.keys += statement_for(rule, name, list);
      // A table with a declared key has been designed, and its database can be far larger than memory.
      if (std::ranges::any_of(
              keys, [](const io::DeclaredKey& key) { return key.kind != io::DeclaredKey::Kind::Foreign; }))
        return;
      DraftTable table{peer.name, name, columns};
      table.rows = reader.load(mesh_->engine(), columns, false);
      peer.tables += suggest_keeping_duplicates(mesh_->engine(), table);
      peer.keys += suggest_keys(*mesh_, table);
      peer.keys += suggest_dependencies(mesh_->engine(), mesh_->budget(), table);
      tables_.push_back(std::move(table));
    } catch (const Error& error) {
      // An option in the system file can settle a fault that has a place.
      if (error.kind() != ErrorKind::Invalid || !error.location()) throw;
      const std::string fault =
          fmt::format("{}:{}:{}: {}; {}", error.location()->file, error.location()->line,
                      error.location()->column, error.message(), error.hint());
      mesh_->warn(fault);
      peer.tables += fmt::format("  -- {}\n  table {} from {};\n", printable(fault), spelled(name), address);
    }
  }

  fs::path folder_;
  mesh::Mesh* mesh_;
  std::vector<DraftPeer> peers_;
  std::vector<DraftTable> tables_;  // Those whose rows were read.
  std::vector<std::string> peer_names_;
  std::set<fs::path> files_;
};

}  // namespace

std::string draft_system(const std::vector<std::string>& inputs, const std::string& folder,
                         mesh::Mesh& mesh) {
  try {
    Draft draft(folder, mesh);
    for (const std::string& input : inputs) draft.add(input);
    return draft.text();
  } catch (const fs::filesystem_error& error) {
    throw Error(ErrorKind::Invalid,
                fmt::format("cannot read {}: {}", error.path1().string(), error.code().message()));
  }
}

}  // namespace credence::commands
