#include "ranging/sheet.h"

#include <algorithm>
#include <numeric>
#include <ranges>

#include "algebra/transform.h"
#include "ranging/terms.h"
#include "types/cell.h"

namespace credence::ranging {

using algebra::call;
using algebra::Expr;
using algebra::Op;

namespace {

// Turns the operations of one row into terms.
class RowReader {
 public:
  RowReader(Ranger& ranger, const types::Batch& stored) : ranger_(&ranger), stored_(&stored) {}

  void move_to(std::size_t row) {
    row_ = row;
    known_.clear();
  }

  Operand read(const Operation& operation, Literal guard) {
    if (operation.kind == Operation::Kind::Constant) return operation.constant;
    if (operation.kind == Operation::Kind::Cell) {
      const types::Cells* numbers = operation.term_slot ? &stored_->columns[*operation.term_slot] : nullptr;
      const std::int64_t number = numbers == nullptr || numbers->is_null(row_) ? 0 : numbers->words()[row_];
      return number != 0 ? Operand(ranger_->term(number)) : stored_->columns[operation.slot].value(row_);
    }
    // What was made for all the row's solutions, or for just these, serves again.
    for (const Known& each : known_) {
      if (each.operation == &operation && (each.guard == guard || each.guard == widest_)) return each.value;
    }
    const Operand made = compute(operation, guard);
    known_.push_back({&operation, guard, made});
    return made;
  }

  Operand read_column(const Operation& operation, Literal lineage) {
    return read(operation, widest_ = lineage);
  }

 private:
  struct Known {
    const Operation* operation = nullptr;
    Literal guard = kTrue;
    Operand value;
  };

  // What SQL does not evaluate must not fail.
  Operand read_where(const Operation& operation, Literal guard, Literal condition) {
    const Literal narrower = ranger_->circuit().both(guard, condition);
    return condition == kTrue || ranger_->may_hold(narrower)
               ? read(operation, condition == kTrue ? guard : narrower)
               : Operand();
  }

  Operand compute(const Operation& operation, Literal guard) {
    using enum Operation::Kind;
    std::vector<Operand> operands;
    for (const Operation* arg : operation.args) {
      if (operands.size() == 1 && operation.kind == Case) {
        const Literal holds = truth(*ranger_, operands[0], guard);
        const Operand then = read_where(*arg, guard, holds);
        return choice(*ranger_, {{holds, then}, {-holds, read_where(*operation.args[2], guard, -holds)}},
                      operation.type);
      }
      if (operands.size() == 1 && (operation.kind == And || operation.kind == Or)) {
        const Literal is_needed = -truth(*ranger_, operands[0], guard, operation.kind == Or);
        operands.push_back(or_null(*ranger_, is_needed, read_where(*arg, guard, is_needed), operation.type));
      } else {
        operands.push_back(read(*arg, guard));
      }
    }
    return apply(*ranger_, operation, operands, guard);
  }

