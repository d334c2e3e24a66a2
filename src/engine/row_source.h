// The stream of batches through which rows enter an engine.

#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <variant>
#include <vector>

#include "base/budget.h"
#include "credence/error.h"
#include "types/batch.h"

namespace credence::engine {

// Rows on their way into an engine. A source is read once, by any number of cursors on several threads.
class RowSource {
 public:
  class Cursor {
   public:
    virtual ~Cursor() = default;
    // Rows that no other cursor gets, valid until the next call. Null at the end.
    virtual const types::Batch* next() = 0;
    // With several cursors: how many batches of the source come before the last one returned.
    [[nodiscard]] virtual std::size_t place() const { return 0; }
  };

  virtual ~RowSource() = default;
  [[nodiscard]] virtual std::vector<Type> types() const = 0;
  virtual std::unique_ptr<Cursor> open() = 0;
  // Whether more than one cursor is worth having.
  [[nodiscard]] virtual bool is_parallel() const { return false; }
  // Roughly how many batches there will be.
  [[nodiscard]] virtual std::size_t expected_batches() const { return 1; }
};

std::unique_ptr<RowSource::Cursor> cursor_over(std::function<const types::Batch*()> next);

// The rows of one batch.
class BatchSource final : public RowSource {
 public:
  explicit BatchSource(const types::Batch& rows) : rows_(&rows) {}

  [[nodiscard]] std::vector<Type> types() const override;
  std::unique_ptr<Cursor> open() override;

 private:
  const types::Batch* rows_;
};

// The rows of another source, with other columns.
class Rearranged final : public RowSource {
 public:
  // The position of a column of that source, or one value for all rows.
  using Output = std::variant<std::size_t, types::Cells>;

  Rearranged(RowSource& rows, std::vector<Output> outputs) : rows_(&rows), outputs_(std::move(outputs)) {}

  [[nodiscard]] std::vector<Type> types() const override;
  std::unique_ptr<Cursor> open() override;
  [[nodiscard]] bool is_parallel() const override { return rows_->is_parallel(); }
  [[nodiscard]] std::size_t expected_batches() const override { return rows_->expected_batches(); }

 private:
  class Filling;

  RowSource* rows_;
  std::vector<Output> outputs_;
};

// All the rows, in the source's order.
types::Batch read_all(RowSource& source, unsigned threads, const base::Budget& budget);

// Keeps, of the faults that threads meet at once, the first in the file, so that every run says the same.
class FirstFault {
 public:
  // Returns false if the work threw.
  template <class Work>
  bool guard(Work work) noexcept {
    try {
      work();
      return true;
    } catch (const Error& error) {
      note(error.location() ? error.location()->line : 0);
    } catch (...) {
      note(0);
    }
    return false;
  }

  // Throws the fault, if there is one, and forgets it.
  void rethrow();

 private:
  void note(std::size_t line);

  std::mutex mutex_;
  std::exception_ptr fault_;
  std::size_t line_ = 0;
};

}  // namespace credence::engine
