#include "commands/conflicts/missing.h"

#include <fmt/format.h>

#include "algebra/transform.h"
#include "commands/conflicts/naming.h"
#include "commands/conflicts/sourced_rows.h"
#include "lineage/formulas.h"
#include "lineage/groups.h"

namespace credence::commands {
namespace {

using algebra::call;
using algebra::Op;

// Which source has which key.
class Coverage {
 public:
  Coverage(mesh::Mesh& mesh, catalog::ConstraintId constraint) : engine_(&mesh.engine()) {
    const catalog::BlockKey& key = *mesh.schema.rule(constraint).key;
    width_ = key.parts.size();
    SourcedRows stored(mesh, constraint);
    stored.select.distinct = true;
    stored.select.where.push_back(call(Op::IsNotNull, {stored.source}));
    stored.select.outputs = algebra::concat(key.values(stored.row), algebra::Exprs{stored.source});
    pairs_ = engine_->store(algebra::relation(std::move(stored.select)));
    algebra::Select sizes;
    sizes.outputs = sizes.group_by.emplace(sizes.add(pairs_).slice(width_, 1));
    sizes.outputs.push_back(call(Op::CountRows));
    sources_ = engine_->fetch(algebra::sorted(algebra::relation(std::move(sizes)), 1));
  }

  std::vector<ConstraintReport::Gap> gaps(std::size_t samples) {
    constexpr std::size_t kMostSampled = 5;
    const algebra::Relation keys = algebra::distinct(algebra::first_columns(pairs_, width_));
    const std::size_t all = engine_->count(keys);
    const auto lacks = [&](std::size_t source) {
      return all - static_cast<std::size_t>(sources_.columns[1].words()[source]);
    };
    std::vector<std::size_t> order = lineage::first_columns(sources_.size);
    std::erase_if(order, [&](std::size_t source) { return lacks(source) == 0; });
    std::ranges::stable_sort(order, std::greater(), lacks);
    std::vector<ConstraintReport::Gap> found;
    for (const std::size_t source : order) {
      const Value name = sources_.columns[0].value(source);
      ConstraintReport::Gap& gap = found.emplace_back(ConstraintReport::Gap{to_string(name), lacks(source)});
      if (found.size() > kMostSampled || samples == 0) continue;
      algebra::Select own;
      own.outputs = own.add(pairs_).columns();
      own.where = {
          call(Op::Equal, {own.outputs.back(), algebra::constant(name, sources_.columns[0].type())})};
      for (const Tuple& key : first_rows(
               *engine_,
               algebra::without(keys, algebra::first_columns(algebra::relation(std::move(own)), width_)),
               samples))
        gap.samples.push_back(key_text(key).value_or("null"));
    }
    return found;
  }

  void add_rows(const std::string& table, const base::Budget& budget, types::Batch& missing) {
    algebra::Select partial{
        .having = {call(Op::Less,
                        {call(Op::CountRows), algebra::integer(static_cast<std::int64_t>(sources_.size))})}};
    partial.outputs = partial.group_by.emplace(partial.add(pairs_).columns(width_));
    const algebra::Relation keys = engine_->store(algebra::relation(std::move(partial)));
    check_size(table, engine::size_of(keys));
    algebra::Select select;
    select.outputs = select.add(pairs_).columns();
    const algebra::Range key(keys);
    select.attach(algebra::Join::Semi, key, algebra::same(key.columns(), select.outputs));
    const lineage::Fetched found{
        engine_->fetch(algebra::sorted(algebra::relation(std::move(select)), width_ + 1))};
    for (std::size_t first = 0, end = 0; first < found.size(); first = end) {
      budget.check();
      end = found.run_end(first, found.size(), lineage::first_columns(width_));
      Tuple values;
      for (std::size_t i = 0; i < width_; ++i) values.push_back(found.rows.columns[i].value(first));
      std::vector<std::string> having;
      for (std::size_t row = first; row < end; ++row)
        having.push_back(to_string(found.rows.columns[width_].value(row)));
      const std::string found_in = fmt::format("{}", fmt::join(having, ", "));
      for (std::size_t source = 0, row = first; source < sources_.size; ++source) {
        if (row < end &&
            types::is_same({&found.rows.columns[width_], row}, {sources_.columns.data(), source})) {
          ++row;
        } else {
          types::append_row(
              {table, text_or_null(key_text(values)), to_string(sources_.columns[0].value(source)), found_in},
              missing);
        }
      }
    }
  }

 private:
  void check_size(const std::string& table, std::size_t keys) const {
    constexpr std::size_t kMostPairs = 50'000'000;
    if (keys * sources_.size <= kMostPairs) return;
    throw Error(ErrorKind::Limit,
                fmt::format("table {} has {} sources and {} keys that some of them lack, which is too much "
                            "for credence.missing",
                            table, sources_.size, keys),
                "name a coarser source after reliable; credence check counts the keys that each lacks");
  }

  engine::Engine* engine_;
  std::size_t width_ = 0;    // Of the key.
  algebra::Relation pairs_;  // Each key with each source that has it.
  types::Batch sources_;     // In ascending order, each with the number of its keys.
};

bool is_compared(mesh::Mesh& mesh, catalog::ConstraintId id) {
  if (!has_blocks(mesh, id)) return false;
  const catalog::System& system = mesh.system();
  const catalog::TableId table = system.unmatched(system.constraints[id].antecedent.front());
  const catalog::KeyRule& rule = mesh.schema.rule(id);
  const bool is_gathered = system.tables[table].definition && system.roots(table).size() > 1;
  return !rule.key->parts.empty() &&
         (rule.reliable() != nullptr || !rule.tolerances.empty() || (is_gathered && !rule.right));
}

}  // namespace

bool compares_sources(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  if (!is_compared(mesh, constraint)) return false;
  const catalog::Table& table =
      mesh.system().tables[mesh.system().constraints[constraint].antecedent.front()];
  return std::ranges::none_of(table.keys, [&](catalog::ConstraintId other) {
    return other < constraint && is_compared(mesh, other) &&
           std::ranges::equal(mesh.schema.rule(other).key->parts, mesh.schema.rule(constraint).key->parts,
                              algebra::alike);
  });
}

std::vector<ConstraintReport::Gap> find_gaps(mesh::Mesh& mesh, catalog::ConstraintId constraint,
                                             std::size_t samples) {
  return Coverage(mesh, constraint).gaps(samples);
}

void add_missing(mesh::Mesh& mesh, catalog::ConstraintId constraint, types::Batch& missing) {
  const catalog::Table& table =
      mesh.system().tables[mesh.system().constraints[constraint].antecedent.front()];
  Coverage(mesh, constraint).add_rows(table.name, mesh.budget(), missing);
}

}  // namespace credence::commands
