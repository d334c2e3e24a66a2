#pragma once

#include <memory>
#include <vector>

#include "model/batch.h"

namespace credence::store {

// Rows on their way into an engine. A source is read once, by any number of cursors on several threads.
class RowSource {
 public:
  class Cursor {
   public:
    virtual ~Cursor() = default;
    // Rows that no other cursor gets, valid until the next call. Null at the end.
    virtual const model::Batch* next() = 0;
  };

  virtual ~RowSource() = default;
  [[nodiscard]] virtual std::vector<Type> types() const = 0;
  virtual std::unique_ptr<Cursor> open() = 0;
  // Whether more than one cursor is worth having.
  [[nodiscard]] virtual bool is_parallel() const { return false; }
};

}  // namespace credence::store
