// The paper's rules are for a consequent that is a disjunction of atoms and tests, or one existential atom.
// Any other is a conjunction of such disjunctions, in which an existential atom, or a whole disjunct that
// joins or tests an existential variable, counts as one.
//
// Under `--repair delta` an inserted witness has values from the data, and the rules choose them. The choice
// is written in ordinary rules, after Giannotti, Pedreschi, Saccà and Zaniolo, "Non-Determinism in Deductive
// Databases", 1991: an option is chosen unless a different one is.
#include "commands/program/repair_rules.h"

#include <fmt/format.h>

#include "types/value_text.h"

namespace credence::commands::program {

namespace {

// Something that a disjunct asks for.
struct Requirement {
  std::vector<Words> failures;  // The ways in which it is not met.
  std::vector<Change> remedy;   // The insertion that meets it, if there is one.
};

class RuleWriter {
 public:
  RuleWriter(Repair& repair, const ground::Workspace& workspace, catalog::ConstraintId constraint,
             const catalog::Implication& implication, std::string name, Words applies)
      : repair_(&repair),
        writer_(repair.writer),
        workspace_(&workspace),
        constraint_(constraint),
        implication_(&implication),
        name_(std::move(name)),
        body_(std::move(applies)) {
    for (const catalog::Atom& atom : implication.antecedent.atoms) {
      body_ = std::move(body_) + (is_changed_by_others(atom)
                                      ? is_kept(atom)
                                      : Words{repair.annotated(atom.table, terms(atom), "ts")});
      if (is_changeable(atom)) deletions_.push_back({atom.table, terms(atom)});
    }
    body_ = std::move(body_) + conditions(implication.antecedent, 0);
  }

  void write() {
    constexpr std::size_t kMostRules = 4096;
    using Rules = std::vector<std::pair<std::vector<Change>, Words>>;
    Rules rules{{deletions_, body_}};
    for (const catalog::Conjunction& disjunct : implication_->disjuncts) {
      Rules longer;
      for (const auto& [failures, remedy] : requirements(disjunct)) {
        for (const Words& failure : failures) {
          for (const auto& [head, body] : rules)
            std::ranges::copy(remedy, std::back_inserter(longer.emplace_back(head, body + failure).first));
        }
        if (longer.size() > kMostRules)
          throw Error(ErrorKind::Limit, fmt::format("one constraint takes more than {} rules", kMostRules),
                      "split its consequent");
      }
      rules = std::move(longer);
    }
    for (const auto& [head, body] : rules) repair_->change_rule(head, body);
  }

 private:
  [[nodiscard]] bool is_changeable(const catalog::Atom& atom) const {
    return may_change(*workspace_, constraint_, atom.table);
  }

  // Under `--transport all`, another peer's constraint may change what this one must take as it comes.
  [[nodiscard]] bool is_changed_by_others(const catalog::Atom& atom) const {
    return workspace_->tables.at(atom.table).changeable && !is_changeable(atom);
  }

  [[nodiscard]] std::string term(const catalog::Term& given) const {
    if (const auto* value = std::get_if<Value>(&given)) return writer_->constant(*value);
    return fmt::format("{}{}", implication_->is_existential(given) ? 'Y' : 'X',
                       std::get<catalog::VariableId>(given) + 1);
  }

  [[nodiscard]] Words terms(const catalog::Atom& atom, bool with_nulls = false) const {
    Words list;
    for (const catalog::Term& each : atom.terms)
      list.push_back(with_nulls && implication_->is_existential(each) ? "null" : term(each));
    return list;
  }

  [[nodiscard]] Words terms(const std::set<catalog::VariableId>& variables) const {
    Words list;
    for (const catalog::VariableId variable : variables) list.push_back(term(variable));
    return list;
  }

