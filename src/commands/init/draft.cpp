#include "commands/init/draft.h"

#include <fmt/format.h>

#include <filesystem>

#include "base/names.h"
#include "commands/init/declared_keys.h"
#include "commands/init/declared_rules.h"
#include "commands/init/gathering.h"
#include "commands/init/inputs.h"
#include "commands/init/likely_keys.h"
#include "commands/init/spelling.h"
#include "commands/init/suggestions.h"
#include "io/sources/databases/address.h"
#include "io/sources/databases/mysql_connection.h"
#include "io/sources/files.h"

namespace credence::commands {

namespace {

namespace fs = std::filesystem;

std::string declaration_of(const std::vector<Column>& columns) {
  std::vector<std::string> declared;
  for (const Column& column : columns)
    declared.push_back(spelled(column.name) + " " + to_string(column.type));
  const std::string list = fmt::format("{}", fmt::join(declared, ", "));
  return list.size() > 80 ? fmt::format("\n    {}\n  ", fmt::join(declared, ",\n    ")) : list;
}

// A table whose columns have been inferred, or that has a fault.
struct OpenTable {
  std::string name;
  std::string address;
  std::unique_ptr<io::Reader> reader;  // Null for a folder, which is not read.
  std::vector<io::InferredColumn> columns;
  std::exception_ptr fault;
};

OpenTable opened(std::string name, std::string address,
                 const std::function<std::unique_ptr<io::Reader>()>& open) {
  OpenTable table{std::move(name), std::move(address)};
  try {
    table.reader = open();
    table.columns = table.reader->infer();
    if (table.columns.empty())
      throw Error(ErrorKind::Invalid, table.address + " has no columns", "declare them");
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::Invalid && error.kind() != ErrorKind::Limit) throw;
    table.fault = std::current_exception();
  }
  return table;
}

// One file may have only ids that are numbers, and another one with a letter. Returns whether a type changed.
bool widen_joined_columns(OpenTable& child, OpenTable& parent) {
  bool has_changed = false;
  for (io::InferredColumn& column : child.columns) {
    for (io::InferredColumn& key : parent.columns) {
      const bool is_own_id = &key == parent.columns.data() || base::same_name(key.name, column.name);
      if (column.type == key.type || !is_own_id || !sounds_like_key(column.name) ||
          !names_agree(column.name, parent.name, key.name))
        continue;
      column.widen(key);
      key.widen(column);
      has_changed = has_changed || column.type == key.type;
    }
  }
  return has_changed;
}

class Draft {
 public:
  Draft(const std::string& folder, std::string options, mesh::Mesh& mesh)
      : folder_(fs::absolute(folder)), options_(std::move(options)), mesh_(&mesh) {}

  void add(const std::string& input) {
    if (const std::optional<std::string> conninfo = io::postgres_address(input)) {
      add_postgres(*conninfo);
    } else if (io::is_mysql_address(input)) {
      add_mysql(input);
    } else {
      for (const fs::path& file : files_of(input)) add_file(file);
    }
  }

  void add_frames(const std::map<std::string, Rows>& frames) {
    if (frames.empty()) return;
    DraftPeer& peer = new_peer("frames");
    for (const auto& entry : frames) {
      const std::string& name = entry.first;
      waiting_.emplace_back(peers_.size() - 1,
                            opened(fresh_name(name, peer.table_names), "frame " + in_quotes(name, '"'),
                                   [&] { return io::frame_reader(frames, name, context()); }));
    }
  }

  [[nodiscard]] std::string text() {
    add_waiting_tables();
    for (DraftPeer& peer : peers_) peer.keys += suggest_foreign_keys(mesh_->engine(), peer.name, tables_);
    const auto named = [&](const std::string& name) -> DraftPeer& {
      return *std::ranges::find(peers_, name, &DraftPeer::name);
    };
    const auto fresh_table = [&](const std::string& peer, std::string_view wanted) {
      return fresh_name(wanted, named(peer).table_names);
    };
    for (const auto& [peer, lines] : draft_gatherings(mesh_->engine(), tables_, fresh_table))
      named(peer).keys += lines;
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
    const fs::path whole = whole_path(file);
    if (fs::is_other(whole))
      throw Error(ErrorKind::Invalid, file.string() + " can be read only once", "save it to a file first");
    if (!files_.insert(whole).second) return;
    const std::string address = spelled_address(
        fs::proximate(whole.parent_path(), folder_).append(whole.filename().string()).lexically_normal());
    const io::FileKind kind = io::kind_of_file(file.string());
    if (kind == io::FileKind::Sqlite) {
      add_database(new_peer(io::stem_of(file)), io::open_sqlite(file, mesh_->budget()), "sqlite " + address);
      return;
    }
    const auto known = std::ranges::find(peers_, whole.parent_path(), &DraftPeer::folder);
    DraftPeer& peer = known != peers_.end() ? *known : new_peer(whole.parent_path().filename().string());
    peer.folder = whole.parent_path();
    const auto number = static_cast<std::size_t>(&peer - peers_.data());
    if (fs::is_directory(whole)) {
      waiting_.emplace_back(number, OpenTable{fresh_name(whole.filename().string(), peer.table_names),
                                              address + table_with("", options_).with});
      return;
    }
    for (const FileTable& table : tables_in(file, kind, options_, mesh_->budget())) {
      waiting_.emplace_back(number,
                            opened(fresh_name(table.name, peer.table_names), address + table.with,
                                   [&] { return io::file_reader(file.string(), table.options, context()); }));
    }
  }

