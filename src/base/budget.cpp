#include "base/budget.h"

#include "credence/error.h"

namespace credence::base {

void Budget::fail(Stop stop) {
  if (stop == Stop::Cancel) throw Error(ErrorKind::Cancelled, "interrupted; there is no result");
  if (stop == Stop::Time) {
    throw Error(ErrorKind::Limit, ErrorCode::TimeLimit, "the time limit was reached; there is no result",
                "raise --timeout");
  }
  throw Error(ErrorKind::Limit, ErrorCode::MemoryLimit, "the memory limit was reached; there is no result",
              "raise --memory-limit");
}

}  // namespace credence::base
