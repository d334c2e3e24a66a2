#include <fmt/format.h>
#include <gmpxx.h>

#include "answer/solutions.h"
#include "repair/enumerate/factors.h"

namespace credence::answer {

std::string count_solutions(const Context& context, const std::set<catalog::TableId>& tables,
                            std::size_t limit) {
  const auto timer = context.space->budget().time(base::Stage::Decide);
  std::vector<repair::Literal> literals;
  for (const catalog::TableId id : tables) {
    const std::vector<repair::Literal>& disputed = context.tables->at(id).disputed;
    literals.insert(literals.end(), disputed.begin(), disputed.end());
  }
  repair::Decider decider(*context.space, context.space->circuit());
  repair::Factors factors(decider, repair::distinct_open(std::move(literals)));
  std::map<std::size_t, std::size_t> powers;
  for (repair::Index factor = 0; factor < factors.sets().size(); ++factor) {
    const std::optional<std::size_t> count = factors.count(factor, limit);
    if (!count || (*count > limit && !factors.is_one_block(factor))) {
      throw Error(ErrorKind::Limit,
                  fmt::format("one tangle of conflicts alone has more than {} solutions", limit),
                  "its solutions are counted one by one; raise --limit to go on for longer");
    }
    ++powers[*count];
  }
  mpz_class product = 1;
  for (const auto& [base, exponent] : powers) {
    mpz_class power;
    mpz_ui_pow_ui(power.get_mpz_t(), base, exponent);
    product *= power;
  }
  return product.get_str();
}

}  // namespace credence::answer
