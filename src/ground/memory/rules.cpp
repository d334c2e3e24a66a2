// Open matches and their demands, as in ground/sql/rules.cpp.
//
// Under `surviving-keys` a demand also counts as met by a stored row that only its rivals threaten, if they
// would meet the demand too. The argument is that of repair/preprocess/survivors.cpp: a candidate without any
// of those rows gets a smaller change by restoring that one.

#include <algorithm>
#include <optional>
#include <utility>

#include "ground/memory/grounders.h"
#include "ground/memory/matcher.h"

namespace credence::ground::memory {
namespace {

types::SharedColumns no_rows_of(const catalog::Implication& implication,
                                std::span<const catalog::VariableId> variables) {
  types::Batch empty;
  for (const catalog::VariableId variable : variables)
    empty.columns.emplace_back(implication.variables[variable].type);
  return types::share(std::move(empty));
}

class RuleGrounder final : public Grounder {
 public:
  RuleGrounder(Tables& tables, const Rule& rule, const Limits& limits)
      : matchers_(rule, tables, limits),
        rule_(&rule),
        frontier_(rule.frontier),
        demands_(no_rows_of(*rule.implication, frontier_), false) {}

  [[nodiscard]] std::size_t progress() const override {
    return (rule_->holds_at_first ? 0 : 1) + matchers_.antecedent->table(0).insertable() +
           progress_beyond_first();
  }

  void touch() override {
    const std::optional<std::size_t> filled = column_that_must_be_filled(*rule_->implication);
    if (filled && !matchers_.antecedent->table(0).has_nulls(*filled)) return;
    for (Matcher& disjunct : matchers_.disjuncts) disjunct.refresh();
    std::ranges::replace(states_, State::Met, State::Unknown);
    const Matcher& antecedent = *matchers_.antecedent;
    if (!others_seen_) look_up_references();
    // If all that changed is that spare rows of the first atom may be present, the other matches stand.
    const std::size_t others = progress_beyond_first();
    const bool only_spare = std::exchange(others_seen_, others) == others && antecedent.scans_in_order();
    open_.resize(only_spare ? stored_matches_ : 0);
    stored_matches_ = open_.size();
    const auto admits = [&](const Table& table, Row row, std::size_t atom) {
      return table.may_be_present(row) &&
             (atom > 0 || !((only_spare && table.is_stored(row)) || refers_to_sure_row(row)));
    };
    matchers_.each_unexcused(admits, [&] {
      if (is_plainly_met()) return;
      const Row demand = current_demand();
      if (states_[demand] == State::Met) return;
      open_.push_back(demand);
      matchers_.check_size(open_.size() / (1 + antecedent.atoms()));
      for (std::size_t i = 0; i < antecedent.atoms(); ++i) {
        antecedent.table(i).threaten(antecedent.row(i));
        open_.push_back(antecedent.row(i));
      }
      if (antecedent.table(0).is_stored(antecedent.row(0))) stored_matches_ = open_.size();
    });
  }

  void emit(repair::Problem& problem) override {
    const Matcher& antecedent = *matchers_.antecedent;
    const std::size_t stride = 1 + antecedent.atoms();
    const auto matches = repair::Lists<std::size_t>::gather(demands_.size(), [&](auto add) {
      for (std::size_t at = 0; at < open_.size(); at += stride) add(open_[at], at + 1);
    });
    for (Row demand = 0; demand < demands_.size(); ++demand) {
      if (matches[demand].empty()) continue;
      for (const std::size_t at : matches[demand])
        add_list(antecedent, [&](std::size_t i) { return open_[at + i]; }, problem);
      const repair::Index bodies_end = problem.lists.size();
      for (std::size_t i = 0; i < frontier_.size(); ++i)
        matchers_.bindings[frontier_[i]] = demands_.at(demand, i);
      for (Matcher& disjunct : matchers_.disjuncts) {
        disjunct.each(kMayBePresent, [&] {
          add_list(disjunct, [&](std::size_t i) { return disjunct.row(i); }, problem);
          return true;
        });
      }
      problem.close(repair::GroundConstraint::Kind::Rule, problem.lists.size() - bodies_end);
    }
  }

 private:
  enum class State : std::uint8_t { Unknown, Met, Open };

  [[nodiscard]] std::size_t progress_beyond_first() const {
    std::size_t sum = 0;
    for (std::size_t i = 1; i < matchers_.antecedent->atoms(); ++i)
      sum += matchers_.antecedent->table(i).insertable();
    for (const Matcher& disjunct : matchers_.disjuncts) {
      for (std::size_t i = 0; i < disjunct.atoms(); ++i)
        sum += rule_->accepts_rivals ? disjunct.table(i).threatened() : disjunct.table(i).deletable();
    }
    return sum;
  }

