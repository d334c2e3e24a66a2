// A condition with stand-ins can pull against the value, as a place in the top ten does against a low
// revenue. The value then first has its way, and if the condition fails, the condition does. Bisection gives
// the value back as many of the components as the condition can spare.

#include "ranging/search.h"

#include "ranging/world.h"

namespace credence::ranging {

namespace {

class Steering {
 public:
  Steering(Ranger& ranger, const Operand& value, Literal given)
      : ranger_(&ranger), value_(&value), given_(given) {}

  [[nodiscard]] Pull pull(int direction, double insistence) const {
    Pull made(ranger_->choices());
    made.require(given_, insistence);
    made.on(*value_, direction);
    made.finish();
    return made;
  }

  // Returns whether the condition holds there.
  bool visit(const Pull& pull) {
    ranger_->space().budget().check();
    World world(ranger_->choices(), pull);
    const base::Finally pay([&] { ranger_->effort().charge_steering(pull.steps() + world.steps()); });
    try {
      if (!world.holds(given_)) return false;
      seen.add(world.value(*value_));
      return true;
    } catch (const TooManyWorlds&) {
      return false;
    }
  }

  Enclosure seen;

 private:
  Ranger* ranger_;
  const Operand* value_;
  Literal given_;
};

}  // namespace

Enclosure search_towards(Ranger& ranger, const Operand& value, int direction, Literal given) {
  constexpr double kDecisive = 1e12;
  constexpr int kBisections = 6;
  if (!ranger.effort().can_steer()) return {};
  Steering steering(ranger, value, given);
  const Pull for_value = steering.pull(direction, 1 / kDecisive);
  if (steering.visit(for_value) || ranger.choices().is_real(given) || !value.varies()) return steering.seen;
  const Pull for_condition = steering.pull(direction, kDecisive);
  if (!steering.visit(for_condition)) return steering.seen;
  double share = 0;
  for (int round = 1; round <= kBisections && ranger.effort().can_steer(); ++round) {
    Pull between = for_condition;
    between.blend(for_value, share + std::ldexp(1, -round));
    if (steering.visit(between)) share += std::ldexp(1, -round);
  }
  return steering.seen;
}

}  // namespace credence::ranging