  Ranger* ranger_;
  const types::Batch* stored_;
  std::size_t row_ = 0;
  Literal widest_ = kTrue;
  std::vector<Known> known_;
};

// Null in the rows in which it varies.
Expr where_constant(const Expr& value) {
  return lineage::varies(value) ? call(Op::Case, {lineage::is_constant(value), lineage::as_settled(value)})
                                : value;
}

// The rows in doubt are sorted by all that is known of them, from the last column back, and go after the
// others.
std::vector<Index> steady_order(const types::Batch& rows, std::size_t literals,
                                const std::set<std::size_t>& numbers) {
  std::vector<std::uint8_t> is_open(rows.size);
  const auto mark = [&](const types::Cells& cells, std::int64_t usual) {
    for (std::size_t row = 0; row < rows.size; ++row)
      is_open[row] = cells.words()[row] != usual ? 1 : is_open[row];
  };
  for (const types::Cells& cells : std::span(rows.columns).last(literals)) mark(cells, kTrue);
  for (const std::size_t column : numbers) mark(rows.columns[column], 0);
  std::vector<Index> order(rows.size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(std::ranges::stable_partition(order, [&](Index row) { return is_open[row] == 0; }),
                    [&](Index a, Index b) {
                      for (const types::Cells& cells : std::views::reverse(rows.columns)) {
                        if (const auto found = types::compare({&cells, a}, {&cells, b}); found != 0)
                          return found < 0;
                      }
                      return false;
                    });
  return order;
}

}  // namespace

void SheetColumn::push(const Operand& value) {
  if (value.varies()) {
    terms.resize(values.size());
    terms.push_back(value.term);
  }
  values.push(converted(value.constant, values.type()));
}

SheetColumn SheetColumn::gather(std::span<const Index> rows) const {
  SheetColumn made(values.gather(rows));
  for (std::size_t i = 0; i < rows.size() && varies(); ++i) {
    if (term(rows[i]) == nullptr) continue;
    made.terms.resize(i);
    made.terms.push_back(term(rows[i]));
  }
  return made;
}

Sheet Sheet::load(Ranger& ranger, const lineage::Symbolic& rows) {
  // The engine computes the cells that are constant. For the others, it gives the leaves.
  algebra::Select select;
  const algebra::Range row = select.add(rows.stored.rows);
  algebra::Exprs formulas;
  for (const Expr& value : rows.columns_in(row)) select.outputs.push_back(where_constant(value));
  for (const Expr& value : rows.columns_in(row))
    formulas.push_back(lineage::varies(value) ? lineage::over_leaves(value, select.outputs) : nullptr);
  std::vector<std::set<std::size_t>> numbers(formulas.size());
  std::set<std::size_t> all_numbers;
  for (std::size_t i = 0; i < formulas.size(); ++i) {
    for (const Expr& cell : formulas[i] ? lineage::varying_in({&formulas[i], 1}) : algebra::Exprs())
      numbers[i].merge(algebra::slots_in(lineage::Varying::in(cell).group));
    all_numbers.insert(numbers[i].begin(), numbers[i].end());
  }
  select.outputs = algebra::concat(std::move(select.outputs), rows.stored.literals_in(row));
  types::Batch stored = ranger.formulas().engine().fetch(algebra::relation(std::move(select)));
  stored = lineage::gathered(stored, steady_order(stored, rows.stored.literals, all_numbers));

  Sheet made;
  made.lineages.reserve(stored.size);
  for (std::size_t i = 0; i < stored.size; ++i)
    made.lineages.push_back(
        ranger.formulas().lineage(std::span(stored.columns).last(rows.stored.literals), i));
  std::vector<Type> types;
  for (const types::Cells& cells : stored.columns) types.push_back(cells.type());
  auto& compiler = ranger.keep<OperationCompiler>(ranger.formulas().engine(), types);
  RowReader reader(ranger, stored);
  for (std::size_t column = 0; column < formulas.size(); ++column) {
    SheetColumn& cells = made.columns.emplace_back(types[column]);
    if (!formulas[column]) continue;
    const Operation& operation = compiler.compile(formulas[column]);
    for (std::size_t i = 0; i < stored.size; ++i) {
      const auto has_term = [&](std::size_t slot) { return stored.columns[slot].words()[i] != 0; };
      if (made.lineages[i] == kFalse || std::ranges::none_of(numbers[column], has_term)) {
        cells.values.push(stored.columns[column], i);
        continue;
      }
      ranger.space().budget().check();
      reader.move_to(i);
      cells.push(reader.read_column(operation, made.lineages[i]));
    }
  }
  for (std::size_t column = 0; column < formulas.size(); ++column) {
    if (!formulas[column]) made.columns[column].values = std::move(stored.columns[column]);
  }
  return made;
}

lineage::Symbolic Sheet::store(Ranger& ranger, const std::set<std::size_t>& varying) && {
  if (std::ranges::count(lineages, kFalse) > 0) {
    std::vector<Index> kept = all_rows();
    std::erase_if(kept, [&](Index row) { return lineages[row] == kFalse; });
    *this = gather(kept);
  }
  types::Batch rows;
  algebra::Exprs values;
  for (SheetColumn& column : columns) {
    values.push_back(algebra::slot(rows.columns.size()));
    const Type type = rows.columns.emplace_back(std::move(column.values)).type();
    if (!column.varies() && !varying.contains(values.size() - 1)) continue;
    values.back() = lineage::Varying{values.back(), algebra::slot(rows.columns.size()), 0,
                                     lineage::Varying::Kind::Additive, type}
                        .expr();
    types::Cells& numbers = rows.columns.emplace_back(Type{TypeKind::Integer});
    for (std::size_t row = 0; row < size(); ++row)
      numbers.push_word(column.term(row) == nullptr ? 0 : column.term(row)->number());
  }
  const lineage::Traced stored = ranger.formulas().upload(std::move(rows), lineages);
  return lineage::Symbolic{stored, values}.projected(values);
}

Sheet Sheet::gather(std::span<const Index> rows) const {
  Sheet made;
  for (const SheetColumn& column : columns) made.columns.push_back(column.gather(rows));
  for (const Index row : rows) made.lineages.push_back(lineages[row]);
  return made;
}

std::vector<Index> Sheet::all_rows() const {
  std::vector<Index> rows(size());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

std::weak_ordering Sheet::compare_rows(Index a, Index b, std::span<const std::size_t> keys) const {
  for (const std::size_t key : keys) {
    if (const auto order = types::compare({&columns[key].values, a}, {&columns[key].values, b}); order != 0)
      return order;
  }
  return std::weak_ordering::equivalent;
}

repair::Lists<Index> Sheet::classes(std::span<const Index> rows, std::span<const std::size_t> keys) const {
  const auto hash = [&](Index row) {
    std::uint64_t all = 0;
    for (const std::size_t key : keys) all = types::mix(all, types::fingerprint({&columns[key].values, row}));
    return all ^ (all >> 32U);
  };
  const auto agree = [&](Index a, Index b) {
    return std::ranges::all_of(keys, [&](std::size_t key) {
      return types::is_same({&columns[key].values, a}, {&columns[key].values, b});
    });
  };
  absl::flat_hash_map<Index, Index, decltype(hash), decltype(agree)> numbers(0, hash, agree);
  std::vector<Index> firsts;
  std::vector<Index> class_of;
  class_of.reserve(rows.size());
  for (const Index row : rows) {
    const auto [found, is_new] = numbers.try_emplace(row, firsts.size());
    if (is_new) firsts.push_back(row);
    class_of.push_back(found->second);
  }
  std::vector<Index> sorted(firsts.size());
  std::iota(sorted.begin(), sorted.end(), 0);
  std::ranges::sort(sorted, [&](Index a, Index b) { return compare_rows(firsts[a], firsts[b], keys) < 0; });
  std::vector<Index> place(sorted.size());
  for (Index i = 0; i < sorted.size(); ++i) place[sorted[i]] = i;
  return repair::Lists<Index>::gather(static_cast<Index>(sorted.size()), [&](auto add) {
    for (std::size_t i = 0; i < rows.size(); ++i) add(place[class_of[i]], rows[i]);
  });
}

bool Sheet::split(Ranger& ranger, std::size_t column, std::size_t most) {
  if (!columns[column].varies()) return true;
  const SheetColumn& whole = columns[column];
  SheetColumn parts(whole.values.type());
  std::vector<Index> sources;
  std::vector<Literal> own;
  absl::node_hash_map<std::pair<const Term*, Literal>, std::optional<std::vector<Guarded>>> known;
  for (Index row = 0; row < size(); ++row) {
    const std::optional<std::vector<Guarded>>* values = nullptr;
    if (whole.term(row) != nullptr) {
      const auto [entry, is_new] = known.try_emplace({whole.term(row), lineages[row]});
      if (is_new) entry->second = listed(ranger, whole.at(row), lineages[row], most);
      values = &entry->second;
    }
    const auto put = [&](Literal literal, const Operand& value) {
      sources.push_back(row);
      own.push_back(literal);
      parts.push(value);
    };
    if (values == nullptr || !*values) {
      put(lineages[row], whole.at(row));
      continue;
    }
    for (const auto& [literal, value] : **values) {
      if (const Literal both = ranger.circuit().both(lineages[row], literal); ranger.may_hold(both))
        put(both, value);
    }
  }
  *this = gather(sources);
  columns[column] = std::move(parts);
  lineages = std::move(own);
  return !columns[column].varies();
}

void Sheet::resolve(Ranger& ranger, std::size_t column, const std::string& purpose) {
  if (split(ranger, column, ~std::size_t{0})) return;
  throw Error(
      ErrorKind::Limit, purpose + " takes too many values to list",
      "round it to fewer values, or tell the rows apart by columns that are not computed from disputed rows");
}

}  // namespace credence::ranging
