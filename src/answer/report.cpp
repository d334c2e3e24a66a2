#include "answer/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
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

TracedReport::TracedReport(const Context& context, const algebra::Query& query, double effort)
    : Tracing(context), ranger_(formulas, effort), analytics_(ranger_) {
  const auto timer = context.space->budget().time(base::Stage::Evaluate);
  sheet_ = ranging::Sheet::load(ranger_, tracer_for(context, query, analytics_).trace_symbolic(query.body));
  const std::vector<std::size_t> per = query.report.value_or(algebra::Report()).per;
  for (const std::size_t column : per)
    sheet_.resolve(ranger_, column,
                   fmt::format("the column '{}' identifies the rows, and", query.names[column]));
  std::vector<Index> rows = sheet_.all_rows();
  std::erase_if(rows, [&](Index row) { return !ranger_.may_hold(sheet_.lineages[row]); });
  identities_ = sheet_.classes(rows, per);
}

Literal TracedReport::presence(Index identity) {
  std::vector<Literal> literals;
  for (const Index row : identities_[identity]) {
    if (literals.emplace_back(sheet_.lineages[row]) == repair::kTrue) return repair::kTrue;
  }
  return circuit.any_of(literals);
}

ranging::Range TracedReport::range(Index identity, std::size_t column, Literal given,
                                   const std::optional<Value>& known) {
  ranging::Range first;
  if (known) first.reached.add(*known);
  const auto over_rows = [&](const auto& find) {
    ranging::Range all = first;
    for (const Index row : identities_[identity])
      all.add(find(sheet_.columns[column].at(row), circuit.both(given, sheet_.lineages[row])));
    return all;
  };
  const ranging::Range quick =
      over_rows([&](const ranging::Operand& value, Literal when) { return ranger_.bounds(value, when); });
  if (quick.is_exact()) return quick;
  return over_rows([&](const ranging::Operand& value, Literal when) { return ranger_.range(value, when); });
}

namespace {

class ReportWriter {
 public:
  ReportWriter(const Context& context, const algebra::Query& query, double effort)
      : context_(&context),
        query_(&query),
        per_(query.report.value_or(algebra::Report()).per),
        traced_(context, query, effort) {}

  Answers write() {
    const types::Batch shown = values_on_one_solution();
    const auto timer = context_->space->budget().time(base::Stage::Decide);
    Answers answers{.rows = types::make_rows(types::Batch(), {}), .per = std::vector<std::string>()};
    for (std::size_t column = 0; column < query_->outputs.size(); ++column) {
      const bool identifies = std::ranges::count(per_, column) > 0;
      identifies ? answers.per->push_back(query_->names[column])
                 : answers.ranges.push_back(names_.size() + 1);
      for (const char* ending : identifies ? std::vector{""} : std::vector{"", "_min", "_max"})
        add_column(query_->names[column] + ending, shown.columns[column].type());
    }
    for (const char* name : {"_certainty", "_varies", "_bounded"}) add_column(name, {TypeKind::Text});
    for (const Index identity : order_of(shown)) add_row(identity, shown, answers.varying);
    answers.rows = types::make_rows(std::move(made_), names_);
    return answers;
  }

 private:
  void add_column(std::string name, const Type& type) {
    names_.push_back(std::move(name));
    made_.columns.emplace_back(type);
  }

  // For each identity: the outputs, and then the sort keys.
  types::Batch values_on_one_solution() {
    algebra::Query plain = *query_;
    plain.body = query_->report.value_or(algebra::Report()).plain;
    for (const algebra::SortKey& key : query_->order) plain.outputs.push_back(key.expr);
    const types::Batch found = on_one_solution(*context_, plain);
    const repair::Lists<Index>& identities = traced_.identities();
    const auto compare = [&](Index identity, std::size_t row) {
      for (const std::size_t column : per_) {
        const auto order =
            types::compare({&traced_.sheet().columns[column].values, identities[identity].front()},
                           {&found.columns[column], row});
        if (order != 0) return order;
      }
      return std::weak_ordering::equivalent;
    };
    firsts_.resize(identities.size());
    const auto all = std::views::iota(Index{0}, identities.size());
    for (std::size_t row = found.size; row-- > 0;) {
      const auto identity =
          std::ranges::partition_point(all, [&](Index each) { return compare(each, row) < 0; });
      base::expect(identity != all.end() && compare(*identity, row) == 0,
                   "a report has each row of the one solution");
      firsts_[*identity] = row;
    }
    types::Batch shown;
    shown.size = identities.size();
    for (std::size_t column = 0; column < found.columns.size(); ++column) {
      types::Cells& cells = shown.columns.emplace_back(found.columns[column].type());
      const std::optional<std::size_t> own = identifying_column(plain.outputs[column]);
      for (Index identity = 0; identity < identities.size(); ++identity) {
        if (const std::optional<std::size_t>& first = firsts_[identity]) {
          cells.push(found.columns[column], *first);
        } else {
          cells.push(own ? traced_.sheet().columns[*own].values.value(identities[identity].front())
                         : Value());
        }
      }
    }
    return shown;
  }

  [[nodiscard]] std::optional<std::size_t> identifying_column(const algebra::Expr& output) const {
    const auto found = std::ranges::find_if(
        per_, [&](std::size_t column) { return algebra::alike(query_->outputs[column], output); });
    return found == per_.end() ? std::nullopt : std::optional(*found);
  }

