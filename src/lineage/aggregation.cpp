#include "lineage/aggregation.h"

#include <algorithm>
#include <utility>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "lineage/splitting.h"

namespace credence::lineage {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::integer;
using algebra::Op;
using algebra::Range;
using algebra::Relation;
using algebra::Select;

namespace {

Measure measure_of(const Expr& expr) {
  using enum Measure::Kind;
  static const std::map<std::string, Measure::Kind> kinds{
      {"count", Count}, {"sum", Sum}, {"min", Min}, {"max", Max}, {"bool_and", Min}, {"bool_or", Max}};
  const auto& function = std::get<algebra::Function>(expr->payload);
  const Measure::Kind kind = kinds.contains(function.name) ? kinds.at(function.name) : Other;
  return {kind, function.distinct && (kind == Count || kind == Sum), expr};
}

Varying::Kind variation_of(const Measure& measure) {
  if (measure.kind == Measure::Kind::Other) return Varying::Kind::Other;
  return measure.kind == Measure::Kind::Count || measure.kind == Measure::Kind::Sum ? Varying::Kind::Additive
                                                                                    : Varying::Kind::Extreme;
}

// What a row contributes, over slots. Null if nothing need be known of the row.
Expr argument_of(const Measure& measure) {
  if (measure.kind == Measure::Kind::Other) return nullptr;
  const algebra::Call parts(measure.call);
  Expr value = parts.arguments.front();
  if (measure.kind == Measure::Kind::Count && !measure.is_distinct) {
    if (!parts.filter && algebra::alike(value, integer(1))) return nullptr;
    value = call(Op::Case, {call(Op::IsNotNull, {value}), algebra::constant(true)});
  }
  return parts.filter ? call(Op::Case, {parts.filter, value}) : value;
}

// The rows from which groups are made, and what to read of them, over slots.
struct GroupInput {
  Traced rows;
  Exprs keys;
  Exprs settled;    // For each measure, an aggregate that gives its value on the settled rows.
  Exprs arguments;  // For each measure, as `argument_of` has it.
  Expr copies;      // For how many rows a disputed one stands. Null if it is always one.
};

Expr settled_in_slots(const Traced& rows) {
  Exprs each;
  for (std::size_t i = 0; i < rows.literals; ++i)
    each.push_back(call(Op::Equal, {algebra::slot(rows.width() + i), integer(repair::kTrue)}));
  return algebra::all_of(std::move(each));
}

GroupInput input_for(const Traced& input, const GroupBy& by) {
  GroupInput read{input, by.keys};
  for (const Expr& each : by.calls) {
    read.settled.push_back(only_where(each, settled_in_slots(input)));
    read.arguments.push_back(argument_of(measure_of(each)));
  }
  return read;
}

// Storing the input costs more than computing it, and a second pass over a join of files repeats the join.
// Only the disputed rows of a single scan are cheap to ask for again. A distinct aggregate, and one that has
// no partial results, need the settled rows themselves.
bool is_worth_condensing(const Traced& input, const GroupBy& by) {
  const auto needs_rows = [](const Expr& each) {
    const Measure measure = measure_of(each);
    return measure.is_distinct || measure.kind == Measure::Kind::Other;
  };
  return std::holds_alternative<Select>(input.rows->form) && input.is_repeatable() &&
         (input.literals > 1 || algebra::scans_in(input.rows).empty()) &&
         std::ranges::none_of(by.calls, needs_rows);
}

// The shortcut condensed-groups. One grouping by the keys and the literals leaves one row for all the settled
// rows of a group, which has their aggregates, and one for each set of equal disputed rows.
GroupInput condensed(const GroupInput& whole, const GroupBy& by, engine::Engine& engine) {
  Select select;
  const Range row = select.add(whole.rows.rows);
  const auto output = [&](const Expr& value) {
    select.outputs.push_back(algebra::fill_slots(value, row.columns()));
    return algebra::slot(select.outputs.size() - 1);
  };
  GroupInput read;
  for (const Expr& key : whole.keys) read.keys.push_back(output(key));
  const Expr is_disputed = call(Op::Not, {settled_in_slots(whole.rows)});
  for (const Expr& argument : whole.arguments)
    read.arguments.push_back(argument ? output(call(Op::Case, {is_disputed, argument})) : nullptr);
  select.group_by = algebra::concat(select.outputs, whole.rows.literals_in(row));
  // The disputed rows of a group have null for each aggregate, or 0 for a count.
  for (std::size_t i = 0; i < by.calls.size(); ++i) {
    const Expr value = call(Op::Max, {output(whole.settled[i])});
    const bool is_count = measure_of(by.calls[i]).kind == Measure::Kind::Count;
    read.settled.push_back(is_count ? call(Op::Coalesce, {value, integer(0)}) : value);
  }
  read.copies = output(call(Op::CountRows));
  select.outputs = algebra::concat(std::move(select.outputs), whole.rows.literals_in(row));
  read.rows = {engine.store(algebra::relation(std::move(select))), whole.rows.literals};
  return read;
}

// Each row as often as the column says.
void repeat_rows(Fetched& found, std::size_t column) {
  std::vector<std::uint32_t> rows;
  std::vector<Literal> lineages;
  for (std::uint32_t row = 0; row < found.size(); ++row) {
    const auto copies = static_cast<std::size_t>(found.rows.columns[column].words()[row]);
    rows.insert(rows.end(), copies, row);
    lineages.insert(lineages.end(), copies, found.lineages[row]);
  }
  if (rows.size() > found.size()) found = {gathered(found.rows, rows), std::move(lineages)};
}

class Aggregator {
 public:
  Aggregator(Groups& groups, Traced input, const GroupBy& by)
      : groups_(&groups),
        formulas_(&groups.formulas()),
        by_(&by),
        input_(std::move(input)),
        made_(&groups.add_aggregation(by.construct)) {
    for (const Expr& each : by.calls) made_->measures[made_->measures.size()] = measure_of(each);
  }

