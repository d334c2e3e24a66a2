#include "answer/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "algebra/transform.h"
#include "answer/one_solution.h"
#include "base/assert.h"
#include "ranging/terms.h"
#include "types/cell.h"

namespace credence::answer {

using ranging::Verdict;
using repair::Index;
using repair::Literal;

namespace {

// Any other row is in every solution, and so are all the rows with its identity. The identity determines the
// other columns there, so none of them varies.
lineage::Symbolic with_identity_in_doubt(lineage::Symbolic rows, std::span<const std::size_t> per,
                                         engine::Engine& engine) {
  if (per.empty()) return rows;
  const auto identity_in = [&](const algebra::Range& range) {
    const algebra::Exprs all = rows.columns_in(range);
    algebra::Exprs own;
    for (const std::size_t column : per) own.push_back(all[column]);
    return own;
  };
  algebra::Select doubtful{.distinct = true};
  const algebra::Range any = doubtful.add(rows.stored.rows);
  doubtful.where = {algebra::call(algebra::Op::Not, {rows.stored.is_settled(any)})};
  doubtful.outputs = identity_in(any);
  const algebra::Range identities(engine.store(algebra::relation(std::move(doubtful))));
  algebra::Select kept;
  const algebra::Range row = kept.add(rows.stored.rows);
  kept.attach(algebra::Join::Semi, identities, algebra::same(identity_in(row), identities.columns()));
  kept.outputs = row.columns();
  rows.stored.rows = algebra::relation(std::move(kept));
  return rows;
}

}  // namespace

TracedReport::TracedReport(const Context& given, const algebra::Query& asked, double effort)
    : Tracing(given, asked),
      report_(asked.report.value_or(algebra::Report())),
      ranger_(formulas, effort),
      analytics_(ranger_) {
  if (std::isnan(effort) || effort < 0)
    throw Error(ErrorKind::Usage, "the effort must not be negative",
                "give 0, a multiple of the default, or all");
  const auto timer = given.space->budget().time(base::Stage::Evaluate);
  const lineage::Symbolic traced = tracer_for(analytics_).trace_symbolic(asked.body);
  omits_settled_ = report_.is_flagged && traced.is_concrete() && traced.stored.is_repeatable();
  sheet_ = ranging::Sheet::load(
      ranger_, omits_settled_ ? with_identity_in_doubt(traced, report_.per, *given.engine) : traced);
  for (const std::size_t column : report_.per) {
    if (sheet_.split(ranger_, column, ~std::size_t{0})) continue;
    throw Error(
        ErrorKind::Limit,
        fmt::format("the column '{}' takes too many values to identify the rows", asked.names[column]),
        "name the columns that do with --per, or round this one");
  }
  std::vector<Index> rows = sheet_.all_rows();
  std::erase_if(rows, [&](Index row) { return !ranger_.may_hold(sheet_.lineages[row]); });
  identities_ = sheet_.classes(rows, report_.per);
}

std::vector<Index> TracedReport::identities_in(const types::Batch& found) const {
  const auto compare = [&](Index identity, std::size_t row) {
    for (const std::size_t column : report_.per) {
      const auto order = types::compare({&sheet_.columns[column].values, identities_[identity].front()},
                                        {&found.columns[column], row});
      if (order != 0) return order;
    }
    return std::weak_ordering::equivalent;
  };
  std::vector<Index> own(found.size, kSettled);
  const auto all = std::views::iota(Index{0}, identities_.size());
  for (std::size_t row = 0; row < found.size; ++row) {
    const auto identity =
        std::ranges::partition_point(all, [&](Index each) { return compare(each, row) < 0; });
    if (identity != all.end() && compare(*identity, row) == 0) own[row] = *identity;
    if (own[row] != kSettled || omits_settled_) continue;
    const auto is_double = [&](std::size_t column) {
      return found.columns[column].type().kind == TypeKind::Double;
    };
    base::expect(std::ranges::any_of(report_.per, is_double), "a report has each row of the one solution");
    throw Error(
        ErrorKind::Invalid,
        "a computed double cannot identify a row, since its last digits depend on the order of the rows",
        "round it, or name other columns with --per");
  }
  return own;
}

TracedReport::SolutionRows TracedReport::solution_rows() {
  algebra::Query plain = *query;
  plain.body = report_.plain;
  for (const algebra::SortKey& key : query->order) plain.outputs.push_back(key.expr);
  types::Batch found = on_one_solution(*context, plain);
  std::vector<Index> owners = identities_in(found);
  firsts_.assign(identities_.size(), std::nullopt);
  for (std::size_t row = found.size; row-- > 0;) {
    if (owners[row] != kSettled) firsts_[owners[row]] = row;
  }
  types::Batch made;
  made.size = identities_.size();
  for (std::size_t column = 0; column < found.columns.size(); ++column) {
    types::Cells& cells = made.columns.emplace_back(found.columns[column].type());
    const auto own = std::ranges::find_if(report_.per, [&](std::size_t each) {
      return algebra::alike(query->outputs[each], plain.outputs[column]);
    });
    for (Index identity = 0; identity < identities_.size(); ++identity) {
      if (const std::optional<std::size_t>& first = firsts_[identity]) {
        cells.push(found.columns[column], *first);
      } else {
        cells.push(own == report_.per.end()
                       ? Value()
                       : sheet_.columns[*own].values.value(identities_[identity].front()));
      }
    }
  }
  shown_ = std::move(made);
  has_shown_ = true;
  return {std::move(found), std::move(owners)};
}

const types::Batch& TracedReport::shown() {
  if (!has_shown_) solution_rows();
  return shown_;
}

bool TracedReport::is_shown(Index identity) {
  shown();
  return firsts_[identity].has_value();
}

Literal TracedReport::presence(Index identity) {
  std::vector<Literal> literals;
  for (const Index row : identities_[identity]) {
    if (literals.emplace_back(sheet_.lineages[row]) == repair::kTrue) return repair::kTrue;
  }
  return circuit.any_of(literals);
}

ranging::Range TracedReport::range(Index identity, std::size_t column, Literal condition,
                                   const std::optional<Value>& known) {
  ranging::Range first;
  if (known) first.reached.add(*known);
  const auto over_rows = [&](const auto& find) {
    ranging::Range all = first;
    for (const Index row : identities_[identity])
      all.add(find(sheet_.columns[column].at(row), circuit.both(condition, sheet_.lineages[row])));
    return all;
  };
  ranging::Range quick =
      over_rows([&](const ranging::Operand& value, Literal when) { return ranger_.bounds(value, when); });
  if (quick.is_exact() || !quick.outer.varies()) return quick;
  return over_rows([&](const ranging::Operand& value, Literal when) { return ranger_.range(value, when); });
}

void TracedReport::check_effort(const std::string& what) {
  if (!ranger_.effort().is_endless()) return;
  throw Error(ErrorKind::Limit, what + " depends on too many solutions to be found exactly",
              "without --effort all, it gets a bound");
}

const char* TracedReport::certainty(Index identity) {
  const Literal present = presence(identity);
  if (present == repair::kTrue) return "certain";
  const Verdict has = is_shown(identity) ? Verdict::Yes : ranger_.is_possible(present);
  if (has == Verdict::No) return nullptr;
  const Verdict lacks = is_shown(identity) ? ranger_.is_possible(-present) : Verdict::Yes;
  if (lacks == Verdict::No) return "certain";
  if (has == Verdict::Yes && lacks == Verdict::Yes) return "disputed";
  check_effort("whether a row is in every solution");
  return "undecided";
}

bool TracedReport::is_plain(Index identity, std::size_t column) {
  const ranging::SheetColumn& cells = sheet_.columns[column];
  const std::span<const Index> rows = identities_[identity];
  return is_shown(identity) && std::ranges::all_of(rows, [&](Index row) {
           return cells.term(row) == nullptr &&
                  types::is_same({&cells.values, row}, {&cells.values, rows[0]});
         });
}

ReportCell TracedReport::cell(Index identity, std::size_t column) {
  const types::Cells& values = shown().columns[column];
  ReportCell made{values.value(identity)};
  ranging::Range found =
      range(identity, column, repair::kTrue, is_shown(identity) ? std::optional(made.value) : std::nullopt);
  made.varies = found.outer.varies();
  made.is_bounded = made.varies && !found.is_exact();
  made.can_be_null = found.is_complete() ? found.outer.has_null : found.reached.has_null;
  made.reached = found.reached;
  if (made.is_bounded) check_effort(fmt::format("the range of '{}'", query->names[column]));
  // The engine's last digits of a double can differ from ours.
  if (!made.varies && is_shown(identity)) found.outer = found.reached = ranging::Enclosure::of(made.value);
  found.outer.add(found.reached);
  for (const int direction : {-1, 1}) {
    const Value& end =
        (found.reached.has_value && found.has_exact_end(direction) ? found.reached : found.outer)
            .end(direction);
    (direction < 0 ? made.least : made.greatest) =
        found.outer.has_value ? ranging::converted(end, values.type()) : Value();
  }
  return made;
}

std::vector<std::string> TracedReport::rivals(Index identity, std::size_t column) {
  constexpr std::size_t kMost = 4;
  std::set<std::string> texts;
  for (const Index row : identities_[identity]) {
    const Literal present = sheet_.lineages[row];
    const auto values = ranging::listed(ranger_, sheet_.columns[column].at(row), present, 0);
    if (!values) return {};
    for (const auto& [literal, value] : *values) {
      if (ranging::is_null(value.constant) || texts.contains(to_string(value.constant))) continue;
      const Verdict verdict = ranger_.is_possible(circuit.both(present, literal));
      if (verdict == Verdict::Yes) texts.insert(to_string(value.constant));
      if (verdict == Verdict::Unknown || texts.size() > kMost) return {};
    }
  }
  return {texts.begin(), texts.end()};
}

}  // namespace credence::answer
