#include "answer/solutions.h"

#include "repair/enumerate/enumerate.h"

namespace credence {

struct Solutions::Storage {
  std::vector<answer::ShownTable> shown;
  std::vector<std::shared_ptr<const types::Batch>>
      rows;  // For each table: its possible rows and their literals.
  repair::Enumeration enumeration;
};

Solutions::Solutions(std::shared_ptr<const Storage> storage) : storage_(std::move(storage)) {}

std::size_t Solutions::size() const noexcept { return storage_->enumeration.size(); }

bool Solutions::complete() const noexcept { return storage_->enumeration.complete(); }

std::vector<Table> Solutions::at(std::size_t index) const {
  if (index >= size()) throw std::out_of_range("credence::Solutions: no such solution");
  std::vector<Table> tables;
  for (std::size_t i = 0; i < storage_->shown.size(); ++i) {
    const auto literals = storage_->rows[i]->columns.back().words();
    std::vector<std::uint32_t> picked;
    for (std::uint32_t row = 0; row < literals.size(); ++row) {
      if (storage_->enumeration.holds(static_cast<repair::Literal>(literals[row]), index))
        picked.push_back(row);
    }
    const answer::ShownTable& shown = storage_->shown[i];
    tables.push_back({shown.name, types::make_rows(storage_->rows[i], shown.columns, std::move(picked))});
  }
  return tables;
}

Solutions answer::list_solutions(const Context& context, std::vector<ShownTable> shown, std::size_t limit) {
  std::vector<std::shared_ptr<const types::Batch>> rows;
  std::vector<repair::Literal> literals;
  for (const ShownTable& each : shown) {
    const ground::RepairedTable& table = context.tables->at(each.table);
    const algebra::Relation possible =
        algebra::sorted(algebra::distinct(table.possible), each.columns.size());
    rows.push_back(std::make_shared<types::Batch>(context.engine->fetch(possible)));
    literals.insert(literals.end(), table.disputed.begin(), table.disputed.end());
  }
  const auto timer = context.space->budget().time(base::Stage::Decide);
  return Solutions(std::make_shared<Solutions::Storage>(Solutions::Storage{
      std::move(shown), std::move(rows), repair::Enumeration(*context.space, literals, limit)}));
}

}  // namespace credence
