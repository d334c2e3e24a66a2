// Turns on the assertions that take a pass over the data, also where the tests are built for speed.

#include <gtest/gtest.h>

#include <cstdlib>

#include "base/assert.h"
#include "repair/space.h"
#include "support/asking.h"

namespace credence {
namespace {

[[gnu::constructor]] void assert_thoroughly() {
  setenv("CREDENCE_ASSERT", "1", 1);  // NOLINT(concurrency-mt-unsafe): no thread runs yet.
}

TEST(Assertions, AMalformedProblemIsCaught) {
  repair::Problem problem{.stored = {1, 1}};
  for (const repair::Row row : {0U, 1U, 0U}) problem.lists.add({&row, 1});
  problem.close(repair::GroundConstraint::Kind::Block);
  const base::Budget budget;
  EXPECT_EQ(support::error_of([&] { return repair::Space(budget).add(problem); }).code(),
            ErrorCode::Internal);
}

}  // namespace
}  // namespace credence
