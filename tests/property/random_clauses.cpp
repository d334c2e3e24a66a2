#include "property/random_clauses.h"

#include <fmt/format.h>

#include <algorithm>

#include "property/random_system.h"
#include "reference/matches.h"

namespace property {
namespace {

using reference::Cell;
using reference::Expression;
using reference::Tuple;
using RowsTest = std::function<bool(const Tuple&, const Tuple&)>;

std::string letter(std::size_t column) { return {static_cast<char>('a' + column)}; }

Expression bare(std::size_t i) {
  return {letter(i), [i](const Tuple& row) { return row[i]; }, {i}};
}

Expression always_one() {
  return {"", [](const Tuple& /*row*/) { return 1; }, {}};
}

// Variables x0, x1, ... or y0, y1, ... Each occurs once, so that none is relevant.
reference::Atom whole_row(const std::string& table, char prefix) {
  reference::Atom atom{table, {}};
  while (atom.terms.size() < arity(table))
    atom.terms.push_back({fmt::format("{}{}", prefix, atom.terms.size()), {}});
  return atom;
}

// No two rows, or with `atoms` = 1 no row with itself, pass the test.
reference::Implication forbidding(const std::string& table, std::size_t atoms, const RowsTest& test,
                                  Cell constant = {}) {
  reference::Implication denial{{{whole_row(table, 'x'), whole_row(table, 'y')}, {}}, {}};
  denial.antecedent.atoms.resize(atoms);
  const auto condition = [test, rows = denial.antecedent.atoms](const reference::Binding& binding) {
    return test(reference::row_of(rows.front(), binding), reference::row_of(rows.back(), binding));
  };
  denial.antecedent.tests.push_back({"sql", {"", constant}, {}, condition});
  return denial;
}

class ClauseMaker {
 public:
  ClauseMaker(support::Dice& dice, std::string table) : dice_(&dice), table_(std::move(table)) {}

  reference::Constraint key() {
    const std::string kind = dice_->pick({"primary key", "unique", "dependency", "dependency"});
    reference::Key key{table_, dice_->chance(75) ? bare(dice_->chance(50) ? 0 : column()) : number(),
                       always_one()};
    std::string text = fmt::format("{} {}({}", kind, table_, key.left.text);
    for (std::size_t i = 0; kind == "dependency" && (i < arity(table_) || key.right.empty()); ++i) {
      const std::size_t right = i % arity(table_);
      if (key.left.reads.contains(right) || dice_->chance(30)) continue;
      text += (key.right.empty() ? " -> " : ", ") + letter(right);
      key.right.insert(right);
    }
    text += ")";
    if (kind != "primary key" && dice_->chance(20)) {
      key.nulls_distinct = false;
      text += " nulls not distinct";
    }
    if (kind != "primary key" && dice_->chance(20)) {
      key.where = condition();
      text += " where " + key.where.text;
    }
    const bool uses_constant = text.find('2') != std::string::npos;
    key.merges = dice_->chance(55);
    text += (key.merges ? " merge" : "") + add_preferences(key);

    reference::Constraint made{
        text,
        {forbidding(
            table_, 2,
            [key](const Tuple& x, const Tuple& y) {
              const bool differ =
                  key.right.empty() ? x != y : std::ranges::any_of(key.right, [&](std::size_t i) {
                    return x[i] && y[i] && x[i] != y[i];
                  });
              return differ && key.applies(x) && key.applies(y) && key.left.value(x) == key.left.value(y);
            },
            uses_constant ? Cell(2) : Cell())},
        {table_},
        key};
    if (kind == "primary key")
      made.meaning.push_back(
          forbidding(table_, 1, [key](const Tuple& x, const Tuple& /*y*/) { return !key.left.value(x); }));
    return made;
  }

  // For a table of three columns.
  [[nodiscard]] reference::Constraint period() const {
    const auto starts_before = [](const Cell& start, const Cell& end) {
      return !start || !end || start < end;
    };
    reference::Key key{
        .table = table_, .left = bare(0), .where = always_one(), .has_period = [=](const Tuple& row) {
          return starts_before(row[1], row[2]);
        }};
    return {fmt::format("unique {}(a, period(b, c) without overlaps)", table_),
            {forbidding(table_, 2,
                        [=](const Tuple& x, const Tuple& y) {
                          return x != y && key.applies(x) && key.applies(y) && x[0] == y[0] &&
                                 starts_before(x[1], y[2]) && starts_before(y[1], x[2]);
                        })},
            {table_},
            key};
  }

  reference::Constraint check() {
    const Expression holds = condition();
    return {fmt::format("check {}({})", table_, holds.text),
            {forbidding(
                table_, 1, [holds](const Tuple& x, const Tuple& /*y*/) { return holds.value(x) == 0; }, 2)},
            {table_}};
  }

