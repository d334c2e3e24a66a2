#include "lineage/varying_ranks.h"

#include <algorithm>
#include <bit>

#include "algebra/transform.h"
#include "base/shortcut.h"
#include "lineage/extreme_cases.h"
#include "lineage/quantities.h"
#include "lineage/splitting.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Select;

namespace {

struct Entrant {
  std::int64_t id = 0;
  std::int64_t partition = 0;
  std::int64_t later_keys = 0;  // Its place by the other sort keys.
  Literal present = repair::kTrue;
  Value best;  // The ends of its first key, as they sort.
  Value worst;
  std::int64_t settled_ahead = 0;
  std::vector<std::size_t> maybe_ahead;
  std::vector<Literal> priority;  // If it can tie: the bits of the place that it asks for, the lowest first.
};

class RankComparer {
 public:
  RankComparer(Groups& groups, const Symbolic& rows, const algebra::Call& window)
      : groups_(&groups),
        formulas_(&groups.formulas()),
        rows_(&rows),
        window_(&window),
        key_(algebra::fill_slots(window.order.front().expr, rows.columns)) {
    read_entrants();
    read_ends();
    std::erase_if(entrants_, [](const Entrant& each) { return is_null(each.best); });  // No solution has it.
    std::ranges::stable_sort(entrants_, [&](const Entrant& a, const Entrant& b) {
      return a.partition != b.partition ? a.partition < b.partition : beats(a.worst, b.worst);
    });
  }

  Symbolic ranks(Ties& ties, const algebra::Construct& construct) {
    const std::vector<std::size_t> wanted = find_rivals(construct);
    compare_rivals(wanted);
    if (window_->function.name == "row_number") add_priorities(ties);
    Aggregation& counts = groups_->add_aggregation(construct);
    counts.measures[0] = {Measure::Kind::Count};
    types::Batch found(std::vector(3, Type{TypeKind::Integer}));
    for (const std::size_t i : wanted) {
      const std::size_t first = counts.lineages.size();
      std::int64_t settled = entrants_[i].settled_ahead;
      for (const std::size_t other : entrants_[i].maybe_ahead) {
        const Literal ahead = is_ahead(other, i);
        settled += ahead == repair::kTrue ? 1 : 0;
        if (!repair::is_constant(ahead)) counts.lineages.push_back(ahead);
      }
      const std::int64_t number = first == counts.lineages.size() ? 0 : groups_->reserve(1) + 1;
      if (number != 0) groups_->define(number, {&counts, found.size, first, counts.lineages.size()});
      found.columns[0].push_word(entrants_[i].id);
      found.columns[1].push_word(settled);
      found.columns[2].push_word(number);
      ++found.size;
    }
    counts.settled.emplace(0, found.columns[1]);
    Select select;
    const Range row = select.add(formulas_->engine().upload(found));
    const Expr count = Varying{row[1], row[2], 0, Varying::Kind::Additive, {TypeKind::Integer}}.expr();
    return Symbolic::of(std::move(select), {row[0], call(Op::Add, {count, integer(1)})}, {});
  }

 private:
  [[nodiscard]] bool is_descending() const { return window_->order.front().direction.descending; }
  [[nodiscard]] bool beats(const Value& a, const Value& b) const {
    return is_descending() ? precedes(b, a) : precedes(a, b);
  }

  void read_entrants() {
    std::vector<algebra::SortKey> partition;
    for (const Expr& key : window_->partition) partition.push_back({key});
    const Exprs numbers{algebra::slot(rows_->columns.size() - 1), algebra::class_number(partition),
                        algebra::class_number({window_->order.begin() + 1, window_->order.end()})};
    const Fetched found =
        formulas_->fetch(rows_->projected(filled(numbers, rows_->columns)).stored, first_columns(1));
    for (std::size_t i = 0; i < found.size(); ++i)
      entrants_.push_back({found.rows.columns[0].words()[i], found.rows.columns[1].words()[i],
                           found.rows.columns[2].words()[i], found.lineages[i]});
  }

  // Rows are numbered from 1.
  void read_ends() {
    const Fetched found = formulas_->fetch(
        with_extreme_cases(*groups_, rows_->projected({rows_->columns.back(), key_}), false));
    for (std::size_t i = 0; i < found.size(); ++i) {
      Entrant& own = entrants_[static_cast<std::size_t>(found.rows.columns[0].words()[i] - 1)];
      const Value value = found.rows.columns[1].value(i);
      if (is_null(value)) continue;
      if (is_null(own.best) || beats(value, own.best)) own.best = value;
      if (is_null(own.worst) || beats(own.worst, value)) own.worst = value;
    }
  }

  // Returns the entrants whose rank may be wanted.
  std::vector<std::size_t> find_rivals(const algebra::Construct& construct) {
    const std::int64_t cap = window_->function.last_wanted.value_or(std::ssize(entrants_));
    std::vector<std::size_t> wanted;
    std::size_t first = 0;
    std::size_t pairs = 0;
    for (std::size_t i = 0; i < entrants_.size(); ++i) {
      formulas_->space().budget().check();
      Entrant& own = entrants_[i];
      if (own.partition != entrants_[first].partition) first = i;
      for (std::size_t j = first;
           j < entrants_.size() && entrants_[j].partition == own.partition && own.settled_ahead < cap; ++j) {
        const Entrant& other = entrants_[j];
        if (other.present == repair::kTrue && beats(other.worst, own.best)) {
          ++own.settled_ahead;
        } else if (j != i && !beats(own.worst, other.best)) {
          own.maybe_ahead.push_back(j);
        }
      }
      if (own.settled_ahead >= cap) continue;
      wanted.push_back(i);
      check_cases(pairs += own.maybe_ahead.size(), construct);
    }
    return wanted;
  }

