// How queries that run side by side share things: values that are made once and then only read, and a
// connection on which they take turns. A query that waits for another still heeds its own budget.

#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "base/budget.h"

namespace credence::base {

inline std::unique_lock<std::timed_mutex> wait_for(std::timed_mutex& mutex, const Budget& budget) {
  std::unique_lock lock(mutex, std::defer_lock);
  // By the system's clock, since ThreadSanitizer does not know the wait that the steady one takes.
  while (!lock.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(10)))
    budget.check();
  return lock;
}

// A number that no other call in this process returns, and greater than all before.
inline std::uint64_t next_serial() {
  static std::atomic<std::uint64_t> last = 0;
  return ++last;
}

// The first query that needs the value makes it. If that query fails or is stopped, the next one tries.
template <class Value>
class Once {
 public:
  template <class Make>
  const Value& get(const Budget& budget, Make make) {
    if (const Value* made = peek()) return *made;
    const auto lock = wait_for(mutex_, budget);
    if (peek() == nullptr) made_.store(&value_.emplace(make()), std::memory_order_release);
    return *peek();
  }

  // Null until it is made.
  [[nodiscard]] const Value* peek() const { return made_.load(std::memory_order_acquire); }

 private:
  std::timed_mutex mutex_;
  std::optional<Value> value_;
  std::atomic<const Value*> made_ = nullptr;
};

inline constexpr std::size_t kMostRecent = 8;

// A value for each of the last few keys that were asked for.
template <class Key, class Value>
class Recent {
 public:
  std::shared_ptr<Value> at(const Key& key) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [own, value] : values_) {
      if (own == key) return value;
    }
    if (values_.size() == kMostRecent) values_.erase(values_.begin());
    return values_.emplace_back(key, std::make_shared<Value>()).second;
  }

 private:
  std::mutex mutex_;
  std::vector<std::pair<Key, std::shared_ptr<Value>>> values_;
};

class Turns {
 public:
  class Turn {
   public:
    Turn(Turns& turns, const Budget& budget) : lock_(wait_for(turns.mutex_, budget)), relay_(&turns.relay_) {
      relay_->follow(&budget);
    }
    ~Turn() { relay_->follow(nullptr); }
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;

   private:
    std::unique_lock<std::timed_mutex> lock_;
    Budget* relay_;
  };

  // For the shared connection. It stands for the budget of the query whose turn it is.
  [[nodiscard]] const Budget& budget() const { return relay_; }

 private:
  std::timed_mutex mutex_;
  Budget relay_;
};

}  // namespace credence::base
