#include "base/exact.h"

#include <gtest/gtest.h>

#include "credence/error.h"

namespace credence::base {
namespace {

TEST(Exact, DividesTowardsZero) {
  EXPECT_TRUE(Exact(-7) / 2 == -3);
  EXPECT_TRUE(Exact(7) / -2 == -3);
  EXPECT_TRUE(-(Exact::power_of_two(200) + 1) / Exact::power_of_two(199) == -2);
}

TEST(Exact, ADivisorOfZeroEndsTheQueryAndNotTheProcess) {
  EXPECT_THROW(Exact(1) / 0, Error);
  EXPECT_THROW(Exact::power_of_two(200) / 0, Error);
}

}  // namespace
}  // namespace credence::base