  void compare_rivals(std::span<const std::size_t> wanted) {
    types::Batch pairs(std::vector(2, Type{TypeKind::Integer}));
    const auto add = [&](const Entrant& a, const Entrant& b) {
      if (!beats_.try_emplace({a.id, b.id}, repair::kFalse).second) return;
      pairs.columns[0].push_word(a.id);
      pairs.columns[1].push_word(b.id);
      ++pairs.size;
    };
    for (const std::size_t i : wanted) {
      for (const std::size_t j : entrants_[i].maybe_ahead) {
        if (beats(entrants_[j].worst, entrants_[i].best)) continue;
        add(entrants_[j], entrants_[i]);
        add(entrants_[i], entrants_[j]);
      }
    }
    const Symbolic keys = rows_->projected({rows_->columns.back(), key_});
    Select select;
    const Range pair = select.add(formulas_->engine().upload(pairs));
    const Exprs left = keys.columns_in(select.add(keys.stored.rows));
    const Exprs right = keys.columns_in(select.add(keys.stored.rows));
    select.where = {call(Op::Equal, {pair[0], left[0]}), call(Op::Equal, {pair[1], right[0]})};
    const Expr wins = call(is_descending() ? Op::Greater : Op::Less, {left[1], right[1]});
    const Fetched found = formulas_->fetch(formulas_->merge(
        keep_where_last(*groups_, Symbolic::of(std::move(select), {pair[0], pair[1], wins}, {})).stored));
    for (std::size_t i = 0; i < found.size(); ++i)
      beats_[{found.rows.columns[0].words()[i], found.rows.columns[1].words()[i]}] = found.lineages[i];
  }

  // Each entrant that can tie asks for a place, and those that ask for the same keep their order. So any
  // order can come out.
  void add_priorities(Ties& ties) {
    std::map<std::pair<std::int64_t, std::int64_t>, std::vector<Entrant*>> classes;
    for (Entrant& each : entrants_) {
      const auto compared = beats_.lower_bound({each.id, 0});
      if (compared != beats_.end() && compared->first.first == each.id)
        classes[{each.partition, each.later_keys}].push_back(&each);
    }
    std::size_t bits = 0;
    for (const auto& [keys, members] : classes) bits += members.size() * std::bit_width(members.size() - 1);
    std::vector<std::vector<Literal>> choices = ties.add_choices(std::vector<std::size_t>(bits, 2));
    for (const auto& [keys, members] : classes) {
      for (Entrant* each : members) {
        for (; each->priority.size() < std::bit_width(members.size() - 1); choices.pop_back())
          each->priority.push_back(choices.back().front());
      }
    }
  }

  Literal wins_tie(std::size_t a, std::size_t b) {
    const Entrant& first = entrants_[a];
    const Entrant& second = entrants_[b];
    if (first.later_keys != second.later_keys)
      return first.later_keys < second.later_keys ? repair::kTrue : repair::kFalse;
    repair::Circuit& circuit = formulas_->circuit();
    Literal wins = a < b && !first.priority.empty() ? repair::kTrue : repair::kFalse;
    for (std::size_t bit = 0; bit < first.priority.size(); ++bit) {
      const Literal own = first.priority[bit];
      const Literal other = second.priority[bit];
      wins = circuit.either(circuit.both(-own, other), circuit.both(wins, circuit.either(-own, other)));
    }
    return wins;
  }

  // Wherever the second is present.
  Literal is_ahead(std::size_t a, std::size_t b) {
    const Entrant& first = entrants_[a];
    const Entrant& second = entrants_[b];
    if (beats(first.worst, second.best)) return first.present;
    repair::Circuit& circuit = formulas_->circuit();
    const Literal loses = beats_.at({second.id, first.id});
    const Literal tie = wins_tie(a, b);
    if (tie == repair::kTrue) return circuit.both(first.present, -loses);
    return circuit.both(first.present,
                        circuit.either(beats_.at({first.id, second.id}), circuit.both(-loses, tie)));
  }

  Groups* groups_;
  Formulas* formulas_;
  const Symbolic* rows_;
  const algebra::Call* window_;
  Expr key_;  // Over the stored rows.
  std::vector<Entrant> entrants_;
  std::map<std::pair<std::int64_t, std::int64_t>, Literal> beats_;  // By the numbers of the rows.
};

}  // namespace

bool ranks_by_long_sums(Groups& groups, const Symbolic& rows, const algebra::Call& window) {
  if ((window.function.name != "rank" && window.function.name != "row_number") || window.order.empty())
    return false;
  const Exprs keys = filled(window.keys(), rows.columns);
  const Expr& key = keys[window.partition.size()];
  if (!varies(key) || !is_arithmetic(key) || std::ranges::count_if(keys, varies) > 1) return false;
  const auto has_long_group = [&](const Expr& node) {
    return std::ranges::any_of(
        numbers_in(groups.formulas(), rows, Varying::in(node).group), [&](std::int64_t number) {
          return groups.at(number).end - groups.at(number).first > base::threshold(16, 1);
        });
  };
  if (std::ranges::none_of(varying_in({&key, 1}), has_long_group)) return false;
  // Only null is not at least itself.
  const Symbolic tested = resolve(groups, rows.projected({call(Op::GreaterEqual, {key, key})}), {0});
  return groups.formulas().engine().count(
             groups.formulas().possible(tested.where(call(Op::IsNull, {tested.columns[0]})).stored).rows) ==
         0;
}

Symbolic compared_ranks(Groups& groups, Ties& ties, const Symbolic& rows, const algebra::Call& window,
                        const algebra::Construct& construct) {
  return RankComparer(groups, rows, window).ranks(ties, construct);
}

}  // namespace credence::lineage
