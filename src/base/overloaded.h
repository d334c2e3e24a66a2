// Makes one visitor for a variant out of several lambdas.

#pragma once

namespace credence::base {

// One visitor from several lambdas.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

}  // namespace credence::base
