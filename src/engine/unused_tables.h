// Tables that nothing refers to any more. Whichever thread lets go of one last adds it here, and a later
// query drops them in bulk, since each statement has a price.

#pragma once

#include <mutex>
#include <string>
#include <utility>

#include "algebra/algebra.h"

namespace credence::engine {

class UnusedTables {
 public:
  void add(const algebra::StoredTable& table) {
    const std::scoped_lock lock(mutex_);
    statements_ += "DROP TABLE IF EXISTS " + table.name + ";";
    tables_ += 1;
    rows_ += table.size;
  }

  // The statements that drop them, for the caller to run. Empty while there are fewer tables and rows than
  // that.
  std::string take(std::size_t tables = 0, std::size_t rows = 0) {
    const std::scoped_lock lock(mutex_);
    if (tables_ < tables && rows_ < rows) return {};
    tables_ = rows_ = 0;
    return std::exchange(statements_, {});
  }

  // For statements that did not run to their end.
  void put_back(const std::string& statements) {
    const std::scoped_lock lock(mutex_);
    statements_ += statements;
  }

 private:
  std::mutex mutex_;
  std::string statements_;
  std::size_t tables_ = 0;
  std::size_t rows_ = 0;
};

}  // namespace credence::engine
