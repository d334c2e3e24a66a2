#include "property/random_system.h"

#include <fmt/format.h>

#include <algorithm>

namespace property {
namespace {

using reference::Atom;
using reference::Conjunction;
using reference::Constraint;
using reference::Implication;
using reference::Term;
using reference::Test;
using support::Dice;
using Strings = std::vector<std::string>;

std::string column(std::size_t index) { return {static_cast<char>('a' + index)}; }

template <class Items, class Show>
std::string joined(const Items& items, std::string_view separator, Show show) {
  Strings parts;
  for (const auto& item : items) parts.push_back(show(item));
  return fmt::format("{}", fmt::join(parts, separator));
}

std::string show_cell(const reference::Cell& cell) { return cell ? std::to_string(*cell) : "null"; }

std::string show_term(const Term& term) { return term.name.empty() ? show_cell(term.constant) : term.name; }

std::string show_atom(const Atom& atom) {
  return atom.table + "(" + joined(atom.terms, ", ", show_term) + ")";
}

std::string show(const Conjunction& conjunction) {
  Strings parts;
  for (const Atom& atom : conjunction.atoms) parts.push_back(show_atom(atom));
  for (const auto& [op, left, right, condition] : conjunction.tests) {
    parts.push_back(show_term(left) + " " + op + (op.starts_with("is") ? "" : " " + show_term(right)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string show(const reference::Definition& definition) {
  return joined(definition.parts, " union all ", [](const auto& part) {
    Strings outputs;
    for (const std::size_t each : part.second)
      outputs.push_back(column(each) + " as " + column(outputs.size()));
    return fmt::format("select {} from {}", fmt::join(outputs, ", "), part.first);
  });
}

reference::Cell random_cell(Dice& dice, std::size_t null_percent) {
  return dice.chance(null_percent) ? reference::Cell() : reference::Cell(dice.between(1, 3));
}

Strings marked_at_random(Dice& dice, Strings names) {
  for (std::string& name : names) name += dice.chance(15) ? "?" : "";
  return names;
}

Strings variables_of(const Conjunction& conjunction) {
  Strings names;
  for (const Atom& atom : conjunction.atoms) {
    for (const Term& term : atom.terms) {
      if (!term.name.empty() && term.name != "_") names.push_back(term.name);
    }
  }
  return names;
}

Atom random_atom(Dice& dice, const std::string& table, const Strings& names) {
  Atom atom{table, {}};
  while (atom.terms.size() < arity(table)) {
    if (dice.chance(8)) {
      atom.terms.push_back({"", random_cell(dice, 20)});
    } else {
      atom.terms.push_back({names.empty() || dice.chance(18) ? "_" : dice.pick(names), {}});
    }
  }
  return atom;
}

void add_test(Dice& dice, const Strings& names, Conjunction& into) {
  const Term left = names.empty() ? Term{"", random_cell(dice, 0)} : Term{dice.pick(names), {}};
  const Term right =
      names.empty() || dice.chance(35) ? Term{"", random_cell(dice, 0)} : Term{dice.pick(names), {}};
  const bool null_test = !names.empty() && dice.chance(25);
  into.tests.push_back(null_test ? Test{dice.pick({"is null", "is not null"}), left, {}}
                                 : Test{dice.pick({"=", "=", "!=", "<", "<=", ">", ">="}), left, right});
}

class ConstraintMaker {
 public:
  ConstraintMaker(Dice& dice, const reference::Peer& peer) : dice_(&dice), peer_(&peer) {}

  Constraint make() {
    const std::size_t kind = dice_->below(100);
    if (kind < 50) {
      general();
    } else if (kind < 60) {
      written_agreement();
    } else if (kind < 80) {
      key_shorthand();
    } else {
      inclusion();
    }
    return made_;
  }

  Constraint key(const std::string& kind, const std::string& name, std::size_t column) {
    made_.tables = {name};
    write_key(kind, name, column);
    return made_;
  }

  Constraint foreign_key(const std::string& child, const std::string& parent, std::size_t key) {
    made_.tables = {child, parent};
    const std::size_t from = dice_->below(arity(child));
    const bool cascades = dice_->chance(30);
    made_.text = fmt::format("foreign key {}({}) references {}({}){}", child, column(from), parent,
                             column(key), cascades ? " on delete cascade" : "");
    made_.meaning = {
        {{{by_name(child, {{from, "x"}})}, {}}, {{{by_name(parent, {{key, "x"}})}, {}, !cascades}}}};
    return made_;
  }

 private:
  std::string table(std::size_t neighbor_percent) {
    Strings neighbors;
    for (const auto& [name, more] : peer_->trusts_more) neighbors.push_back(name);
    const std::string owner =
        !neighbors.empty() && dice_->chance(neighbor_percent) ? dice_->pick(neighbors) : peer_->name;
    return *made_.tables.insert(owner + "." + dice_->pick({"r", "r", "r", "s", "s", "t", "u"})).first;
  }

  void general() {
    Implication implication;
    const Strings names = marked_at_random(*dice_, {"x", "y", "z"});
    for (auto n = dice_->pick<int>({1, 1, 1, 2, 2, 3}); n > 0; --n) {
      implication.antecedent.atoms.push_back(random_atom(*dice_, table(45), names));
    }
    const Strings universals = variables_of(implication.antecedent);
    if (dice_->chance(15)) add_test(*dice_, universals, implication.antecedent);
    Strings written;
    for (auto n = dice_->pick<int>({0, 1, 1, 1, 1, 2, 2}); n > 0; --n) {
      written.push_back(add_disjunct(universals, implication.disjuncts));
    }
    std::string consequent = written.empty() ? "false" : fmt::format("{}", fmt::join(written, " or "));
    if (!written.empty() && dice_->chance(12))
      consequent = "(" + consequent + "), " + multiply(universals, implication);
    made_.text = "constraint " + show(implication.antecedent) + " -> " + consequent;
    made_.meaning = {implication};
  }

  std::string add_disjunct(const Strings& universals, std::vector<Conjunction>& disjuncts) {
    Conjunction& disjunct = disjuncts.emplace_back();
    const Strings existentials = dice_->chance(40) ? marked_at_random(*dice_, {"v", "w"}) : Strings();
    Strings names = universals;
    names.insert(names.end(), existentials.begin(), existentials.end());
    for (auto n = dice_->pick<int>({0, 1, 1, 1, 1, 2}); n > 0; --n) {
      disjunct.atoms.push_back(random_atom(*dice_, table(20), names));
    }
    if (disjunct.atoms.empty() || dice_->chance(15)) {
      Strings bound = variables_of(disjunct);
      bound.insert(bound.end(), universals.begin(), universals.end());
      add_test(*dice_, bound, disjunct);
    }
    return (existentials.empty() ? "" : "exists v, w: ") + show(disjunct);
  }

  // Conjoins "(atom or test)" to the consequent.
  std::string multiply(const Strings& universals, Implication& implication) {
    const Conjunction atom{{random_atom(*dice_, table(20), universals)}, {}};
    Conjunction test;
    add_test(*dice_, universals, test);
    std::vector<Conjunction> product;
    for (const Conjunction& disjunct : implication.disjuncts) {
      product.emplace_back(disjunct).atoms.push_back(atom.atoms[0]);
      product.emplace_back(disjunct).tests.push_back(test.tests[0]);
    }
    implication.disjuncts = product;
    return "(" + show(atom) + " or " + show(test) + ")";
  }

  static Atom by_name(const std::string& table, const std::map<std::size_t, std::string>& names) {
    Atom atom{table, std::vector<Term>(arity(table), {"_", {}})};
    for (const auto& [index, name] : names) atom.terms[index].name = name;
    return atom;
  }

  // Dependencies written by hand, and near misses of them.
  void written_agreement() {
    const std::string name = table(25);
    Implication implication{{{by_name(name, {}), by_name(name, {})}, {}}, {{}}};
    for (std::size_t i = 0; i < arity(name); ++i) {
      const Term one{marked_at_random(*dice_, {"x" + column(i)})[0], {}};
      const bool mark = one.name.ends_with('?') != dice_->chance(10);
      const Term two =
          i + 1 < arity(name) && dice_->chance(60) ? one : Term{"y" + column(i) + (mark ? "?" : ""), {}};
      implication.antecedent.atoms[0].terms[i] = one;
      implication.antecedent.atoms[1].terms[i] = two;
      if (i + 1 == arity(name) || (one.name != two.name && dice_->chance(50))) {
        implication.disjuncts[0].tests.push_back({"=", one, two});
      }
    }
    made_.text = "constraint " + show(implication.antecedent) + " -> " + show(implication.disjuncts[0]);
    made_.meaning = {implication};
  }

  void key_shorthand() {
    const std::string name = table(10);
    const std::size_t key = dice_->below(arity(name));
    write_key(
        arity(name) == 1 ? "primary key" : dice_->pick({"primary key", "unique", "dependency", "not null"}),
        name, key);
  }

  void write_key(const std::string& kind, const std::string& name, std::size_t key) {
    const std::string mark = kind == "dependency" ? "" : "?";
    if (kind == "primary key" || kind == "not null") {
      made_.meaning.push_back(
          {{{by_name(name, {{key, "x"}})}, {}}, {{{}, {{"is not null", {"x", {}}, {}}}}}});
    }
    Strings determined;
    for (std::size_t other = 0; other < arity(name) && kind != "not null"; ++other) {
      if (other == key || (kind == "dependency" && !determined.empty() && dice_->chance(50))) continue;
      determined.push_back(column(other));
      made_.meaning.push_back({{{by_name(name, {{key, "x"}, {other, "u" + mark}}),
                                 by_name(name, {{key, "x"}, {other, "v" + mark}})},
                                {}},
                               {{{}, {{"=", {"u" + mark, {}}, {"v" + mark, {}}}}}}});
    }
    const std::string right = kind == "dependency" ? fmt::format(" -> {}", fmt::join(determined, ", ")) : "";
    made_.text = fmt::format("{} {}({}{})", kind, name, column(key), right);
    if (kind == "primary key" || kind == "unique")
      made_.key = {name,
                   {"", [key](const reference::Tuple& row) { return row[key]; }, {key}},
                   {"", [](const reference::Tuple& /*row*/) { return 1; }, {}}};
  }

  void inclusion() {
    const bool is_import = dice_->chance(50);
    const std::string from = table(is_import ? 90 : 10);
    const std::string into = table(is_import ? 0 : 30);
    std::map<std::size_t, std::string> left;
    std::map<std::size_t, std::string> right;
    if (is_import) {
      for (std::size_t i = 0; i < std::min(arity(from), arity(into)); ++i)
        left[i] = right[i] = column(i) + "?";
      made_.text = fmt::format("import {} into {}", from, into);
    } else {
      left[dice_->below(arity(from))] = "x";
      right[dice_->below(arity(into))] = "x";
      made_.text = fmt::format("foreign key {}({}) references {}({})", from, column(left.begin()->first),
                               into, column(right.begin()->first));
    }
    made_.meaning = {{{{by_name(from, left)}, {}}, {{{by_name(into, right)}, {}}}}};
  }

  Dice* dice_;
  const reference::Peer* peer_;
  Constraint made_;
};

reference::Instance random_rows(Dice& dice, const std::string& peer) {
  const auto null_percent = dice.pick<std::size_t>({0, 10, 20, 35});
  reference::Instance stored;
  for (const char* table : {".r", ".s", ".t", ".u"}) {
    reference::Tuples& rows = stored[peer + table];
    for (auto n = dice.pick<int>({0, 1, 2, 3, 3, 4, 5, 7}); n > 0; --n) {
      reference::Tuple row(arity(table));
      std::ranges::generate(row, [&] { return random_cell(dice, null_percent); });
      rows.insert(row);
    }
  }
  return stored;
}

std::string declaration(const reference::Peer& peer, const std::string& table) {
  const auto& rows = peer.stored.at(table);
  Strings columns;
  while (columns.size() < arity(table)) columns.push_back(column(columns.size()) + " integer");

  const auto show_row = [](const reference::Tuple& row) {
    const std::string once = "(" + joined(row, ", ", show_cell) + ")";
    return reference::stored_copies(row) == 2 ? fmt::format("{0}, {0}", once) : once;
  };
  const std::string match = peer.definitions.contains(table) ? peer.definitions.at(table).match : "";
  if (!match.empty()) columns.pop_back();
  const char* keeps = peer.keeps_duplicates.contains(table) ? " keep duplicates" : "";
  return fmt::format("  table {}({}){} {};{}\n", table.back(), fmt::join(columns, ", "), keeps,
                     peer.definitions.contains(table) ? "as " + show(peer.definitions.at(table))
                                                      : "= {" + joined(rows, ", ", show_row) + "}",
                     match.empty() ? "" : " " + match + ";");
}

}  // namespace

std::size_t arity(const std::string& table) {
  if (table.ends_with('u') || table.ends_with('v')) return 1;
  return table.ends_with('t') ? 3 : 2;
}

reference::System random_system(Dice& dice) {
  reference::System system(dice.pick<std::size_t>({1, 2, 2, 3, 3, 4}));
  for (std::size_t i = 0; i < system.size(); ++i) {
    reference::Peer& peer = system[i];
    peer.name = fmt::format("p{}", i);
    peer.stored = random_rows(dice, peer.name);
    for (std::size_t j = i + 1; j < system.size(); ++j) {
      if (j == i + 1 || dice.chance(50)) peer.trusts_more[fmt::format("p{}", j)] = dice.chance(55);
    }
    for (std::size_t n = i == 0 ? dice.between(1, 4) : dice.between(0, 2); n > 0; --n) {
      peer.constraints.push_back(ConstraintMaker(dice, peer).make());
    }
  }
  return system;
}

reference::System random_system_with_children(Dice& dice) {
  reference::System system{
      {.name = "p0", .stored = random_rows(dice, "p0"), .trusts_more = {{"p1", dice.chance(70)}}},
      {.name = "p1", .stored = random_rows(dice, "p1")}};
  reference::Peer& peer = system.front();
  const auto make = [&] { return ConstraintMaker(dice, peer); };
  for (const auto& [child, parent] : {std::pair{"p0.s", "p0.r"}, {"p0.t", "p0.s"}, {"p0.u", "p0.r"}}) {
    if (dice.chance(65))
      peer.constraints.push_back(make().foreign_key(child, parent, dice.chance(85) ? 0 : 1));
  }
  for (const char* table : {"p0.r", "p0.s", "p0.t"}) {
    if (dice.chance(60))
      peer.constraints.push_back(make().key(dice.pick({"primary key", "unique", "dependency"}), table, 0));
  }
  if (dice.chance(50)) peer.constraints.push_back(make().make());
  return system;
}

std::vector<reference::Rule> random_rules(Dice& dice) {
  std::vector<reference::Rule> rules(dice.pick<std::size_t>({1, 1, 1, 2}));
  const std::size_t width = dice.below(3);
  const auto table = [&] { return "p0." + dice.pick({"r", "r", "s", "s", "t", "u"}); };
  for (reference::Rule& rule : rules) {
    const Strings names = marked_at_random(dice, {"x", "y", "z"});
    for (auto n = dice.pick<int>({1, 1, 2, 2, 3}); n > 0; --n)
      rule.body.atoms.push_back(random_atom(dice, table(), names));
    const Strings bound = variables_of(rule.body);
    if (dice.chance(25)) add_test(dice, bound, rule.body);
    for (auto n = dice.pick<int>({0, 0, 1, 1, 2}); n > 0; --n)
      rule.negated.push_back(random_atom(dice, table(), bound));
    while (rule.head.size() < width)
      rule.head.push_back(bound.empty() ? Term{"", 7} : Term{dice.pick(bound), {}});
  }
  return rules;
}

std::string text_of(const reference::System& system) {
  std::string text;
  for (const reference::Peer& peer : system) {
    text += "peer " + peer.name + " {\n";
    for (const auto& entry : peer.stored) text += declaration(peer, entry.first);
    for (const auto& [name, view] : peer.definitions) {
      if (view.is_view) text += fmt::format("  view {} as {};\n", name.back(), show(view));
    }
    for (const auto& [neighbor, more] : peer.trusts_more)
      text += fmt::format("  trust {} {};\n", neighbor, more ? "more" : "same");
    for (const Constraint& constraint : peer.constraints) text += "  " + constraint.text + ";\n";
    text += "}\n";
  }
  return text;
}

std::string text_of(const std::vector<reference::Rule>& rules) {
  return joined(rules, " ", [](const reference::Rule& rule) {
    const std::string negated =
        joined(rule.negated, "", [](const Atom& atom) { return ", not " + show_atom(atom); });
    return fmt::format("q({}) :- {}{}.", joined(rule.head, ", ", show_term), show(rule.body), negated);
  });
}

}  // namespace property
