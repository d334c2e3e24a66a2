#include "lineage/ties.h"

#include <algorithm>
#include <bit>

#include "lineage/cases.h"

namespace credence::lineage {

using algebra::call;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Select;

struct Ties::Tie {
  std::size_t first = 0;
  std::vector<std::size_t> ends;  // Of the runs of equal rows, counted from the first row.
  std::size_t places = 1;         // That are wanted, and can be filled.
  Draws* draws = nullptr;         // Null if there is nothing to choose.
};

namespace {

constexpr std::size_t kGatesForPlace = 10;

// Where a search from `first` for a row that is still waiting must have found one, after so many draws.
std::size_t end_of_search(Formulas& formulas, std::span<const Literal> present, std::size_t first,
                          std::size_t end, std::size_t draws) {
  for (std::size_t start = first, row = first; row + 1 < end; ++row) {
    // Some row of each such run is in every solution. It is asked ever more rarely, since the question grows.
    const auto run = present.subspan(start, row + 1 - start);
    if (present[row] != repair::kTrue &&
        (!std::has_single_bit(run.size()) || formulas.may_hold(-formulas.circuit().any_of(run))))
      continue;
    if (draws-- == 0) return row + 1;
    start = row + 1;
  }
  return end;
}

// Returns for each row the literal "this draw takes it". `naming` is empty if there is nothing to choose.
std::vector<Literal> draw(Formulas& formulas, std::span<const Literal> present,
                          std::span<const Literal> waiting, std::span<const std::size_t> ends,
                          std::span<const Literal> naming, std::size_t earlier) {
  repair::Circuit& circuit = formulas.circuit();
  std::vector<Literal> taken(waiting.size(), repair::kFalse);
  const auto take_first = [&](std::size_t first, std::size_t end, Literal when) {
    NoneSoFar none(circuit);
    const std::size_t found_by = end_of_search(formulas, present, first, end, earlier);
    for (std::size_t row = first; row < found_by; ++row) {
      taken[row] = circuit.either(taken[row], circuit.all_of(std::array{when, none.literal(), waiting[row]}));
      none.add(waiting[row]);
    }
    return found_by < end ? repair::kFalse : circuit.both(when, none.literal());
  };
  std::vector<Literal> misses;
  for (std::size_t value = 0; value < naming.size(); ++value)
    misses.push_back(take_first(value == 0 ? 0 : ends[value - 1], ends[value], naming[value]));
  const Literal missed = naming.empty() ? repair::kTrue : circuit.any_of(misses);
  if (missed != repair::kFalse) take_first(0, waiting.size(), missed);
  return taken;
}

// A large choice is made digit by digit, so that the solutions of each component can be listed.
std::vector<Literal> new_choice(repair::Space& space, Literal offset, repair::Circuit& circuit,
                                std::size_t size) {
  constexpr std::size_t kBase = 32;
  std::vector<Literal> digit = space.add_choice(static_cast<repair::Index>(std::min(size, kBase)));
  for (Literal& each : digit) each += repair::is_constant(each) ? 0 : offset;
  if (size <= kBase) return digit;
  const std::vector<Literal> higher = new_choice(space, offset, circuit, (size + kBase - 1) / kBase);
  std::vector<Literal> values(size, repair::kFalse);
  for (std::size_t code = 0; code < higher.size() * kBase; ++code)
    values[code % size] =
        circuit.either(values[code % size], circuit.both(higher[code / kBase], digit[code % kBase]));
  return values;
}

bool can_meet(Formulas& formulas, std::span<const Literal> lineages) {
  if (std::ranges::count(lineages, repair::kTrue) > 1) return true;
  NoneSoFar none(formulas.circuit());
  return std::ranges::any_of(lineages, [&](Literal each) {
    const Literal with_earlier = formulas.circuit().both(each, -none.literal());
    none.add(each);
    return formulas.may_hold(with_earlier);
  });
}

// The rows that are not alone in their class.
Traced tied_among(const Traced& rows) {
  const std::size_t number = rows.width() - 1;
  Select shared{.having = {call(Op::Greater, {call(Op::CountRows), integer(1)})}};
  shared.outputs = shared.group_by.emplace(shared.add(rows.rows).slice(number, 1));
  Select tied;
  tied.outputs = tied.add(rows.rows).columns();
  const Range classes(algebra::relation(std::move(shared)));
  tied.attach(algebra::Join::Semi, classes, {call(Op::Equal, {classes[0], tied.outputs[number]})});
  return {algebra::relation(std::move(tied)), rows.literals};
}

}  // namespace

std::vector<Ties::Tie> Ties::ties_in(const Fetched& rows, const Ordering& ordering) {
  const std::vector<std::size_t> values = first_columns(rows.rows.columns.size() - 2);
  std::vector<Tie> ties;
  for (std::size_t first = 0, end = 0; first < rows.size(); first = end) {
    end = rows.run_end(first, rows.size(), std::array{values.size() + 1});
    Tie& tie = ties.emplace_back(Tie{first});
    for (std::size_t row = first; row < end; tie.ends.push_back(row - first))
      row = rows.run_end(row, end, values);
    if (!can_meet(*formulas_, std::span(rows.lineages).subspan(first, end - first))) continue;
    tie.places = std::min(end - first, ordering.most_places);
    if (tie.ends.size() == 1) continue;
    check_case_rows(tie.places * (end - first) * kGatesForPlace, ordering.construct);
    std::string name = ordering.name + " " + std::to_string(tie.ends.size());
    for (const std::size_t key : ordering.keys)
      name += " " + to_constant(rows.rows.columns[key].value(first));
    tie.draws = &draws_[name];
  }
  return ties;
}

std::vector<std::vector<Literal>> Ties::add_choices(std::span<const std::size_t> sizes) {
  repair::Space& space = formulas_->space();
  repair::Space own(space.budget(), space.shortcuts());
  const auto offset = static_cast<Literal>(space.variables());
  std::vector<std::vector<Literal>> choices;
  choices.reserve(sizes.size());
  for (const std::size_t size : sizes) choices.push_back(new_choice(own, offset, formulas_->circuit(), size));
  space.attach(std::move(own).freeze());
  has_choices_ = has_choices_ || !sizes.empty();
  return choices;
}

void Ties::add_draws(std::span<const Tie> ties) {
  std::vector<std::size_t> sizes;
  std::vector<Draws*> owners;
  for (const Tie& tie : ties) {
    // The last row needs no draw.
    for (std::size_t made = tie.draws == nullptr ? tie.places : tie.draws->size();
         made < std::min(tie.places, tie.ends.back() - 1); ++made) {
      sizes.push_back(tie.ends.size());
      owners.push_back(tie.draws);
    }
  }
  std::vector<std::vector<Literal>> choices = add_choices(sizes);
  for (std::size_t i = 0; i < choices.size(); ++i) owners[i]->push_back(std::move(choices[i]));
}

Traced Ties::with_places(const Traced& rows, const Ordering& ordering) {
  const Traced all = formulas_->kept(rows);
  const std::size_t id = all.width() - 2;
  std::vector<std::size_t> order = first_columns(id + 1);
  order.insert(order.begin(), id + 1);
  const Fetched tied = formulas_->fetch(tied_among(all), order);
  const std::vector<Tie> ties = ties_in(tied, ordering);
  add_draws(ties);

  types::Batch places(std::vector(2, Type{TypeKind::Integer}));
  std::vector<Literal> lineages;
  const auto put = [&](std::size_t row, std::size_t place, Literal when) {
    places.columns[0].push_word(tied.rows.columns[id].words()[row]);
    places.columns[1].push_word(static_cast<std::int64_t>(place));
    lineages.push_back(when);
  };
  for (const Tie& tie : ties) {
    const auto own = std::span(tied.lineages).subspan(tie.first, tie.ends.back());
    if (tie.draws == nullptr && std::ranges::count(own, repair::kTrue) == std::ssize(own)) {
      for (std::size_t i = 0; i < own.size(); ++i) put(tie.first + i, i, repair::kTrue);
      continue;
    }
    check_case_rows(tie.places * own.size() * kGatesForPlace, ordering.construct);
    std::vector<Literal> waiting(own.begin(), own.end());
    for (std::size_t place = 0; place < tie.places; ++place) {
      formulas_->space().budget().check();
      const bool is_drawn = tie.draws != nullptr && place + 1 < own.size();
      const std::vector<Literal> taken =
          draw(*formulas_, own, waiting, tie.ends,
               is_drawn ? (*tie.draws)[place] : std::span<const Literal>(), place);
      for (std::size_t i = 0; i < own.size(); ++i) {
        if (place == 0 || taken[i] != repair::kFalse) put(tie.first + i, place, taken[i]);
        waiting[i] = formulas_->circuit().both(waiting[i], -taken[i]);
      }
    }
  }

  Select placed;
  const Range row = placed.add(all.rows);
  placed.outputs = algebra::concat(algebra::concat(row.columns(all.width()), algebra::Exprs{integer(0)}),
                                   all.literals_in(row));
  if (lineages.empty()) return {algebra::relation(std::move(placed)), all.literals};
  const Range place(formulas_->upload(std::move(places), lineages).rows);
  placed.attach(algebra::Join::Left, place, {call(Op::Equal, {place[0], row[id]})});
  placed.outputs[all.width()] = call(Op::Coalesce, {place[1], integer(0)});
  placed.outputs.push_back(call(Op::Coalesce, {place[2], integer(repair::kTrue)}));
  placed.where = {call(Op::NotEqual, {placed.outputs.back(), integer(repair::kFalse)})};
  return {algebra::relation(std::move(placed)), all.literals + 1};
}

}  // namespace credence::lineage
