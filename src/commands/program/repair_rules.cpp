// The paper's rules are for a consequent that is a disjunction of atoms and tests, or one existential atom.
// Any other is a conjunction of such disjunctions, in which an existential atom, or a whole disjunct that
// joins or tests an existential variable, counts as one.
#include "commands/program/repair_rules.h"

#include <fmt/format.h>

#include "types/value_text.h"

namespace credence::commands::program {

namespace {

// Something that a disjunct asks for.
struct Requirement {
  std::vector<Words> failures;  // The ways in which it is not met.
  Words remedy;                 // The insertion that meets it, if there is one.
};

class RuleWriter {
 public:
  RuleWriter(Writer& writer, const ground::Workspace& workspace, const catalog::Implication& implication,
             std::string name)
      : writer_(&writer), workspace_(&workspace), implication_(&implication), name_(std::move(name)) {
    for (const catalog::Atom& atom : implication.antecedent.atoms) {
      body_.push_back(writer.atom(atom.table, terms(atom), "ts"));
      if (is_changeable(atom)) deletions_.push_back(writer.atom(atom.table, terms(atom), "fa"));
    }
    body_ = std::move(body_) + conditions(implication.antecedent, 0);
  }

  void write() {
    constexpr std::size_t kMostRules = 4096;
    std::vector<std::pair<Words, Words>> rules{{deletions_, body_}};
    for (const catalog::Conjunction& disjunct : implication_->disjuncts) {
      std::vector<std::pair<Words, Words>> longer;
      for (const auto& [failures, remedy] : requirements(disjunct)) {
        for (const Words& failure : failures) {
          for (const auto& [head, body] : rules) longer.emplace_back(head + remedy, body + failure);
        }
        if (longer.size() > kMostRules)
          throw Error(ErrorKind::Limit, fmt::format("one constraint takes more than {} rules", kMostRules),
                      "split its consequent");
      }
      rules = std::move(longer);
    }
    for (const auto& [head, body] : rules) writer_->rule(head, body);
  }

 private:
  [[nodiscard]] bool is_changeable(const catalog::Atom& atom) const {
    return workspace_->tables.at(atom.table).changeable;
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
    std::set<catalog::VariableId> shared;
    std::ranges::copy_if(catalog::variables_in(part), std::inserter(shared, shared.end()),
                         [&](catalog::VariableId each) { return each < implication_->universals; });
    Words arguments;
    for (const catalog::VariableId variable : shared) arguments.push_back(term(variable));
    const std::vector<catalog::VariableId> in_atoms = catalog::variables_in({part.atoms, {}});
    const bool is_safe = std::ranges::all_of(
        shared, [&](catalog::VariableId each) { return std::ranges::count(in_atoms, each) > 0; });
    return {Writer::atom(fmt::format("{}w{}", name_, ++auxes_), arguments), is_safe ? Words() : body_};
  }

  [[nodiscard]] Words is_kept(const catalog::Atom& atom) const {
    return {writer_->atom(atom.table, terms(atom), "ts"),
            "not " + writer_->atom(atom.table, terms(atom), "fa")};
  }

  Requirement require_atom(const catalog::Atom& atom) {
    const Words least = terms(atom, true);
    Requirement requirement{.remedy = is_changeable(atom) ? Words{writer_->atom(atom.table, least, "ta")}
                                                          : Words()};
    if (least == terms(atom)) {
      writer_->rule({writer_->atom(atom.table, least, "fs")},
                    body_ + Words{"not " + writer_->atom(atom.table, least)});
      requirement.failures = {{writer_->atom(atom.table, least, "fs")}};
      return requirement;
    }
    // The inserted row of nulls must not count as a witness, or it would undo its own reason.
    const std::string aux = new_aux({{atom}, {}}).first;
    writer_->rule({aux}, {writer_->atom(atom.table, least), "not " + writer_->atom(atom.table, least, "fa")});
    for (const catalog::Term& each : atom.terms) {
      if (implication_->is_existential(each))
        writer_->rule({aux}, is_kept(atom) + Words{term(each) + " != null"});
    }
    requirement.failures = {{"not " + aux}};
    return requirement;
  }

  std::vector<Requirement> requirements(const catalog::Conjunction& disjunct) {
    if (!implication_->can_insert(disjunct)) {
      auto [aux, body] = new_aux(disjunct);
      for (const catalog::Atom& atom : disjunct.atoms) body = std::move(body) + is_kept(atom);
      writer_->rule({aux}, body + conditions(disjunct, implication_->universals));
      return {{{{"not " + aux}}, {}}};
    }
    std::vector<Requirement> all;
    for (const catalog::Atom& atom : disjunct.atoms) all.push_back(require_atom(atom));
    for (const catalog::Test& test : disjunct.tests) all.push_back({ways(test, false), {}});
    return all;
  }

  Writer* writer_;
  const ground::Workspace* workspace_;
  const catalog::Implication* implication_;
  std::string name_;
  Words deletions_;
  Words body_;
  std::size_t auxes_ = 0;
};

}  // namespace

void write_repair_rules(Writer& writer, const ground::Workspace& workspace,
                        const catalog::Implication& implication, const std::string& name) {
  RuleWriter(writer, workspace, implication, name).write();
}

}  // namespace credence::commands::program
