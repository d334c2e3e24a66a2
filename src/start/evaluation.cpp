#include "start/evaluation.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"

namespace credence::start {

std::optional<Row> first_failing_row(
    engine::Engine& engine, const types::SharedColumns& rows,
    const std::function<algebra::Relation(const algebra::Relation&)>& compute) {
  const auto fails = [&](Row first, Row end) {
    std::vector<Row> numbers(end - first);
    std::iota(numbers.begin(), numbers.end(), first);
    types::SharedColumns part;
    for (const auto& cells : rows) part.push_back(std::make_shared<types::Cells>(cells->gather(numbers)));
    try {
      engine.fetch(compute(engine.attach(std::move(part))));
      return false;
    } catch (const Error& error) {
      if (!engine::is_fault_of_value(error)) throw;
      return true;
    }
  };
  Row first = 0;
  auto end = static_cast<Row>(rows.front()->size());
  if (end == 0 || !fails(first, end)) return std::nullopt;
  while (end - first > 1) {
    const Row middle = std::midpoint(first, end);
    (fails(first, middle) ? end : first) = middle;
  }
  return first;
}

types::SharedColumns evaluate(engine::Engine& engine, const Variants& variants,
                              std::span<const Bundle> bundles, bool as_stored,
                              const algebra::Exprs& expressions) {
  const Columns read = algebra::slots_in(algebra::call(algebra::Op::And, expressions));
  types::Cells numbers({TypeKind::Integer});
  while (numbers.size() < bundles.size()) numbers.push_word(static_cast<std::int64_t>(numbers.size()));
  types::SharedColumns inputs{std::make_shared<types::Cells>(std::move(numbers))};
  for (const std::size_t column : read) {
    std::vector<Row> rows(bundles.begin(), bundles.end());
    for (Row& row : rows) row = as_stored ? row : variants.values(row, column).front();
    inputs.push_back(std::make_shared<types::Cells>(variants.slot(column)->gather(rows)));
  }
  const auto compute = [&](const algebra::Relation& rows) {
    algebra::Select select;
    const algebra::Range input = select.add(rows);
    algebra::Exprs row(variants.width() + 2);
    for (std::size_t next = 0; const std::size_t column : read) row[column] = input[++next];
    select.outputs = {input[0]};
    for (const algebra::Expr& each : expressions) select.outputs.push_back(algebra::fill_slots(each, row));
    return algebra::relation(std::move(select));
  };
  try {
    types::SharedColumns values =
        types::share(engine.fetch_sorted(compute(engine.attach(inputs)), 1, bundles.size()));
    values.erase(values.begin());
    return values;
  } catch (const Error& error) {
    const std::optional<Row> failing =
        engine::is_fault_of_value(error) ? first_failing_row(engine, inputs, compute) : std::nullopt;
    if (!failing) throw;
    throw FailedOnRow(error, variants.stored_row(variants.origin(bundles[*failing])));
  }
}

RowValues::RowValues(engine::Engine& engine, const Variants& variants, std::span<const Row> rows,
                     const algebra::Expr& expression) {
  if (!expression || rows.empty()) return;
  if (expression->op == algebra::Op::Column) {
    values_ = variants.slot(std::get<algebra::ColumnRef>(expression->payload).index);
    return;
  }
  // The expression is evaluated once for each distinct input, of which a source's name has few.
  types::SharedColumns read;
  for (const std::size_t column : algebra::slots_in(expression)) read.push_back(variants.slot(column));
  const auto hash = [&](Row row) { return std::rotl(types::hash_of_row(read, row), 32); };
  const auto alike = [&](Row a, Row b) { return types::is_identical_row(read, a, b); };
  absl::flat_hash_map<Row, std::uint32_t, decltype(hash), decltype(alike)> seen(0, hash, alike);
  std::vector<std::uint32_t> places(variants.rows());
  std::vector<Row> firsts;
  for (const Row row : rows) {
    const auto [entry, is_new] = seen.try_emplace(row, firsts.size());
    if (is_new) firsts.push_back(row);
    places[row] = entry->second;
  }
  values_ = evaluate(engine, variants, firsts, true, {expression}).front();
  places_ = std::make_shared<const std::vector<std::uint32_t>>(std::move(places));
}

}  // namespace credence::start
