#include <fmt/core.h>

#include <utility>

#include "base/names.h"
#include "base/unicode.h"
#include "credence/rows.h"
#include "types/batch.h"
#include "types/value_text.h"

namespace credence {
namespace {

bool is_valid(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value))
    return base::find_invalid_utf8(*text) == std::string_view::npos;
  if (const auto* date = std::get_if<Date>(&value)) return types::is_calendar_day(date->days);
  const auto* moment = std::get_if<Timestamp>(&value);
  return moment == nullptr || types::is_calendar_day(types::day_of(*moment));
}

}  // namespace

struct RowsBuilder::State {
  std::vector<std::string> names;
  types::Batch batch;
};

RowsBuilder::RowsBuilder() : state_(std::make_shared<State>()) {}

void RowsBuilder::start(const Column& column) {
  const Type& type = column.type;
  if (type.kind == TypeKind::Decimal && (type.precision < 1 || type.precision > types::kMaxPrecision ||
                                         type.scale < 0 || type.scale > type.precision)) {
    throw Error(ErrorKind::Invalid, fmt::format("column {} needs the type {}", column.name, to_string(type)),
                fmt::format("a decimal has at most {} digits", types::kMaxPrecision));
  }
  state_->names.push_back(column.name);
  state_->batch.columns.emplace_back(type);
}

void RowsBuilder::add(const Value& value) {
  if (state_->names.empty()) throw Error(ErrorKind::Usage, "a value comes before the first column");
  types::Cells& cells = state_->batch.columns.back();
  if (const auto* number = std::get_if<Decimal>(&value)) {
    const bool may_fit =
        cells.type().kind == TypeKind::Decimal && number->scale >= 0 && number->scale <= types::kMaxPrecision;
    if (const std::optional<Decimal> fitted =
            may_fit ? types::fit_decimal(*number, cells.type()) : std::nullopt) {
      cells.push(*fitted);
      return;
    }
  } else if (std::holds_alternative<Null>(value) ||
             (types::type_of(value).kind == cells.type().kind && is_valid(value))) {
    cells.push(value);
    return;
  }
  throw Error(ErrorKind::Invalid,
              fmt::format("the value at position {} of column {} is no {}", cells.size(),
                          state_->names.back(), to_string(cells.type())),
              "text is UTF-8, and a day is in the years 1 to 9999");
}

Rows RowsBuilder::finish() {
  State made = std::exchange(*state_, {});
  if (made.names.empty()) throw Error(ErrorKind::Invalid, "a table needs a column");
  made.batch.size = made.batch.columns.front().size();
  for (const types::Cells& cells : made.batch.columns) {
    if (cells.size() != made.batch.size) throw Error(ErrorKind::Usage, "the columns differ in length");
  }
  return types::make_rows(std::move(made.batch), made.names);
}

}  // namespace credence
