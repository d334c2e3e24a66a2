#include "ground/shapes/analysis.h"

#include <algorithm>

#include "ground/workspace.h"

namespace credence::ground {

std::optional<std::size_t> column_that_must_be_filled(const catalog::Implication& implication) {
  const std::vector<catalog::Atom>& atoms = implication.antecedent.atoms;
  const std::vector<catalog::Test>& conditions = implication.antecedent.tests;
  if (atoms.size() != 1 || !conditions.empty() || implication.universals != atoms[0].terms.size() ||
      implication.disjuncts.size() != 1 || !implication.disjuncts[0].atoms.empty())
    return std::nullopt;
  const std::vector<catalog::Test>& tests = implication.disjuncts[0].tests;
  const bool is_plain = std::ranges::none_of(implication.variables, &catalog::Variable::relevant);
  if (!is_plain || tests.size() != 1 || tests[0].comparison != catalog::Comparison::IsNotNull)
    return std::nullopt;
  return std::ranges::find(atoms[0].terms, tests[0].left) - atoms[0].terms.begin();
}

Rule::Rule(const catalog::Implication& written, catalog::ConstraintId constraint, bool holds)
    : implication(&written),
      origin(constraint),
      holds_at_first(holds),
      frontier(written.frontier()),
      reference(as_reference(written)) {
  for (const catalog::Conjunction& disjunct : written.disjuncts)
    (disjunct.atoms.empty() ? excuses : witnesses).push_back(&disjunct);
}

bool Rule::compares_two_rows() const {
  const auto orders = [](const catalog::Conjunction* conjunction) {
    return std::ranges::any_of(conjunction->tests, [](const catalog::Test& test) {
      return test.comparison >= catalog::Comparison::Less &&
             test.comparison <= catalog::Comparison::GreaterEqual;
    });
  };
  const catalog::Conjunction& antecedent = implication->antecedent;
  return antecedent.atoms.size() == 2 && (orders(&antecedent) || std::ranges::any_of(excuses, orders));
}

namespace {

void add_shapes(Shapes shapes, const Workspace& workspace, Analysis& analysis) {
  // Constraints that are taken together are known by the first of them.
  std::map<const catalog::Implication*, catalog::ConstraintId> origins;
  std::map<Key, catalog::ConstraintId> key_origins;
  for (const auto& [id, implication] : workspace.implications) {
    origins[implication] = id;
    Shapes alone{.general = {implication}};
    find_dependencies(alone);
    if (!alone.dependencies.empty() && std::ranges::count(shapes.general, implication) > 0)
      key_origins.try_emplace(alone.dependencies.begin()->first, id);
  }
  if (workspace.shortcuts.has(base::Shortcut::KeyBlocks)) find_dependencies(shapes);
  for (const auto& [key, values] : shapes.dependencies) {
    KeyedDependencies& keyed = analysis.blocks.emplace_back(KeyedDependencies{key_origins.at(key), key, {}});
    for (const auto& [not_null, columns] : values)
      keyed.dependencies.push_back(
          {not_null, columns,
           key.columns.size() + columns.size() == workspace.tables.at(key.table).types.size()});
  }
  for (const Implications* list : {&shapes.general, &shapes.watched}) {
    for (const catalog::Implication* each : *list)
      analysis.rules.emplace_back(*each, origins.at(each), list == &shapes.watched);
  }
}

void examine_references(const Workspace& workspace, Analysis& analysis) {
  Implications all;
  for (const Rule& rule : analysis.rules) all.push_back(rule.implication);
  for (Rule& rule : analysis.rules) {
    if (!rule.reference || !workspace.tables.at(rule.reference->target->table).changeable) continue;
    const Reference& reference = *rule.reference;
    rule.makes_stubs_late =
        workspace.shortcuts.has(base::Shortcut::TouchedRows) && stubs_can_wait(reference, all);
    rule.accepts_rivals = workspace.shortcuts.has(base::Shortcut::SurvivingKeys) &&
                          std::ranges::all_of(analysis.blocks, [&](const KeyedDependencies& each) {
                            return each.key.table != reference.target->table ||
                                   std::ranges::includes(each.key.columns, reference.columns);
                          });
  }
}

bool denies_pair(const Rule& rule, const Workspace& workspace) {
  const std::vector<catalog::Atom>& atoms = rule.implication->antecedent.atoms;
  return rule.witnesses.empty() && atoms.size() == 2 &&
         std::ranges::all_of(
             atoms, [&](const catalog::Atom& atom) { return workspace.tables.at(atom.table).changeable; });
}

}  // namespace

Analysis analyze(const Workspace& workspace, bool by_constraint) {
  Analysis analysis;
  std::map<catalog::ConstraintId, Shapes> parts;
  for (const auto& [origin, implication] : workspace.implications)
    parts[by_constraint ? origin : 0].general.push_back(implication);
  for (auto& [origin, shapes] : parts) {
    if (!by_constraint && workspace.shortcuts.has(base::Shortcut::ImportsAsInserts)) {
      find_imports(
          shapes, [&](catalog::TableId table) { return workspace.tables.at(table).changeable; },
          !workspace.uses_domain());
      analysis.imports = shapes.imports;
    }
    // Those that need witnesses go last, when most deletions are known, so that they seldom need a second
    // pass.
    std::ranges::stable_partition(shapes.general,
                                  [](const catalog::Implication* each) { return each->frontier().empty(); });
    add_shapes(std::move(shapes), workspace, analysis);
  }
  examine_references(workspace, analysis);
  for (Rule& rule : analysis.rules)
    rule.denies_pair = workspace.shortcuts.has(base::Shortcut::Bicliques) && denies_pair(rule, workspace);
  return analysis;
}

}  // namespace credence::ground
