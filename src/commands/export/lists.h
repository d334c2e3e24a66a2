// The two lists that an export has beside the tables: `_changes` and `_reasons`.

#pragma once

#include <span>
#include <string>

#include "credence/report.h"
#include "types/batch.h"

namespace credence::commands {

// A row for each row that was inserted, deleted, overruled or mended.
class ChangeList {
 public:
  void add(const std::string& table, const char* change, const char* certainty,
           std::span<const Column> columns, std::span<const Value> row);
  void add(const std::string& table, const char* change, const char* certainty, const Rows& rows);
  Rows take();

 private:
  types::Batch batch_{std::vector(4, Type{TypeKind::Text})};
};

// A row for each ruling on a row that was overruled or mended.
class ReasonList {
 public:
  void add(const std::string& table, const Ruling& ruling);
  Rows take();

 private:
  types::Batch batch_{std::vector(9, Type{TypeKind::Text})};
};

}  // namespace credence::commands
