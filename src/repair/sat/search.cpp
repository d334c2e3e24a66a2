// The general method, for a problem that is Π₂ᵖ-complete: ask for a candidate that makes the formula true;
// ask a second solver for a smaller one; if there is one, forbid the moves that lead to it, and ask again.
// Sound because only candidates that are not solutions are ever ruled out, and a model counts only once no
// smaller candidate exists. It ends because each round rules out the candidate that it found.

#include "repair/sat/search.h"

#include "base/assert.h"
#include "repair/sat/minimality.h"

namespace credence::repair {

namespace {

void rule_out(Encoding& encoding, const Problem& component, const Presence& larger,
              const Presence& solution) {
  if (component.needs_callers()) {
    encoding.forbid_beaten_by(solution);
    return;
  }
  for (const Move& move : moves_between(component, larger, solution)) encoding.forbid(move);
}

}  // namespace

struct Search::Part {
  std::vector<Literal> present;
  std::unique_ptr<Encoding> encoding;             // Of a searched component.
  std::unique_ptr<MinimalityChecker> minimality;  // Unless its models are all solutions.
  Presence model;
};

Search::Search(Space& space, const Circuit& circuit)
    : space_(&space), circuit_(&circuit), sat_(space.budget()) {}

Search::~Search() = default;

Search::Part& Search::part(Index component) {
  if (const auto found = parts_.find(component); found != parts_.end()) return *found->second;
  auto made = std::make_unique<Part>();
  const Component source = space_->component(component);
  if (source.searched != nullptr) {
    const Problem& problem = source.searched->problem;
    made->encoding = std::make_unique<Encoding>(sat_, problem);
    made->encoding->forbid_needless_changes();
    if (!source.searched->only_denies)
      made->minimality = std::make_unique<MinimalityChecker>(problem, space_->budget());
    for (Row row = 0; row < source.size; ++row) made->present.push_back(made->encoding->present(row));
  } else {
    std::vector<Literal> chosen(source.solutions);
    for (Literal& literal : chosen) literal = sat_.fresh();
    sat_.require_any(chosen);
    sat_.require_at_most_one(chosen);
    for (Row row = 0; row < source.size; ++row) {
      std::vector<Literal> having;
      for (Index i = 0; i < source.solutions; ++i) {
        if (((space_->presence(source.first + row) >> i) & 1U) != 0) having.push_back(chosen[i]);
      }
      made->present.push_back(sat_.any_of(std::move(having)));
    }
  }
  return *parts_.emplace(component, std::move(made)).first->second;
}

Literal Search::encode(Literal literal) {
  if (literal < 0) return -encode(-literal);
  if (literal == kTrue) return kTrue;
  if (!is_gate(literal)) {
    const Index component = space_->component_of(variable_of(literal));
    return part(component).present[variable_of(literal) - space_->component(component).first];
  }
  if (const auto found = gates_.find(gate_of(literal)); found != gates_.end()) return found->second;
  if (!circuit_->is_conjunction(literal))
    return gates_.emplace(gate_of(literal), encode_inequality(literal)).first->second;
  std::vector<Literal> inputs;
  for (const Literal input : circuit_->inputs(literal)) inputs.push_back(encode(input));
  const Literal gate = sat_.all_of(std::move(inputs));
  gates_.emplace(gate_of(literal), gate);
  return gate;
}

const Binary& Search::encode_sum(Literal sum) {
  if (const auto found = sums_.find(sum); found != sums_.end()) return found->second;
  std::vector<Weighted> terms;
  for (const Literal term : circuit_->inputs(sum))
    terms.push_back({encode(term), circuit_->weighting(sum)->weights[terms.size()]});
  return sums_[sum] = add_up(sat_, terms);
}

Literal Search::encode_inequality(Literal gate) {
  const Weighting& inequality = *circuit_->weighting(gate);
  std::vector<Weighted> bits;
  Exact constant = inequality.constant;
  for (std::size_t i = 0; i < inequality.weights.size(); ++i) {
    const Binary& sum = encode_sum(circuit_->inputs(gate)[i]);
    Exact weight = inequality.weights[i];
    constant += weight * sum.offset;
    for (const Literal bit : sum.bits) {
      bits.push_back({bit, weight});
      weight += weight;
    }
  }
  Binary total = add_up(sat_, bits);
  total.offset += constant;
  return is_not_negative(sat_, total);
}

bool Search::check_model(std::span<const Index> components) {
  for (const Index component : components) {
    Part& each = part(component);
    each.model.clear();
    for (const Literal literal : each.present) each.model.push_back(sat_.holds(literal) ? 1 : 0);
  }
  bool is_solution = true;
  for (const Index component : components) {
    const Part& each = part(component);
    if (!each.encoding) continue;
    const Presence solution = each.minimality ? each.minimality->shrink(each.model) : each.model;
    base::expect(!base::asserts_thoroughly() ||
                     is_satisfied_by(space_->component(component).searched->problem, solution),
                 "what the solver finds violates nothing");
    space_->record(component, solution);
    const bool minimal = solution == each.model;
    is_solution = is_solution && minimal;
    if (!minimal)
      rule_out(*each.encoding, space_->component(component).searched->problem, each.model, solution);
    // After a miss, stay near a real solution. After a hit, scatter: varied solutions settle more answers.
    for (Row row = 0; row < solution.size(); ++row) {
      const bool present = minimal ? random_() % 2 == 0 : solution[row] != 0;
      sat_.prefer(present ? each.present[row] : -each.present[row]);
    }
  }
  return is_solution;
}

bool Search::find(std::span<const Literal> literals, std::span<const Index> components,
                  const std::function<bool()>& good_enough) {
  for (const Index component : components) part(component);
  std::vector<Literal> assumptions;
  assumptions.reserve(literals.size());
  for (const Literal literal : literals) assumptions.push_back(encode(literal));
  while (sat_.solve(assumptions)) {
    if (check_model(components) || (good_enough && good_enough())) return true;
  }
  failed_.clear();
  for (std::size_t i = 0; i < literals.size(); ++i) {
    if (sat_.failed(assumptions[i])) failed_.push_back(literals[i]);
  }
  return false;
}

// The solver first decides the variables that it is given first, so its first model is mostly right already.
void Search::find_first(std::span<const Literal> wishes, std::span<const Index> components) {
  std::vector<Literal> granted(wishes.size());
  for (Literal& each : granted) each = sat_.fresh();
  for (std::size_t i = 0; i < wishes.size(); ++i) {
    const Literal wish = encode(wishes[i]);
    sat_.require_any({-granted[i], wish});
    sat_.require_any({granted[i], -wish});
  }
  for (const Literal each : granted) sat_.prefer(each);
  std::vector<Presence> models;
  const auto try_for = [&](std::span<const Literal> more) {
    if (!find(more, components)) return;
    models.clear();
    for (const Index component : components) models.push_back(part(component).model);
  };
  try_for({});
  base::expect(models.size() == components.size(), "a solution that is known to exist is found");
  const auto holds = [&](Literal wish) {
    return circuit_->evaluate(wish, [&](Variable variable) {
      const Index component = space_->component_of(variable);
      const auto at =
          static_cast<std::size_t>(std::ranges::lower_bound(components, component) - components.begin());
      return models[at][variable - space_->component(component).first] != 0;
    });
  };
  try {
    for (std::size_t i = 0; i < wishes.size(); ++i) {
      if (!holds(wishes[i])) try_for(wishes.subspan(i, 1));
      sat_.require_any({holds(wishes[i]) ? granted[i] : -granted[i]});
    }
  } catch (const base::OutOfSteps&) {
    space_->budget().check();
  }
  for (std::size_t i = 0; i < components.size(); ++i) part(components[i]).model = std::move(models[i]);
}

void Search::exclude(std::span<const Literal> literals) {
  std::vector<Literal> clause;
  for (const Literal literal : literals) clause.push_back(-encode(literal));
  sat_.require_any(clause);
}

bool Search::is_present(Variable variable) {
  const Index component = space_->component_of(variable);
  return part(component).model[variable - space_->component(component).first] != 0;
}

}  // namespace credence::repair
