#include "lang/system/definitions.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "lang/limits.h"
#include "lang/scope.h"
#include "lang/sql/embedded.h"

namespace credence::lang {
namespace {

class CircleSearch {
 public:
  explicit CircleSearch(const catalog::System& system) : system_(&system) {}

  // Returns how many definitions deep it goes.
  std::size_t visit(catalog::TableId id) {
    const catalog::Table& table = system_->tables[id];
    if (!table.definition || depths_.contains(id)) return depths_[id];
    if (const auto earlier = std::ranges::find(path_, id); earlier != path_.end()) {
      std::string circle;
      for (const catalog::TableId each : std::span(earlier, path_.end()))
        circle += system_->qualified_name(each) + " -> ";
      table.span.fail(ErrorCode::Cycle,
                      fmt::format("these are derived from each other in a circle: {}{}", circle,
                                  system_->qualified_name(id)),
                      "read the source under another name, and derive the table from that");
    }
    check_depth(path_.size(), table);
    path_.push_back(id);
    std::size_t depth = 0;
    for (const catalog::TableId read : table.definition->reads) depth = std::max(depth, visit(read));
    path_.pop_back();
    check_depth(depth + 1, table);
    return depths_[id] = depth + 1;
  }

 private:
  static void check_depth(std::size_t depth, const catalog::Table& table) {
    check_limit(depth, kMaxNesting, "levels of derived tables and views", table.span,
                "join some of them into one query");
  }

  const catalog::System* system_;
  std::vector<catalog::TableId> path_;
  std::map<catalog::TableId, std::size_t> depths_;
};

}  // namespace

void link_definitions(catalog::System& system, const std::function<void(const syntax::TableName&)>& declare) {
  // By number, since declaring adds tables.
  for (catalog::TableId id = 0; id < system.tables.size(); ++id) {
    std::optional<catalog::Definition> definition = system.tables[id].definition;
    if (!definition || definition->match) continue;
    const Scope scope{
        .system = &system, .peer = system.tables[id].peer, .reads_neighbors = !system.tables[id].is_view};
    std::set<catalog::TableId> reads;
    for (const syntax::TableName& name : sql::tables_named(definition->query)) {
      declare(name);
      reads.insert(scope.find_queried_table(name));
    }
    definition->reads.assign(reads.begin(), reads.end());
    system.tables[id].definition = std::move(definition);
  }
  CircleSearch search(system);
  for (catalog::TableId id = 0; id < system.tables.size(); ++id) search.visit(id);
}

}  // namespace credence::lang
