#include "property/random_clauses.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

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

  // After those constraints.
  reference::Constraint key(std::span<const reference::Constraint> earlier) {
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
    if (dice_->chance(35)) text += add_tolerances(key, earlier);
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

  std::string add_tolerances(reference::Key& key, std::span<const reference::Constraint> earlier) {
    std::vector<std::string> items;
    for (std::size_t n = dice_->between(1, 3); n > 0; --n) {
      const std::size_t i = column();
      const auto reads = [&](const reference::Key& each) {
        return each.left.reads.contains(i) || each.where.reads.contains(i);
      };
      const auto has_merged_by_it = [&](const reference::Constraint& each) {
        return each.key && each.key->table == table_ && each.key->merges && reads(*each.key);
      };
      if ((key.right.empty() ? reads(key) : !key.right.contains(i)) ||
          std::ranges::any_of(earlier, has_merged_by_it))
        continue;
      const std::vector<std::pair<std::string, decltype(reference::Tolerance::are_alike)>> forms{
          {"", nullptr},
          {" within 1", [](std::int64_t x, std::int64_t y) { return std::abs(x - y) <= 1; }},
          {fmt::format(" by abs({} - 2)", letter(i)),
           [](std::int64_t x, std::int64_t y) { return std::abs(x - 2) == std::abs(y - 2); }},
          {fmt::format(" by nullif({} > 1, true)", letter(i)),
           [](std::int64_t x, std::int64_t y) { return x <= 1 && y <= 1; }}};
      const auto& [form, are_alike] = forms[dice_->below(forms.size())];
      items.push_back(letter(i) + form);
      key.tolerances.push_back({i, are_alike});
    }
    return items.empty() ? "" : fmt::format(" tolerate ({})", fmt::join(items, ", "));
  }

  std::string add_vote(reference::Preference& item) {
    const std::size_t form = dice_->below(100);
    std::string text = form < 70 ? "majority" : "reliable " + letter(column());
    if (form < 25) {
      text += " by " + item.by.text;
    } else {
      item.by = always_one();
    }
    if (form >= 80)
      text += fmt::format(" is null and false judged by {}", item.judged_by.emplace(condition()).text);
    if (dice_->chance(35)) item.least_percent = dice_->pick<std::int64_t>({50, 60, 75, 100});
    return item.least_percent == 0 ? text : fmt::format("{} at least {}%", text, item.least_percent);
  }

  std::string add_preferences(reference::Key& key) {
    std::string text;
    for (auto n = dice_->pick<int>({0, 0, 1, 1, 2}); n > 0; --n) {
      reference::Preference item{dice_->chance(50), dice_->chance(70) ? bare(column()) : number(),
                                 dice_->chance(50)};
      if (!item.is_majority && dice_->chance(25)) item.by = condition();
      text += text.empty() ? " prefer " : ", ";
      text += item.is_majority ? add_vote(item) : item.by.text + (item.descending ? " desc" : "");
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
  if (kind >= 30 || peer.trusts_more.empty()) return ClauseMaker(dice, table).key(peer.constraints);
  const std::string view = peer.trusts_more.begin()->first + ".v";
  return inclusion(fmt::format("import {} into {}", view, own), view, own, "x?", true);
}

// The table t as the rows of r, with their groups.
reference::Definition random_match(support::Dice& dice, const std::string& peer) {
  const std::vector<std::pair<std::string, RowsTest>> conditions{
      {"a.b = b.b", [](const Tuple& x, const Tuple& y) { return x[1] && x[1] == y[1]; }},
      {"a.a = b.b and b.a <> 1",
       [](const Tuple& x, const Tuple& y) { return x[0] && x[0] == y[1] && y[0] && y[0] != 1; }},
      {"a.b is not distinct from b.b and a.a < b.a",
       [](const Tuple& x, const Tuple& y) { return x[1] == y[1] && x[0] && y[0] && x[0] < y[0]; }},
      {"a.b > b.b + 1 or a.b = b.a",
       [](const Tuple& x, const Tuple& y) {
         return x[1] && ((y[1] && x[1] > y[1].value_or(0) + 1) || x[1] == y[0]);
       }},
      {"a.b <> b.b and a.b > 1 and b.b > 1",
       [](const Tuple& x, const Tuple& y) { return x[1] != y[1] && x[1] > 1 && y[1] > 1; }}};
  const auto& one = conditions[dice.below(conditions.size())];
  const auto& other = dice.chance(30) ? conditions[dice.below(conditions.size())] : one;
  return {
      .parts = {{peer + ".r", {0, 1}}},
      .match = fmt::format("match t(coalesce(a, 3)::integer) as c when {} when {}", one.first, other.first),
      .id = {"", [](const Tuple& row) { return row[0].value_or(3); }, {0}},
      .links = [one, other](const Tuple& x, const Tuple& y) {
        return one.second(x, y) || other.second(x, y);
      }};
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
    if (dice.chance(15)) peer.definitions[peer.name + ".t"] = random_match(dice, peer.name);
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
