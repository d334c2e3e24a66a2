#include "base/assert.h"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>

#include "credence/error.h"

namespace credence::base {

void fail_assertion(const char* promise, std::source_location place) {
  throw Error(
      ErrorKind::Invalid, ErrorCode::Internal,
      fmt::format("internal error: {}:{} expects that {}",
                  std::filesystem::path(place.file_name()).filename().string(), place.line(), promise),
      "this is a fault in Credence");
}

bool asserts_thoroughly() {
#ifdef NDEBUG
  static const bool on =
      std::getenv("CREDENCE_ASSERT") != nullptr;  // NOLINT(concurrency-mt-unsafe): nothing here sets one.
  return on;
#else
  return true;
#endif
}

}  // namespace credence::base