  [[nodiscard]] std::vector<Index> order_of(const types::Batch& shown) const {
    std::vector<Index> order(shown.size);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(query_->order.empty() ? std::span<Index>() : order, [&](Index a, Index b) {
      for (std::size_t i = 0; i < query_->order.size(); ++i) {
        const types::Cells& keys = shown.columns[query_->outputs.size() + i];
        const algebra::Direction direction = query_->order[i].direction;
        const bool is_turned =
            keys.is_null(a) || keys.is_null(b) ? direction.nulls_first : direction.descending;
        if (const auto found = types::compare({&keys, a}, {&keys, b}); found != 0)
          return (found < 0) != is_turned;
      }
      return false;
    });
    return order;
  }

  // Nothing if it is in no solution.
  const char* certainty_of(Index identity) {
    ranging::Ranger& ranger = traced_.ranger();
    const Literal present = traced_.presence(identity);
    if (present == repair::kTrue) return "certain";
    const Verdict has = firsts_[identity] ? Verdict::Yes : ranger.is_possible(present);
    if (has == Verdict::No) return nullptr;
    const Verdict lacks = firsts_[identity] ? ranger.is_possible(-present) : Verdict::Yes;
    if (lacks == Verdict::No) return "certain";
    if (has == Verdict::Yes && lacks == Verdict::Yes) return "disputed";
    check_effort("whether a row is in every solution");
    return "undecided";
  }

  void check_effort(const std::string& what) {
    if (!traced_.ranger().effort().is_endless()) return;
    throw Error(ErrorKind::Limit, what + " depends on too many solutions to be found exactly",
                "without --effort all, it gets a bound");
  }

  // Empty unless they are few, and all known.
  std::vector<std::string> rivals_of(Index identity, std::size_t column) {
    constexpr std::size_t kMost = 4;
    ranging::Ranger& ranger = traced_.ranger();
    std::set<std::string> texts;
    for (const Index row : traced_.identities()[identity]) {
      const Literal present = traced_.sheet().lineages[row];
      const auto values = ranging::listed(ranger, traced_.sheet().columns[column].at(row), present, 0);
      if (!values) return {};
      for (const auto& [literal, value] : *values) {
        if (ranging::is_null(value.constant) || texts.contains(to_string(value.constant))) continue;
        const Verdict verdict = ranger.is_possible(ranger.circuit().both(present, literal));
        if (verdict == Verdict::Yes) texts.insert(to_string(value.constant));
        if (verdict == Verdict::Unknown || texts.size() > kMost) return {};
      }
    }
    return {texts.begin(), texts.end()};
  }

  // Returns what is to be said of the cell, if it varies.
  std::optional<VaryingCell> add_cell(Index identity, std::size_t column, const types::Cells& shown,
                                      std::size_t place) {
    const std::span<const Index> rows = traced_.identities()[identity];
    const std::span<types::Cells> cells = std::span(made_.columns).subspan(place, 3);
    cells[0].push(shown, identity);
    if (rows.size() == 1 && firsts_[identity] && traced_.sheet().columns[column].term(rows[0]) == nullptr) {
      for (types::Cells& end : cells.subspan(1)) end.push(shown, identity);
      return std::nullopt;
    }
    const std::optional<Value> known =
        firsts_[identity] ? std::optional(shown.value(identity)) : std::nullopt;
    ranging::Range range = traced_.range(identity, column, repair::kTrue, known);
    const bool varies = range.outer.varies();
    // The engine's last digits of a double can differ from ours.
    if (known && !ranging::is_null(*known))
      range.outer = varies ? widened(range.outer, *known) : ranging::Enclosure::of(*known);
    for (const int direction : {-1, 1}) {
      const Value& end =
          (varies && range.has_exact_end(direction) ? range.reached : range.outer).end(direction);
      cells[direction < 0 ? 1 : 2].push(range.outer.has_value ? ranging::converted(end, shown.type())
                                                              : Value());
    }
    if (!varies) return std::nullopt;
    if (!range.is_exact()) check_effort(fmt::format("the range of '{}'", query_->names[column]));
    return VaryingCell{
        made_.size, place, !range.is_exact(), range.outer.has_null,
        shown.type().kind == TypeKind::Text ? rivals_of(identity, column) : std::vector<std::string>()};
  }

  static ranging::Enclosure widened(ranging::Enclosure values, const Value& value) {
    values.add(value);
    return values;
  }

  void add_row(Index identity, const types::Batch& shown, std::vector<VaryingCell>& varying) {
    const char* certainty = certainty_of(identity);
    if (certainty == nullptr) return;
    std::array<std::vector<std::string_view>, 2> notes;  // The columns that vary, and those that are bounded.
    std::size_t place = 0;
    for (std::size_t column = 0; column < query_->outputs.size(); ++column) {
      if (std::ranges::count(per_, column) > 0) {
        made_.columns[place++].push(shown.columns[column], identity);
        continue;
      }
      if (std::optional<VaryingCell> cell = add_cell(identity, column, shown.columns[column], place)) {
        notes[0].push_back(query_->names[column]);
        if (cell->is_bounded) notes[1].push_back(query_->names[column]);
        varying.push_back(std::move(*cell));
      }
      place += 3;
    }
    made_.columns[place++].push_text(certainty);
    for (const auto& names : notes)
      made_.columns[place++].push(names.empty() ? Value() : fmt::format("{}", fmt::join(names, ", ")));
    ++made_.size;
  }

  const Context* context_;
  const algebra::Query* query_;
  std::vector<std::size_t> per_;
  TracedReport traced_;
  std::vector<std::optional<std::size_t>> firsts_;  // For each identity, its first row in the one solution.
  std::vector<std::string> names_;
  types::Batch made_;
};

}  // namespace

Answers report_of(const Context& context, const algebra::Query& query, double effort) {
  if (!(effort >= 0))
    throw Error(ErrorKind::Usage, "the effort must not be negative",
                "give 0, a multiple of the default, or all");
  return ReportWriter(context, query, effort).write();
}

}  // namespace credence::answer
