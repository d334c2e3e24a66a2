#include "repair/enumerate/solution.h"

#include "base/assert.h"
#include "repair/sat/search.h"
#include "repair/sat/supports.h"

namespace credence::repair {

Solution::Solution(Space& space, const Circuit& circuit, Literal wanted) : space_(&space) {
  if (wanted != kTrue) solve(circuit, wanted, Supports(space, circuit).of({&wanted, 1}));
}

void Solution::solve(const Circuit& circuit, Literal wanted, std::span<const Index> components) {
  Search search(*space_, circuit);
  if (!search.find({&wanted, 1}, components))
    base::fail_assertion("a solution that is known to exist is found");
  values_.resize(space_->variables());
  for (const Index id : components) {
    const Component component = space_->component(id);
    for (Variable each = component.first; each < component.first + component.size; ++each)
      values_[each] = search.is_present(each);
  }
}

bool Solution::is_present(Variable variable) {
  const Index component = space_->component_of(variable);
  values_.resize(space_->variables());
  if (!values_[variable] && space_->component(component).searched != nullptr)
    solve(space_->circuit(), kTrue, {&component, 1});
  return values_[variable].value_or((space_->presence(variable) & 1U) != 0);
}

bool Solution::holds(Literal literal) {
  return space_->circuit().evaluate(literal, [&](Variable variable) { return is_present(variable); });
}

}  // namespace credence::repair