  [[nodiscard]] bool is_sure(const Table& table, Row row) const {
    return rule_->accepts_rivals ? table.is_stored(row) && !table.is_threatened(row)
                                 : table.is_surely_present(row);
  }

  // For a foreign key, all at once. That is several times faster, and most rows then need no match.
  void look_up_references() {
    if (!rule_->reference || rule_->reference->columns.empty()) return;
    const auto& [target, columns, adds_stubs] = *rule_->reference;
    const std::vector<catalog::Term>& terms = rule_->implication->antecedent.atoms.front().terms;
    std::vector<const types::Cells*> keys;
    for (const std::size_t column : columns) {
      const auto found = std::ranges::find(terms, target->terms[column]);
      if (found == terms.end() || !std::holds_alternative<catalog::VariableId>(*found)) return;
      keys.push_back(
          matchers_.antecedent->table(0).base()[static_cast<std::size_t>(found - terms.begin())].get());
    }
    Table& table = matchers_.disjuncts.front().table(0);
    const std::vector<std::size_t> key(columns.begin(), columns.end());
    if (table.best_key(key) != key) return;
    referred_ = table.index(key).find_all(keys);
  }

  [[nodiscard]] bool refers_to_sure_row(Row row) const {
    return row < referred_.size() && referred_[row] != kNoRow &&
           is_sure(matchers_.disjuncts.front().table(0), referred_[row]);
  }

  // Looks at no more than `patience` rows for a witness that is sure to be present.
  bool find_sure_witness(std::size_t patience) {
    return std::ranges::any_of(matchers_.disjuncts, [&](Matcher& disjunct) {
      return !disjunct.each(
          [&](const Table& table, Row row, std::size_t /*atom*/) { return is_sure(table, row); },
          [] { return false; }, 0, &patience);
    });
  }

  // Most matches have a witness at hand, and are not worth remembering.
  bool is_plainly_met() { return find_sure_witness(4); }

  // Each demand is searched in full once in a pass, however many matches share it.
  Row current_demand() {
    values_.clear();
    for (const catalog::VariableId variable : frontier_) values_.push_back(matchers_.bindings[variable]);
    const Row demand = demands_.insert(values_);
    states_.resize(demands_.size());
    if (states_[demand] != State::Unknown) return demand;
    states_[demand] = find_sure_witness(~std::size_t{0}) ? State::Met : State::Open;
    for (Matcher& disjunct : matchers_.disjuncts) {
      if (states_[demand] == State::Met) break;
      if (rule_->makes_stubs_late) disjunct.table(0).insert(disjunct.least_row(0));
      disjunct.each(kAnyRow, [&] {
        for (std::size_t i = 0; i < disjunct.atoms(); ++i) {
          if (!disjunct.table(i).is_stored(disjunct.row(i))) disjunct.table(i).touch(disjunct.row(i));
        }
        return true;
      });
    }
    return demand;
  }

  template <class RowOf>
  void add_list(const Matcher& matcher, RowOf row_of, repair::Problem& problem) {
    numbers_.clear();
    for (std::size_t i = 0; i < matcher.atoms(); ++i) {
      const Table& table = matcher.table(i);
      if (!table.is_touched(row_of(i))) continue;
      if (table.is_copy(row_of(i)))
        return;  // The same match with the first of the equal rows makes this list.
      if (std::ranges::find(numbers_, table.number(row_of(i))) == numbers_.end())
        numbers_.push_back(table.number(row_of(i)));
    }
    problem.lists.add(numbers_);
  }

  Matchers matchers_;
  const Rule* rule_;
  // For each row of the first atom's base: the last row that it refers to. Empty if they were not looked up.
  base::LargeVector<Row> referred_;
  std::span<const catalog::VariableId> frontier_;
  Table demands_;
  std::vector<State> states_;
  std::vector<Row> open_;           // For each open match: its demand, then its rows.
  std::size_t stored_matches_ = 0;  // How much of it has a stored first row. Those come first.
  std::optional<std::size_t> others_seen_;
  std::vector<Cell> values_;
  std::vector<repair::Row> numbers_;
};

}  // namespace

std::unique_ptr<Grounder> rule_grounder(Tables& tables, const Rule& rule, const Limits& limits) {
  return std::make_unique<RuleGrounder>(tables, rule, limits);
}

}  // namespace credence::ground::memory