  [[nodiscard]] std::set<catalog::VariableId> variables_of(const catalog::Conjunction& part,
                                                           bool existential) const {
    std::set<catalog::VariableId> found;
    std::ranges::copy_if(
        catalog::variables_in(part), std::inserter(found, found.end()),
        [&](catalog::VariableId each) { return implication_->is_existential(each) == existential; });
    return found;
  }

  [[nodiscard]] std::vector<Words> ways(const catalog::Test& test, bool truth) const {
    const auto* variable = std::get_if<catalog::VariableId>(&test.left);
    const Type type = variable != nullptr ? implication_->variables[*variable].type
                                          : types::type_of(std::get<Value>(test.left));
    return writer_->compare(term(test.left), test.comparison, term(test.right), truth,
                            types::is_numeric(type));
  }

  // Its tests, and that its relevant variables from `first` on are not null.
  [[nodiscard]] Words conditions(const catalog::Conjunction& conjunction, catalog::VariableId first) const {
    Words list;
    for (const catalog::VariableId variable : catalog::variables_in(conjunction)) {
      if (variable >= first && implication_->variables[variable].relevant)
        list.push_back(term(variable) + " != null");
    }
    for (const catalog::Test& test : conjunction.tests) list = std::move(list) + ways(test, true).front();
    return list;
  }

  // The head of a rule for "there is a witness", and the body that binds its variables.
  std::pair<std::string, Words> new_aux(const catalog::Conjunction& part) {
    const std::set<catalog::VariableId> shared = variables_of(part, false);
    const Words arguments = terms(shared);
    const std::vector<catalog::VariableId> in_atoms = catalog::variables_in({part.atoms, {}});
    const bool is_safe = std::ranges::all_of(
        shared, [&](catalog::VariableId each) { return std::ranges::count(in_atoms, each) > 0; });
    return {repair_->helper(fmt::format("{}w{}", name_, ++auxes_), arguments), is_safe ? Words() : body_};
  }

  [[nodiscard]] Words is_kept(const catalog::Atom& atom) const {
    return {repair_->annotated(atom.table, terms(atom), "ts"),
            "not " + repair_->annotated(atom.table, terms(atom), "fa")};
  }

  // That the row is not there, where the body holds.
  std::string is_missing(catalog::TableId table, const Words& row, const Words& body) {
    std::string missing = repair_->annotated(table, row, "fs");
    repair_->rule({missing}, body + Words{"not " + repair_->given(table, row)});
    return missing;
  }

  // That the solution has a witness, for which these literals hold too.
  std::string is_witnessed(const catalog::Conjunction& part, const Words& literals = {}) {
    auto [aux, body] = new_aux(part);
    for (const catalog::Atom& atom : part.atoms) body = std::move(body) + is_kept(atom);
    repair_->rule({aux}, body + conditions(part, implication_->universals) + literals);
    return aux;
  }

  Requirement require_atom(const catalog::Atom& atom) {
    if (is_changed_by_others(atom)) return {{{"not " + is_witnessed({{atom}, {}})}}, {}};
    const Words least = terms(atom, true);
    Requirement requirement{.failures = {Words()}};
    if (is_changeable(atom)) requirement.remedy = {{atom.table, least, true}};
    if (repair_->is_datalog) return requirement;
    if (least == terms(atom)) {
      requirement.failures = {{is_missing(atom.table, least, body_)}};
      return requirement;
    }
    // The inserted row of nulls must not count as a witness, or it would undo its own reason.
    const std::string aux = new_aux({{atom}, {}}).first;
    repair_->rule({aux},
                  {repair_->given(atom.table, least), "not " + repair_->annotated(atom.table, least, "fa")});
    for (const catalog::Term& each : atom.terms) {
      if (implication_->is_existential(each))
        repair_->rule({aux}, is_kept(atom) + Words{term(each) + " != null"});
    }
    requirement.failures = {{"not " + aux}};
    return requirement;
  }