  Symbolic run() {
    if (is_worth_condensing(input_, *by_) && formulas_->space().take(base::Shortcut::CondensedGroups)) {
      read_ = condensed(input_for(input_, *by_), *by_, formulas_->engine());
    } else {
      input_ = formulas_->reusable(input_);
      read_ = input_for(input_, *by_);
    }
    stored_ = formulas_->engine().store(settled_groups());
    groups_->reserve(engine::size_of(stored_));
    Select open;
    const Range group = open.add(stored_);
    open.where = {call(Op::NotEqual, {number_in(group), integer(0)})};
    open.outputs =
        algebra::concat({number_in(group), group[width()]}, group.slice(by_->keys.size(), by_->calls.size()));
    const types::Batch disputed =
        formulas_->engine().fetch(algebra::sorted(algebra::relation(std::move(open)), 1));
    for (std::size_t i = 0; i < by_->calls.size(); ++i) made_->settled.emplace(i, disputed.columns[2 + i]);
    if (disputed.size == 0) return result(nullptr);
    const Traced existence = define_groups(disputed);
    return result(&existence);
  }

 private:
  [[nodiscard]] std::size_t width() const { return by_->keys.size() + by_->calls.size(); }
  [[nodiscard]] Expr number_in(const Range& group) const { return group[width() + 1]; }
  [[nodiscard]] Expr is_open(const Range& row) const {
    return algebra::all_of({call(Op::Not, {read_.rows.is_settled(row)}),
                            call(Op::NotEqual, {row[read_.rows.width()], integer(repair::kFalse)})});
  }

  // The keys, each call on the settled rows, whether the group is known to exist, and its number.
  [[nodiscard]] Relation settled_groups() const {
    Select select;
    const Range row = select.add(read_.rows.rows);
    select.outputs = algebra::concat(select.group_by.emplace(filled(read_.keys, row.columns())),
                                     filled(read_.settled, row.columns()));
    select.outputs.push_back(by_->keeps_empty ? algebra::constant(true)
                                              : call(Op::AnyTrue, {read_.rows.is_settled(row)}));
    const Expr number = call(Op::Add, {call(Op::RowNumber), integer(groups_->reserve(0))});
    select.outputs.push_back(call(Op::Case, {call(Op::AnyTrue, {is_open(row)}), number, integer(0)}));
    return algebra::relation(std::move(select));
  }

  // The rows of the groups that have a number, as the select's first range, with that number as the only
  // output.
  [[nodiscard]] Select members(const Traced& rows, const Exprs& keys) const {
    Select select;
    const Range row = select.add(rows.rows);
    const Range group = select.add(stored_);
    select.where = algebra::same(filled(keys, row.columns()), group.columns());
    select.where.push_back(call(Op::NotEqual, {number_in(group), integer(0)}));
    select.outputs = {number_in(group)};
    return select;
  }

