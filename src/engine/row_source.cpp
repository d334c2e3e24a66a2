#include "engine/row_source.h"

#include <condition_variable>
#include <utility>

#include "base/parallel.h"

namespace credence::engine {
namespace {

// Joins batches in their order, whichever thread has them.
class Collector {
 public:
  explicit Collector(RowSource& source) : source_(&source), all_(source.types()) {}

  void drain(const base::Budget& budget) {
    const std::unique_ptr<RowSource::Cursor> cursor = source_->open();
    while (const types::Batch* batch = cursor->next()) {
      budget.check();
      std::unique_lock lock(mutex_);
      turn_changed_.wait(lock,
                         [&] { return stopped_ || !source_->is_parallel() || turn_ == cursor->place(); });
      if (stopped_) return;
      for (std::size_t i = 0; i < all_.columns.size(); ++i) {
        // Room that is never written costs no memory, and growing would copy.
        if (turn_ == 0) all_.columns[i].reserve_like(batch->columns[i], source_->expected_batches() * 5 / 4);
        all_.columns[i].append(batch->columns[i]);
      }
      all_.size += batch->size;
      ++turn_;
      turn_changed_.notify_all();
    }
  }

  void stop() {
    const std::scoped_lock lock(mutex_);
    stopped_ = true;
    turn_changed_.notify_all();
  }

  types::Batch take() { return std::move(all_); }

 private:
  RowSource* source_;
  types::Batch all_;
  std::mutex mutex_;
  std::condition_variable turn_changed_;
  std::size_t turn_ = 0;
  bool stopped_ = false;
};

}  // namespace

std::unique_ptr<RowSource::Cursor> cursor_over(std::function<const types::Batch*()> next) {
  struct Calling final : RowSource::Cursor {
    const types::Batch* next() override { return call(); }
    std::function<const types::Batch*()> call;
  };
  auto cursor = std::make_unique<Calling>();
  cursor->call = std::move(next);
  return cursor;
}

std::vector<Type> BatchSource::types() const {
  std::vector<Type> types;
  types.reserve(rows_->columns.size());
  for (const types::Cells& cells : rows_->columns) types.push_back(cells.type());
  return types;
}

std::unique_ptr<RowSource::Cursor> BatchSource::open() {
  return cursor_over([rows = rows_]() mutable { return std::exchange(rows, nullptr); });
}

class Rearranged::Filling final : public Cursor {
 public:
  explicit Filling(const Rearranged& source)
      : source_(&source), rows_(source.rows_->open()), batch_(source.types()) {}

  const types::Batch* next() override {
    const types::Batch* given = rows_->next();
    if (given == nullptr) return nullptr;
    batch_.clear();
    batch_.size = given->size;
    for (std::size_t i = 0; const Output& output : source_->outputs_) {
      const auto* constant = std::get_if<types::Cells>(&output);
      batch_.columns[i++] = constant != nullptr ? constant->gather(std::vector<std::uint32_t>(given->size))
                                                : given->columns[std::get<std::size_t>(output)];
    }
    return &batch_;
  }
  [[nodiscard]] std::size_t place() const override { return rows_->place(); }

 private:
  const Rearranged* source_;
  std::unique_ptr<Cursor> rows_;
  types::Batch batch_;
};

std::vector<Type> Rearranged::types() const {
  const std::vector<Type> given = rows_->types();
  std::vector<Type> types;
  types.reserve(outputs_.size());
  for (const Output& output : outputs_) {
    const auto* constant = std::get_if<types::Cells>(&output);
    types.push_back(constant != nullptr ? constant->type() : given[std::get<std::size_t>(output)]);
  }
  return types;
}

std::unique_ptr<RowSource::Cursor> Rearranged::open() { return std::make_unique<Filling>(*this); }

void FirstFault::note(std::size_t line) {
  const std::scoped_lock lock(mutex_);
  if (fault_ && line_ <= line) return;
  fault_ = std::current_exception();
  line_ = line;
}

void FirstFault::rethrow() {
  const std::scoped_lock lock(mutex_);
  if (fault_) std::rethrow_exception(std::exchange(fault_, nullptr));
}

types::Batch read_all(RowSource& source, unsigned threads, const base::Budget& budget) {
  Collector collector(source);
  FirstFault fault;
  const auto work = [&](std::size_t /*thread*/) {
    if (!fault.guard([&] { collector.drain(budget); })) collector.stop();
  };
  base::parallel_for(source.is_parallel() ? std::min<std::size_t>(threads, source.expected_batches()) : 1,
                     threads, work);
  fault.rethrow();
  return collector.take();
}

}  // namespace credence::engine
