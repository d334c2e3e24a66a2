#include "commands/export/source_tables.h"

#include <fmt/format.h>

#include <utility>

namespace credence::commands {

void SourceTables::ask_servers() {
  std::map<std::string, std::pair<const catalog::Address*, std::vector<std::string>>> by_server;
  for (const catalog::Table& table : mesh_->system().tables) {
    if (!table.source || table.source->kind != kind_) continue;
    auto& [address, names] = by_server[table.source->address.text];
    address = &table.source->address;
    names.push_back(table.source->table);
  }
  for (const auto& [text, server] : by_server) {
    try {
      stores_.merge((kind_ == catalog::Source::Kind::Postgres ? io::stores_in_postgres : io::stores_in_mysql)(
          catalog::expand(*server.first), server.second, mesh_->budget()));
    } catch (const Error& error) {
      if (error.kind() != ErrorKind::Invalid && error.kind() != ErrorKind::Unreachable) throw;
      fault_ = error;
    }
  }
}

void SourceTables::refuse_if_among(const io::Stores& stores, const std::string& label, bool must_be_sure) {
  if (!std::exchange(has_asked_, true)) ask_servers();
  if (std::ranges::any_of(stores, [&](const std::string& each) { return stores_.contains(each); }))
    throw Error(ErrorKind::Invalid, label + " is a source of this system, or holds rows of one",
                "write to another table or schema; a source is never written");
  if (fault_ && must_be_sure)
    throw Error(fault_->kind(),
                fmt::format("cannot tell whether {} is a source: {}", label, fault_->message()),
                "--replace needs an answer from the server of every source");
}

}  // namespace credence::commands