  // Null where a settled row of the group has the same value, which is then counted already.
  Expr unless_counted(const Expr& argument, Select& open) const {
    const Exprs key = algebra::concat({argument}, by_->keys);
    Select counted{.distinct = true};
    const Range other = counted.add(input_.rows);
    counted.where = {input_.is_settled(other)};
    counted.outputs = filled(key, other.columns());
    const Range twin(algebra::relation(std::move(counted)));
    const Exprs own = filled(key, open.from.front().columns());
    open.attach(algebra::Join::Left, twin, algebra::same(own, twin.columns()));
    return call(Op::Case, {call(Op::IsNull, {twin[0]}), own.front()});
  }

  // Returns the group's number for each disputed row.
  types::Cells fetch_disputed_rows() {
    Select open = members(read_.rows, read_.keys);
    const Range row = open.from.front();
    open.where.push_back(is_open(row));
    std::map<std::size_t, std::size_t> columns;
    for (const auto& [position, measure] : made_->measures) {
      const Expr& argument = read_.arguments[position];
      if (!argument) continue;
      columns[position] = open.outputs.size();
      const Expr value =
          measure.is_distinct ? unless_counted(argument, open) : algebra::fill_slots(argument, row.columns());
      open.outputs.push_back(value);
    }
    const std::size_t copies = open.outputs.size();
    if (read_.copies) open.outputs.push_back(algebra::fill_slots(read_.copies, row.columns()));
    // With the literals, the order is the same on every run.
    std::vector<std::size_t> order{0};
    for (const Expr& literal : read_.rows.literals_in(row)) {
      order.push_back(open.outputs.size());
      open.outputs.push_back(literal);
    }
    Fetched found = formulas_->fetch({algebra::relation(std::move(open)), input_.literals}, order);
    if (read_.copies) repeat_rows(found, copies);
    for (const auto& [position, column] : columns)
      made_->arguments.emplace(position, std::move(found.rows.columns[column]));
    made_->lineages = std::move(found.lineages);
    return std::move(found.rows.columns.front());
  }

  // Returns the numbers of the groups that some solution lacks, each under the literal "it exists".
  Traced define_groups(const types::Batch& disputed) {
    const types::Cells owners = fetch_disputed_rows();
    Select all = members(input_, by_->keys);
    all.outputs = algebra::concat(algebra::concat(all.from.front().columns(input_.width()), all.outputs),
                                  input_.literals_in(all.from.front()));
    made_->members = {algebra::relation(std::move(all)), input_.literals};

    const auto timer = formulas_->space().budget().time(base::Stage::Decide);
    types::Batch doubtful(std::array{Type{TypeKind::Integer}});
    std::vector<Literal> existence;
    Group group{made_};
    for (; group.position < disputed.size; ++group.position) {
      const std::int64_t number = disputed.columns[0].words()[group.position];
      group.first = group.end;
      while (group.end < owners.size() && owners.words()[group.end] == number) ++group.end;
      const auto lineages = std::span(made_->lineages).subspan(group.first, group.end - group.first);
      group.exists = disputed.columns[1].words()[group.position] != 0
                         ? repair::kTrue
                         : formulas_->decider().settled(formulas_->circuit().any_of(lineages));
      groups_->define(number, group);
      if (group.exists == repair::kTrue) continue;
      doubtful.columns[0].push_word(number);
      existence.push_back(group.exists);
    }
    return formulas_->upload(std::move(doubtful), existence);
  }

  // `existence` is null if no group has a disputed row.
  [[nodiscard]] Symbolic result(const Traced* existence) const {
    Select select;
    const Range group = select.add(stored_);
    Exprs values = group.columns(by_->keys.size());
    for (const auto& [position, measure] : made_->measures) {
      const Expr settled = algebra::cast(group[values.size()], made_->settled.at(position).type());
      values.push_back(existence == nullptr
                           ? settled
                           : Varying{settled, number_in(group), position, variation_of(measure),
                                     made_->settled.at(position).type()}
                                 .expr());
    }
    if (existence == nullptr || algebra::known_empty(existence->rows))
      return Symbolic::of(std::move(select), values, {});
    const Range doubtful(existence->rows);
    select.attach(algebra::Join::Left, doubtful, {call(Op::Equal, {doubtful[0], number_in(group)})});
    const Expr literal = call(Op::Coalesce, {doubtful[1], integer(repair::kTrue)});
    select.where = {call(Op::NotEqual, {literal, integer(repair::kFalse)})};
    return Symbolic::of(std::move(select), values, {literal});
  }

