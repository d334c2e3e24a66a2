#include "ground/sql/tables.h"

#include "ground/sql/bound.h"
#include "ground/sql/dependencies.h"
#include "ground/sql/rules.h"
#include "ground/sql/says_less.h"

namespace credence::ground {
namespace {

class TablesInEngine final : public GroupTables {
 public:
  explicit TablesInEngine(Workspace& workspace) : workspace_(&workspace) {}

  void apply_import(const Import& import) override { credence::ground::apply_import(*workspace_, import); }
  void compute_bound(std::span<const Rule> rules) override {
    credence::ground::compute_bound(*workspace_, rules);
  }
  std::unique_ptr<Grounder> grounder_for(const KeyedDependencies& dependencies) override {
    return dependency_grounder(*workspace_, dependencies);
  }
  std::unique_ptr<Grounder> grounder_for(const Rule& rule) override {
    return std::make_unique<RuleGrounder>(*workspace_, rule);
  }

  void touch_everything() override {
    for (auto& [id, table] : workspace_->tables) {
      if (table.changeable) table.deletable.add(*workspace_->engine, table.instance);
      table.insertable = table.spare;
    }
  }

  void number_rows(catalog::TableId id, repair::Problem& problem) override {
    WorkTable& table = workspace_->tables.at(id);
    first_rows_[id] = problem.rows();
    std::vector<algebra::Relation> parts;
    for (const RowSet* rows : {&table.deletable, &table.insertable}) {
      if (rows->empty()) continue;
      check_room(problem, rows->size());
      parts.push_back(algebra::numbered(rows->rows(), problem.rows()));
      problem.stored.resize(problem.rows() + rows->size(), rows == &table.deletable ? 1 : 0);
    }
    if (!parts.empty()) table.numbered = workspace_->engine->store(algebra::union_all(std::move(parts)));
    if (workspace_->repair != RepairKind::Delta) emit_says_less(*workspace_->engine, table, problem);
  }

  RepairedTable conclude(catalog::TableId id, std::span<const repair::Literal> literals) override {
    const WorkTable& table = workspace_->tables.at(id);
    const std::size_t first = first_rows_.at(id);
    return RepairedTable::unchanged(table.surely_present())
        .with(*workspace_->engine, table.numbered,
              literals.subspan(first, table.deletable.size() + table.insertable.size()), first);
  }

 private:
  Workspace* workspace_;
  std::map<catalog::TableId, std::size_t> first_rows_;
};

}  // namespace

std::unique_ptr<GroupTables> tables_in_engine(Workspace& workspace) {
  return std::make_unique<TablesInEngine>(workspace);
}

}  // namespace credence::ground