  // Writes the choice of one value for each of the variables, and returns the atoms "these are chosen" and
  // "there are any to choose".
  std::pair<std::string, std::string> write_choice(const catalog::Conjunction& disjunct,
                                                   const std::set<catalog::VariableId>& variables) {
    const std::string name = fmt::format("{}c{}", name_, ++auxes_);
    const Words frontier = terms(variables_of(disjunct, false));
    const Words values = terms(variables);
    Words others;
    for (const std::string& each : values) others.push_back(each + "b");
    const auto atom = [&](const char* word, const Words& own) {
      return repair_->helper(name + word, frontier + own);
    };

    Words is_option = body_;
    for (const catalog::Atom& each : disjunct.atoms)
      is_option = std::move(is_option) + (is_changeable(each) ? Words() : is_kept(each));
    for (const catalog::VariableId variable : variables)
      is_option.push_back(
          Writer::atom(domain_of(implication_->variables[variable].type) + repair_->tag, {term(variable)}));
    repair_->rule({atom("option", values)}, is_option + conditions(disjunct, implication_->universals));
    repair_->rule({atom("any", {})}, {atom("option", values)});
    repair_->rule({atom("chosen", values)}, {atom("option", values), "not " + atom("differs", values)});
    for (std::size_t i = 0; i < values.size(); ++i)
      repair_->rule({atom("differs", values)},
                    {atom("option", values), atom("chosen", others), values[i] + " != " + others[i]});
    return {atom("chosen", values), atom("any", {})};
  }

  // The chosen witness is inserted unless the solution has another.
  std::vector<Requirement> require_choice(const catalog::Conjunction& disjunct) {
    catalog::Conjunction inserted;
    std::ranges::copy_if(disjunct.atoms, std::back_inserter(inserted.atoms),
                         [&](const catalog::Atom& atom) { return is_changeable(atom); });
    if (inserted.atoms.empty()) return {{{{"not " + is_witnessed(disjunct)}}, {}}};
    const auto [chosen, any] = write_choice(disjunct, variables_of(inserted, true));
    const std::string no_other = "not " + is_witnessed(disjunct, {"not " + chosen});
    std::vector<Requirement> all{{{{no_other, "not " + any}}, {}}};
    for (const catalog::Atom& atom : inserted.atoms)
      all.push_back({{{no_other, chosen, is_missing(atom.table, terms(atom), {chosen})}},
                     {{atom.table, terms(atom), true}}});
    return all;
  }

  std::vector<Requirement> requirements(const catalog::Conjunction& disjunct) {
    if (workspace_->repair == RepairKind::Delta && disjunct.adds_rows &&
        !variables_of(disjunct, true).empty())
      return require_choice(disjunct);
    if (!implication_->can_insert(disjunct)) return {{{{"not " + is_witnessed(disjunct)}}, {}}};
    std::vector<Requirement> all;
    for (const catalog::Atom& atom : disjunct.atoms) all.push_back(require_atom(atom));
    for (const catalog::Test& test : disjunct.tests) all.push_back({ways(test, false), {}});
    return all;
  }

  Repair* repair_;
  Writer* writer_;
  const ground::Workspace* workspace_;
  catalog::ConstraintId constraint_;
  const catalog::Implication* implication_;
  std::string name_;
  std::vector<Change> deletions_;
  Words body_;
  std::size_t auxes_ = 0;
};

}  // namespace

void write_repair_rules(Repair& repair, const ground::Workspace& workspace, catalog::ConstraintId constraint,
                        const catalog::Implication& implication, const std::string& name,
                        const Words& conditions) {
  RuleWriter(repair, workspace, constraint, implication, name, conditions).write();
}

bool may_change(const ground::Workspace& workspace, catalog::ConstraintId constraint,
                catalog::TableId table) {
  return workspace.may_change ? workspace.may_change(constraint, table)
                              : workspace.tables.at(table).changeable;
}

std::string domain_of(const Type& type) {
  const std::string name = to_string(type);
  return "dom" + name.substr(0, name.find('('));
}

}  // namespace credence::commands::program
