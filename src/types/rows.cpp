#include "credence/rows.h"

#include <fmt/format.h>

#include <numeric>

#include "types/batch.h"
#include "types/value_text.h"

namespace credence {

struct Rows::Storage {
  std::shared_ptr<const types::Batch> batch;
  std::vector<Column> columns;
  std::vector<std::uint32_t> picked;

  [[nodiscard]] const types::Cells& cells(std::size_t column) const {
    if (column >= columns.size()) throw std::out_of_range("credence::Rows: no such column");
    return batch->columns[column];
  }
};

Rows::Rows(std::shared_ptr<const Storage> storage) : storage_(std::move(storage)) {}

const std::vector<Column>& Rows::columns() const noexcept { return storage_->columns; }

std::size_t Rows::size() const noexcept { return storage_->picked.size(); }

Value Rows::at(std::size_t row, std::size_t column) const {
  return storage_->cells(column).value(storage_->picked.at(row));
}

std::vector<Value> Rows::row(std::size_t row) const {
  const std::size_t at = storage_->picked.at(row);
  std::vector<Value> values;
  values.reserve(columns().size());
  for (std::size_t column = 0; column < columns().size(); ++column) {
    values.push_back(storage_->cells(column).value(at));
  }
  return values;
}

bool Rows::append_text(std::size_t row, std::size_t column, std::string& out) const {
  const types::Cells& cells = storage_->cells(column);
  const std::size_t at = storage_->picked.at(row);
  if (cells.is_null(at)) return false;
  if (cells.type().kind == TypeKind::Text) {
    out += cells.text(at);
  } else if (cells.type().kind == TypeKind::Integer) {
    const fmt::format_int digits(cells.words()[at]);
    out.append(digits.data(), digits.size());
  } else {
    types::append_text(cells.value(at), out);
  }
  return true;
}

types::Cells types::cells_of(const Rows& rows, std::size_t column, std::size_t first, std::size_t count) {
  return rows.storage().cells(column).gather(std::span(rows.storage().picked).subspan(first, count));
}

Rows types::make_rows(Batch batch, std::span<const std::string> names) {
  std::vector<std::uint32_t> all(batch.size);
  std::iota(all.begin(), all.end(), 0);
  return make_rows(std::make_shared<const Batch>(std::move(batch)), names, std::move(all));
}

Rows types::make_rows(std::shared_ptr<const Batch> batch, std::span<const std::string> names,
                      std::vector<std::uint32_t> picked) {
  auto storage = std::make_shared<Rows::Storage>();
  for (std::size_t i = 0; i < names.size(); ++i)
    storage->columns.push_back({names[i], batch->columns[i].type()});
  storage->batch = std::move(batch);
  storage->picked = std::move(picked);
  return Rows(std::move(storage));
}

}  // namespace credence