  Groups* groups_;
  Formulas* formulas_;
  const GroupBy* by_;
  Traced input_;
  GroupInput read_;
  Aggregation* made_;
  Relation stored_;
};

// The input's column that the one call adds up, if that column is a count or a sum itself and nothing else
// varies.
std::optional<std::size_t> summed_total(const Symbolic& input, const GroupBy& by) {
  if (by.calls.size() != 1 || std::ranges::any_of(filled(by.keys, input.columns), varies))
    return std::nullopt;
  const algebra::Call sum(by.calls.front());
  if (sum.function.name != "sum" || sum.function.distinct || sum.filter ||
      sum.arguments.front()->op != Op::Column)
    return std::nullopt;
  const std::size_t column = std::get<algebra::ColumnRef>(sum.arguments.front()->payload).index;
  const Expr& value = input.columns[column];
  return value->op == Op::Varying && Varying::in(value).kind == Varying::Kind::Additive
             ? std::optional(column)
             : std::nullopt;
}

// With each total in that column replaced by its summands, a row for each. Nothing if one is NaN or infinite.
std::optional<Traced> with_summands(Groups& groups, const Symbolic& input, std::size_t column) {
  Formulas& formulas = groups.formulas();
  const Symbolic rows{formulas.kept(input.stored), input.columns};
  const Varying total = Varying::in(rows.columns[column]);
  std::optional<types::Batch> summands;
  std::vector<Literal> lineages;
  for (const std::int64_t number : numbers_in(formulas, rows, total.group)) {
    const std::optional<Total> parts = groups.total(groups.at(number), total.aggregate);
    if (!parts) return std::nullopt;
    if (!summands) summands.emplace(std::array{Type{TypeKind::Integer}, parts->type});
    for (std::size_t i = 0; i < parts->terms.size(); ++i) {
      summands->columns[0].push_word(number);
      summands->columns[1].push(parts->has_value[i] ? parts->value_of(parts->terms[i].weight) : Value());
      lineages.push_back(parts->terms[i].literal);
    }
  }
  Select select;
  const Range row = select.add(rows.stored.rows);
  const Exprs values = rows.columns_in(row);
  for (const Expr& value : values) select.outputs.push_back(varies(value) ? integer(0) : value);
  select.outputs[column] = as_settled(values[column]);
  select.outputs = algebra::concat(std::move(select.outputs), rows.stored.literals_in(row));
  Traced settled{algebra::relation(select), rows.stored.literals};
  if (!summands) return settled;
  const Range summand = select.add(formulas.upload(std::move(*summands), lineages).rows);
  select.where = {call(Op::Equal, {summand[0], Varying::in(values[column]).group})};
  select.outputs[column] = summand[1];
  select.outputs.push_back(summand[2]);
  return united(std::array{settled, Traced{algebra::relation(std::move(select)), rows.stored.literals + 1}});
}

}  // namespace

Expr only_where(const Expr& call, const Expr& condition) {
  algebra::Call parts(call);
  parts.filter = parts.filter ? algebra::all_of({parts.filter, condition}) : condition;
  return parts.expr();
}

Symbolic aggregate(Groups& groups, const Traced& input, const GroupBy& by) {
  if (input.literals > 0) return Aggregator(groups, input, by).run();
  Select select;
  const Exprs columns = select.add(input.rows).columns();
  select.outputs =
      algebra::concat(select.group_by.emplace(filled(by.keys, columns)), filled(by.calls, columns));
  return Symbolic::of({algebra::relation(std::move(select)), 0});
}

Symbolic aggregate(Groups& groups, const Symbolic& input, const GroupBy& by) {
  const std::optional<Traced> summands = groups.formulas().space().take(base::Shortcut::PartialSums, [&] {
    const std::optional<std::size_t> column = summed_total(input, by);
    return column ? with_summands(groups, input, *column) : std::nullopt;
  });
  if (summands) return aggregate(groups, *summands, by);
  // The cases of what the calls do not read need not be listed.
  const std::set<std::size_t> read = algebra::slots_in(algebra::all_of(algebra::concat(by.keys, by.calls)));
  Exprs columns = input.columns;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (!read.contains(i)) columns[i] = integer(0);
  }
  return aggregate(groups, concrete(groups, input.projected(columns)), by);
}

}  // namespace credence::lineage