  void add_waiting_tables() {
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (auto& child : waiting_) {
        for (auto& parent : waiting_)
          has_changed =
              (&child != &parent && widen_joined_columns(child.second, parent.second)) || has_changed;
      }
    }
    for (auto& [peer, table] : waiting_) add_table(peers_[peer], std::move(table), false);
  }

  [[nodiscard]] io::ReadContext context() const {
    return {&mesh_->budget(),
            [mesh = mesh_](const std::string& warning) { mesh->run.warn(WarningCode::Source, warning); }};
  }

  void add_mysql(const std::string& url) {
    const io::MysqlAddress address(url);
    DraftPeer& peer = new_peer(address.database);
    if (address.password) peer.tables = "  -- The password is left out: set MYSQL_PWD.\n";
    add_database(peer, io::open_mysql(url, mesh_->budget()),
                 "mysql " + spelled_address(address.without_password));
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
    refuse_source_options(options_, "a database");
    const std::vector<std::string> tables = database->tables();
    std::map<std::string, DraftedTable> drafted;
    for (const std::string& table : tables) {
      const std::string name = fresh_name(table, peer.table_names);
      const auto has_key = [&] {
        try {
          return std::ranges::any_of(database->keys(table), [](const io::DeclaredKey& key) {
            return key.kind != io::DeclaredKey::Kind::Foreign;
          });
        } catch (const Error& error) {
          if (error.kind() != ErrorKind::Invalid) throw;
          database->recover();
          return false;  // Reading it will say what is wrong.
        }
      };
      const bool is_keyed = has_key();
      std::vector<Column> columns =
          add_table(peer,
                    opened(name, address + " table " + in_quotes(table, '"'),
                           [&] { return io::database_reader(database, table, context()); }),
                    is_keyed);
      database->recover();
      if (!columns.empty()) drafted[table] = {name, std::move(columns)};
    }
    for (const std::string& table : tables) {
      if (!drafted.contains(table)) continue;
      for (const io::DeclaredRule& rule : database->rules(table))
        peer.keys += statement_for(rule, drafted[table].name, declaration_of(drafted[table].columns));
      peer.keys += statements_for_keys(*database, table, drafted);
    }
  }

  // Returns its columns, or none if it cannot be read. That must not keep the other tables from the draft.
  std::vector<Column> add_table(DraftPeer& peer, OpenTable open, bool has_key) {
    const auto [name, address, reader, inferred, fault_in_opening] = std::move(open);
    const std::string line = fmt::format("table {} from {};", spelled(name), address);
    try {
      if (fault_in_opening) std::rethrow_exception(fault_in_opening);
      if (!reader) {
        peer.tables += fmt::format("  {}\n", line);
        return {};
      }
      DraftTable table{peer.name, name, {inferred.begin(), inferred.end()}};
      // A table with a declared key has been designed, and its database can be far larger than memory.
      if (!has_key) table.rows = reader->load(mesh_->engine(), table.columns, false);
      peer.tables +=
          fmt::format("  table {}({}) from {};\n", spelled(name), declaration_of(table.columns), address);
      if (has_key) return table.columns;
      peer.tables += suggest_keeping_duplicates(mesh_->engine(), table);
      peer.keys += suggest_keys(*mesh_, table);
      peer.keys += suggest_dependencies(mesh_->engine(), mesh_->budget(), table);
      return tables_.emplace_back(std::move(table)).columns;
    } catch (const Error& error) {
      const bool is_too_wide = error.kind() == ErrorKind::Limit && error.code() == ErrorCode::Other;
      if (error.kind() != ErrorKind::Invalid && !is_too_wide) throw;
      const std::optional<Location>& at = error.location();
      const std::string fault =
          fmt::format("{}{}; {}", at ? fmt::format("{}:{}:{}: ", at->file, at->line, at->column) : "",
                      error.message(), error.hint());
      mesh_->run.warn(WarningCode::Source, fault);
      // An option in the system file can settle a fault that has a place.
      peer.tables += fmt::format("  -- {}\n  {}\n", printable(fault), at ? line : "-- " + printable(line));
      return {};
    }
  }

  fs::path folder_;
  std::string options_;
  mesh::Mesh* mesh_;
  std::vector<DraftPeer> peers_;
  std::vector<std::pair<std::size_t, OpenTable>>
      waiting_;                     // The files of each peer, until all types are known.
  std::vector<DraftTable> tables_;  // Those whose rows were read.
  std::vector<std::string> peer_names_;
  std::set<fs::path> files_;
};

}  // namespace

std::string draft_system(const std::vector<std::string>& inputs, const std::string& folder,
                         const Options& options, mesh::Mesh& mesh) {
  return reading_files([&] {
    Draft draft(folder, options.source_options, mesh);
    for (const std::string& input : inputs) draft.add(input);
    draft.add_frames(options.frames);
    return draft.text();
  });
}

}  // namespace credence::commands
