// Assertions of what one stage promises the next. A broken promise ends the query with an internal error,
// since going on could give a wrong answer.

#pragma once

#include <source_location>

namespace credence::base {

// `promise` says what should hold.
[[noreturn]] void fail_assertion(const char* promise,
                                 std::source_location place = std::source_location::current());

// For checks that cost next to nothing. They are always made.
inline void expect(bool holds, const char* promise,
                   std::source_location place = std::source_location::current()) {
  if (!holds) fail_assertion(promise, place);
}

// Whether to make the checks that take a pass over the data. They are on in builds without NDEBUG, and
// wherever CREDENCE_ASSERT is in the environment, as it is for the tests.
bool asserts_thoroughly();

}  // namespace credence::base