  // An SQL condition on each side of the arrow, which treat null differently.
  [[nodiscard]] reference::Constraint general() const {
    const std::string rest = arity(table_) == 3 ? ", _" : "";
    return {fmt::format("constraint {0}(p, _{1}), {0}(q, z{1}), p + 2 > q + 2 -> z in (2, q)", table_, rest),
            {forbidding(
                table_, 2,
                [](const Tuple& x, const Tuple& y) {
                  return x[0] && y[0] && x[0] > y[0] && y[1] && y[1] != 2 && y[1] != y[0];
                },
                2)},
            {table_}};
  }

 private:
  std::size_t column() { return dice_->below(arity(table_)); }

  Expression number() {
    const std::size_t i = column();
    if (dice_->chance(50))
      return {fmt::format("coalesce({}, 2)", letter(i)),
              [i](const Tuple& row) { return row[i].value_or(2); },
              {i}};
    return {fmt::format("abs({} - 2)", letter(i)),
            [i](const Tuple& row) { return row[i] ? Cell(std::abs(row[i].value_or(0) - 2)) : Cell(); },
            {i}};
  }

  Expression condition() {
    const std::size_t i = column();
    return {letter(i) + " <> 2", [i](const Tuple& row) { return row[i] ? Cell(row[i] != 2) : Cell(); }, {i}};
  }

  std::string add_preferences(reference::Key& key) {
    std::string text;
    for (auto n = dice_->pick<int>({0, 0, 1, 1, 2}); n > 0; --n) {
      reference::Preference item{dice_->chance(45), dice_->chance(70) ? bare(column()) : number(),
                                 dice_->chance(50)};
      if (item.is_majority && dice_->chance(65)) item.by = always_one();
      if (!item.is_majority && dice_->chance(25)) item.by = condition();
      text += text.empty() ? " prefer " : ", ";
      if (item.is_majority) text += item.by.text.empty() ? "majority" : "majority by ";
      text += item.by.text + (item.descending && !item.is_majority ? " desc" : "");
      key.preferences.push_back(std::move(item));
    }
    return text;
  }

  support::Dice* dice_;
  std::string table_;
};

reference::Constraint inclusion(std::string text, const std::string& from, const std::string& into,
                                const std::string& variable, bool adds_rows) {
  const auto atom = [&](const std::string& table) {
    reference::Atom made{table, std::vector<reference::Term>(arity(table), {"_", {}})};
    made.terms.front().name = variable;
    return made;
  };
  return {std::move(text), {{{{atom(from)}, {}}, {{{atom(into)}, {}, adds_rows}}}}, {from, into}};
}

reference::Constraint random_clause(support::Dice& dice, const reference::Peer& peer) {
  const std::string table = peer.name + dice.pick({".t", ".t", ".t", ".t", ".r", ".s"});
  const std::string own = peer.name + ".u";
  const std::size_t kind = dice.below(100);
  if (kind < 5) return ClauseMaker(dice, peer.name + ".t").period();
  if (kind < 11) return ClauseMaker(dice, table).check();
  if (kind < 15) return ClauseMaker(dice, table).general();
  if (kind < 22)
    return inclusion(fmt::format("foreign key {}(a) references {}(a) on delete cascade", own, table), own,
                     table, "x", false);
  if (kind >= 30 || peer.trusts_more.empty()) return ClauseMaker(dice, table).key();
  const std::string view = peer.trusts_more.begin()->first + ".v";
  return inclusion(fmt::format("import {} into {}", view, own), view, own, "x?", true);
}

}  // namespace

reference::System random_system_with_clauses(support::Dice& dice) {
  reference::System system = random_system(dice);
  for (reference::Peer& peer : system) {
    peer.constraints.resize(std::min(peer.constraints.size(), dice.below(2)));
    // Few values make ties likely.
    for (std::size_t n = dice.below(3); n > 0; --n)
      peer.stored[peer.name + ".t"].insert({1, dice.between(1, 3), dice.between(1, 3)});
    for (std::size_t n = dice.between(1, 3); n > 0; --n)
      peer.constraints.push_back(random_clause(dice, peer));
    for (const char* table : {".r", ".s", ".t"}) {
      if (dice.chance(35)) peer.keeps_duplicates.insert(peer.name + table);
    }
    peer.definitions[peer.name + ".v"] = {{{peer.name + ".t", {dice.below(3)}}}, true};
    if (dice.chance(65)) continue;
    reference::Definition& derived = peer.definitions[peer.name + ".s"];
    derived.parts = {{peer.name + ".t", {0, dice.below(3)}}};
    if (peer.trusts_more.empty()) continue;
    const std::string& neighbor = peer.trusts_more.rbegin()->first;
    derived.parts.push_back(dice.chance(70) ? std::pair(neighbor + ".t", std::vector<std::size_t>{1, 0})
                                            : std::pair(neighbor + ".v", std::vector<std::size_t>{0, 0}));
  }
  return system;
}

reference::System random_system_with_clauses_but_no_copies(support::Dice& dice) {
  reference::System system = random_system_with_clauses(dice);
  for (reference::Peer& peer : system) peer.keeps_duplicates.clear();
  return system;
}

}  // namespace property
