// The questions to one peer, as the class `credence._core.Peer`.

#pragma once

#include <pybind11/pybind11.h>

#include "python/open_system.h"

namespace credence::python {

// One peer of an open system, under one semantics and time limit.
struct Asked {
  std::shared_ptr<OpenSystem> system;
  std::string peer;
  Semantics semantics;
  std::optional<double> timeout;

  template <class Question>
  auto ask(Question question) const {
    std::optional<decltype(question(std::declval<Peer>()))> result;
    system->ask(peer, semantics, timeout, [&](const Peer& asked) { result = question(asked); });
    return std::move(result).value();  // NOLINT(bugprone-unchecked-optional-access): `ask` sets it or throws.
  }
};

void add_peer(pybind11::module_& module);

}  // namespace credence::python
