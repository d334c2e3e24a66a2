#include "mesh/session.h"

namespace credence::mesh {

void Session::start() {
  if (mesh_) return;
  engine_ = store::open_duckdb({.memory_limit = options_.memory_limit, .threads = options_.threads}, budget_);
  mesh_ = std::make_unique<Mesh>(file_, *engine_, budget_, [this](const std::string& warning) {
    if (warned_.insert(warning).second && options_.on_warning) options_.on_warning(warning);
  });
}

void Session::rethrow_as_error() {
  try {
    throw;
  } catch (const Error&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw Error(ErrorKind::Limit, "out of memory; there is no result");
  } catch (const std::exception& other) {
    throw Error(ErrorKind::Invalid, std::string("internal error: ") + other.what(),
                "this is a fault in Credence");
  }
}

}  // namespace credence::mesh
