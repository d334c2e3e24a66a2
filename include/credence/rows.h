// The rows of a result.

#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "credence/export.h"
#include "credence/value.h"

namespace credence {

/// A set of typed rows in a fixed order. Cheap to copy, and valid after its system is closed.
class CREDENCE_API Rows {
 public:
  struct Storage;
  explicit Rows(std::shared_ptr<const Storage> storage);

  [[nodiscard]] const std::vector<Column>& columns() const noexcept;
  [[nodiscard]] std::size_t size() const noexcept;
  [[nodiscard]] bool empty() const noexcept { return size() == 0; }

  /// These throw std::out_of_range for a row or column that does not exist.
  [[nodiscard]] Value at(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::vector<Value> row(std::size_t row) const;

  /// Appends `to_string(at(row, column))` to `out` without building a Value. Returns false for null.
  bool append_text(std::size_t row, std::size_t column, std::string& out) const;

  /// For the library's own use.
  [[nodiscard]] const Storage& storage() const noexcept { return *storage_; }

 private:
  std::shared_ptr<const Storage> storage_;
};

/// Makes `Rows` from a program's own values, one column after another.
class CREDENCE_API RowsBuilder {
 public:
  RowsBuilder();

  /// The values that follow are this column's.
  void start(const Column& column);
  /// Throws `Error` unless the value is null, or the column's type holds it exactly.
  void add(const Value& value);
  /// Throws `Error` unless there are columns, and all are equally long. The builder is then empty.
  [[nodiscard]] Rows finish();

 private:
  struct State;
  std::shared_ptr<State> state_;
};

struct Table {
  std::string name;
  Rows rows;
};

}  // namespace credence
