#include "audit/facts.h"

namespace credence::audit {

std::vector<Tuple> first_rows(store::Engine& engine, const model::Relation& rows, std::size_t most) {
  if (model::known_empty(rows)) return {};
  model::Select first =
      std::get<model::Select>(model::sorted(model::distinct(rows), model::width_of(rows))->form);
  first.limit = std::min<std::size_t>(most, std::numeric_limits<std::int32_t>::max());
  const model::Batch batch = engine.fetch(model::relation(std::move(first)));
  std::vector<Tuple> tuples(batch.size);
  for (std::size_t row = 0; row < batch.size; ++row) {
    for (const model::Cells& cells : batch.columns) tuples[row].push_back(cells.value(row));
  }
  return tuples;
}

std::map<repair::Index, Tuple> rows_numbered(store::Engine& engine, const model::Relation& numbered,
                                             std::span<const repair::Index> numbers) {
  if (numbers.empty()) return {};
  model::Select select;
  select.outputs = select.add(numbered).columns();
  model::Exprs among{select.outputs.back()};
  for (const repair::Index number : numbers) among.push_back(model::integer(number));
  select.where = {model::call(model::Op::In, std::move(among))};
  std::map<repair::Index, Tuple> found;
  for (const Tuple& row : first_rows(engine, model::relation(std::move(select)), numbers.size())) {
    found[static_cast<repair::Index>(std::get<std::int64_t>(row.back()))] = {row.begin(), row.end() - 1};
  }
  return found;
}

model::Exprs constants(const Tuple& values, std::span<const Column> columns) {
  model::Exprs list;
  for (std::size_t i = 0; i < values.size(); ++i) list.push_back(model::constant(values[i], columns[i].type));
  return list;
}

model::Relation one_row(const Tuple& values, std::span<const Column> columns) {
  return model::relation(model::Select{.outputs = constants(values, columns)});
}

model::Relation rows_like(const model::Relation& rows, const model::Exprs& values) {
  model::Select select;
  select.outputs = select.add(rows).columns();
  select.where = model::same(values, select.outputs);
  return model::relation(std::move(select));
}

Fact make_fact(mesh::Mesh& mesh, model::TableId table, Tuple values, std::vector<std::size_t> involved) {
  const model::Table& declared = mesh.system().tables[table];
  std::string source = mesh.place_of(table, constants(values, mesh.columns(table)));
  return {mesh.system().peers[declared.peer].name,
          declared.name,
          mesh.columns(table),
          std::move(values),
          std::move(source),
          std::move(involved)};
}

Citation cite(const model::System& system, model::ConstraintId constraint) {
  const model::Constraint& declared = system.constraints[constraint];
  return {system.peers[declared.peer].name, declared.name, declared.text(), declared.span.location().line};
}

std::vector<std::size_t> involved_columns(const model::Implication& implication, const model::Atom& atom) {
  std::vector<model::VariableId> used = model::variables_in(implication.antecedent);
  for (const model::Conjunction& disjunct : implication.disjuncts)
    std::ranges::copy(model::variables_in(disjunct), std::back_inserter(used));
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < atom.terms.size(); ++i) {
    const auto* variable = std::get_if<model::VariableId>(&atom.terms[i]);
    if (variable == nullptr ||
        (*variable < implication.universals && std::ranges::count(used, *variable) > 1))
      columns.push_back(i);
  }
  return columns;
}

}  // namespace credence::audit
