#include "ground/memory/matcher.h"

#include "ground/memory/tables.h"
#include "types/value_text.h"

namespace credence::ground::memory {
namespace {

Type type_of_term(const catalog::Implication& implication, const catalog::Term& term) {
  const auto* variable = std::get_if<catalog::VariableId>(&term);
  return variable != nullptr ? implication.variables[*variable].type : types::type_of(std::get<Value>(term));
}

bool is_null_test(const catalog::Test& test) {
  return test.comparison == catalog::Comparison::IsNull || test.comparison == catalog::Comparison::IsNotNull;
}

bool is_simple(const catalog::Implication& implication, const catalog::Conjunction& conjunction) {
  return conjunction.atoms.size() <= 2 &&
         std::ranges::all_of(conjunction.tests, [&](const catalog::Test& test) {
           if (is_null_test(test)) return true;
           const Type left = type_of_term(implication, test.left);
           const Type right = type_of_term(implication, test.right);
           // An equality between two variables may be a join, which the engine would see and a matcher would
           // not.
           const bool may_join = !conjunction.atoms.empty() &&
                                 test.comparison == catalog::Comparison::Equal &&
                                 test.left.index() == test.right.index();
           return left.kind == right.kind && left.scale == right.scale && !may_join;
         });
}

}  // namespace

bool can_ground(const catalog::Implication& implication) {
  const auto simple = [&](const catalog::Conjunction& conjunction) {
    return is_simple(implication, conjunction);
  };
  return !implication.has_sql() && simple(implication.antecedent) &&
         std::ranges::all_of(implication.disjuncts, simple);
}

std::size_t Bindings::place(const catalog::Term& term, const Type& type) {
  if (const auto* variable = std::get_if<catalog::VariableId>(&term)) return *variable;
  constants_.emplace_back(type).push(std::get<Value>(term));
  cells_.push_back({&constants_.back(), 0});
  return cells_.size() - 1;
}

Matcher::Matcher(const catalog::Implication& implication, const catalog::Conjunction& conjunction,
                 Tables& tables, Bindings& bindings, std::vector<bool>& known)
    : bindings_(&bindings) {
  const std::vector<catalog::VariableId> used = catalog::variables_in(implication);
  for (const catalog::Atom& atom : conjunction.atoms) {
    const std::vector<bool> before = known;
    Step& step = steps_.emplace_back(Step{.table = &tables.at(atom.table)});
    for (std::size_t column = 0; column < atom.terms.size(); ++column) {
      const std::size_t place = bindings.place(atom.terms[column], step.table->base()[column]->type());
      if (place >= before.size() || before[place]) {
        step.key_columns.push_back(column);
        step.key_places.push_back(place);
        continue;
      }
      const bool relevant = implication.variables[place].relevant;
      if (relevant || std::ranges::count(used, place) > 1)
        step.uses.push_back({column, place, !known[place], relevant});
      known[place] = true;
    }
  }
  for (const catalog::Test& test : conjunction.tests) {
    const Type type = type_of_term(implication, test.left);
    checks_.push_back({test.comparison, bindings.place(test.left, type), bindings.place(test.right, type)});
  }
}

void Matcher::add_inequality(const Check& check, bool holds) {
  using enum catalog::Comparison;
  const bool is_below = check.comparison == Less || check.comparison == LessEqual;
  if (!is_below && check.comparison != Greater && check.comparison != GreaterEqual) return;
  Step& step = steps_.back();
  const auto left = std::ranges::find(step.uses, check.left, &Use::place);
  const auto right = std::ranges::find(step.uses, check.right, &Use::place);
  const bool on_left = left != step.uses.end();
  if (on_left == (right != step.uses.end())) return;
  const bool is_strict = check.comparison == Less || check.comparison == Greater;
  step.inequalities.push_back({on_left ? left->column : right->column, (is_below == on_left) == holds,
                               is_strict == holds, on_left ? check.right : check.left});
}

void Matcher::sort_by_inequalities(std::span<const Matcher> excuses) {
  if (steps_.size() != 2) return;
  for (const Check& check : checks_) add_inequality(check, true);
  for (const Matcher& excuse : excuses) {
    if (excuse.checks_.size() == 1) add_inequality(excuse.checks_.front(), false);
  }
}

void Matcher::refresh() {
  for (Step& step : steps_) {
    step.end = step.table->size();
    if (!step.key_columns.empty()) choose_index(step);
    if (step.inequalities.empty() || (step.index != nullptr && step.index->all_short())) {
      step.sorted.reset();
    } else if (!step.sorted || step.sorted->size() != step.end) {
      step.sorted = std::make_unique<SortedIndex>(
          *step.table, step.index, std::array{step.inequalities.front(), step.inequalities.back()});
    }
  }
  if (may_reorder_ && steps_.front().table == steps_.back().table && steps_.front().key_columns.empty())
    steps_.front().order = steps_.back().sorted.get();
}

void Matcher::choose_index(Step& step) {
  const std::vector<std::size_t> key = step.table->best_key(step.key_columns);
  step.index = &step.table->index(key);
  step.looked_up.clear();
  step.compared.clear();
  for (std::size_t i = 0; i < step.key_columns.size(); ++i) {
    if (std::ranges::find(key, step.key_columns[i]) != key.end()) {
      step.looked_up.push_back(step.key_places[i]);
    } else {
      step.compared.push_back({step.key_columns[i], step.key_places[i]});
    }
  }
}

Row Matcher::next_in_order(Step& step) {
  constexpr std::size_t kAhead = 8;
  const std::size_t place = step.cursor.first++;
  if (place + kAhead < step.end) {
    for (const Use& use : step.uses)
      step.table->at(step.order->row_at(place + kAhead), use.column).prefetch();
  }
  return place < step.end ? step.order->row_at(place) : kNoRow;
}

Row Matcher::first_row(Step& step) {
  if (step.order != nullptr) {
    step.cursor = {};
    return next_in_order(step);
  }
  Row row = last_with_key(step);
  if (!step.sorted) return row;
  while (row != kNoRow && row >= step.end) row = step.index->previous(row);
  if (row == kNoRow) return row;
  step.cursor = step.sorted->search(
      row, {(*bindings_)[step.inequalities.front().place], (*bindings_)[step.inequalities.back().place]});
  return next_row(step);
}

Row Matcher::last_with_key(const Step& step) {
  if (step.index == nullptr) return step.end == 0 ? kNoRow : 0;
  if (step.looked_up.size() == 1) return step.index->find({&(*bindings_)[step.looked_up[0]], 1});
  scratch_.clear();
  for (const std::size_t place : step.looked_up) scratch_.push_back((*bindings_)[place]);
  return step.index->find(scratch_);
}

std::span<const Cell> Matcher::least_row(std::size_t atom) {
  const Step& step = steps_[atom];
  scratch_.assign(step.table->width(), Cell());
  for (std::size_t i = 0; i < step.key_columns.size(); ++i)
    scratch_[step.key_columns[i]] = (*bindings_)[step.key_places[i]];
  return scratch_;
}

bool Matcher::tests_hold() const {
  using enum catalog::Comparison;
  return std::ranges::all_of(checks_, [&](const Check& check) {
    const Cell left = (*bindings_)[check.left];
    const Cell right = (*bindings_)[check.right];
    const std::weak_ordering order = types::compare(left, right);
    if (check.comparison == Equal || check.comparison == IsNull) return order == 0;
    if (check.comparison == NotEqual || check.comparison == IsNotNull) return order != 0;
    if (left.is_null() || right.is_null()) return false;
    if (order == 0) return check.comparison == LessEqual || check.comparison == GreaterEqual;
    return (order < 0) == (check.comparison == Less || check.comparison == LessEqual);
  });
}

Matchers::Matchers(const Rule& rule, Tables& tables, const Limits& given)
    : limits(given), bindings(*rule.implication) {
  const catalog::Implication& implication = *rule.implication;
  std::vector<bool> known(implication.variables.size());
  antecedent = std::make_unique<Matcher>(implication, implication.antecedent, tables, bindings, known);
  for (const catalog::Conjunction* each : rule.excuses)
    excuses.emplace_back(implication, *each, tables, bindings, known);
  for (const catalog::Conjunction* each : rule.witnesses)
    disjuncts.emplace_back(implication, *each, tables, bindings, known);
  if (limits.sorts_inequalities) antecedent->sort_by_inequalities(excuses);
}

}  // namespace credence::ground::memory
