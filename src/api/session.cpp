#include "api/session.h"

namespace credence::api {

mesh::Mesh& Session::mesh_for(Semantics semantics) {
  const model::Warn warn = [this](const std::string& warning) {
    if (warned_.insert(warning).second && options_.on_warning) options_.on_warning(warning);
  };
  if (!sources_) {
    engine_ =
        store::open_duckdb({.memory_limit = options_.memory_limit, .threads = options_.threads}, budget_);
    sources_ = std::make_unique<store::Sources>(system(), *engine_, budget_, warn);
  }
  return meshes_
      .try_emplace(semantics, mesh::Footing{&file_, engine_.get(), sources_.get(), &budget_, warn}, semantics)
      .first->second;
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

}  // namespace credence::api
