// First come the rows that have a rival under a key or dependency, by the share that their side has of the
// most votes in their block. Then come the other stored rows, by their copies, and last those that a repair
// could insert, which are not wanted. A hash of the row breaks ties.

#include "mesh/neutral.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"
#include "types/cell.h"

namespace credence::mesh {

namespace {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::Op;
using algebra::Range;
using algebra::Relation;
using algebra::Select;

struct Wish {
  enum class Tier : std::uint8_t { Contested, Stored, Inserted };

  [[nodiscard]] auto rank() const { return std::tuple(tier, -support, hash, literal); }

  Tier tier = Tier::Stored;
  double support = 1;
  std::uint64_t hash = 0;
  repair::Literal literal = repair::kTrue;
};

// A weight that reads a place is left out, since the rows of a solution have none.
Expr weight_in(const catalog::KeyRule& rule) {
  const auto found = std::ranges::find_if(rule.preferences, [](const catalog::Preference& each) {
    return each.is_majority && each.value && !each.reads_place;
  });
  return found == rule.preferences.end() ? nullptr : found->value;
}

class Election {
 public:
  Election(Mesh& mesh, catalog::PeerId peer, catalog::TableId table, const ground::RepairedTable& repaired)
      : engine_(&mesh.engine()),
        width_(mesh.schema.columns(table).size()),
        open_(ground::where_literal(repaired.held().possible, Op::NotEqual, repair::kTrue)) {
    const std::vector<catalog::ConstraintId> constraints = mesh.repairs.constraints_on(peer, table);
    for (const catalog::ConstraintId id : constraints) {
      const std::optional<catalog::KeyRule>& rule = mesh.schema.checked(id).rule;
      has_other_constraints_ = has_other_constraints_ || !rule;
      if (!rule || std::ranges::count(mesh.system().constraints[id].tables(), table) == 0) continue;
      rules_.push_back(&*rule);
      if (!weight_) weight_ = weight_in(*rule);
    }
    const bool is_own = mesh.system().tables[table].peer == peer;
    voters_ = is_own && mesh.system().is_judged(table) ? mesh.starting.neutral_variants(table) : nullptr;
    has_other_constraints_ = has_other_constraints_ || voters_ || !is_own;
    if (!voters_) voters_ = mesh.repairs.held(peer, table);
    for (const char letter : mesh.system().qualified_name(table))
      seed_ = types::mix(seed_, static_cast<unsigned char>(letter));
  }

  std::vector<Wish> wishes() {
    open_ = engine_->store(algebra::extended(open_, call(Op::RowNumber)));
    const types::Batch rows = engine_->fetch(open_);
    wishes_.resize(rows.size);
    for (std::size_t row = 0; row < rows.size; ++row) {
      Wish& wish = at(rows.columns.back(), row);
      wish.hash = seed_;
      for (std::size_t i = 0; i < width_; ++i)
        wish.hash = types::mix(wish.hash, types::fingerprint({&rows.columns[i], row}));
      wish.hash = types::mix(wish.hash, 0);
      wish.literal = static_cast<repair::Literal>(rows.columns[width_].words()[row]);
    }
    if (has_other_constraints_) count_copies();
    for (const catalog::KeyRule* rule : rules_) count_votes(*rule);
    return std::move(wishes_);
  }

 private:
  Wish& at(const types::Cells& numbers, std::size_t row) {
    return wishes_[static_cast<std::size_t>(numbers.words()[row] - 1)];
  }

  void count_copies() {
    Select copies;
    const Range row = copies.add(open_);
    copies.where = algebra::same(row.columns(width_), copies.add(voters_).columns());
    copies.outputs = copies.group_by.emplace(row.slice(width_ + 1, 1));
    copies.outputs.push_back(call(Op::CountRows));
    const types::Batch found = engine_->fetch(algebra::relation(std::move(copies)));
    for (Wish& wish : wishes_) wish.tier = Wish::Tier::Inserted;
    for (std::size_t i = 0; i < found.size; ++i) {
      at(found.columns[0], i).tier = Wish::Tier::Stored;
      at(found.columns[0], i).support = static_cast<double>(found.columns[1].words()[i]);
    }
  }

  // The key, and then the side.
  [[nodiscard]] Exprs side_of(const catalog::KeyRule& rule, const Range& row) const {
    return algebra::concat(rule.key->values(row.columns(width_)),
                           rule.right ? row.columns_at(*rule.right) : row.columns(width_));
  }

  // For each side of a block that has a disputed row: its votes, the most of any side, and the number of
  // sides.
  [[nodiscard]] Relation sides_under(const catalog::KeyRule& rule) const {
    Select voters;
    const Range voter = voters.add(voters_);
    const Range disputed(open_);
    voters.where = rule.key->applies(voter.columns());
    voters.attach(
        algebra::Join::Semi, disputed,
        algebra::same(rule.key->values(voter.columns()), rule.key->values(disputed.columns(width_))));
    const Expr weight = weight_in(rule) ? weight_in(rule) : weight_;
    voters.outputs = side_of(rule, voter);
    voters.outputs.push_back(weight ? algebra::fill_slots(weight, voter.columns()) : algebra::integer(1));
    const std::size_t count = voters.outputs.size() - 1;

    Select sides;
    const Range vote = sides.add(algebra::relation(std::move(voters)));
    sides.outputs = sides.group_by.emplace(vote.columns(count));
    sides.outputs.push_back(call(Op::Coalesce, {algebra::cast(call("sum", {vote[count]}), {TypeKind::Double}),
                                                algebra::constant(0.0)}));
    Select ranked;
    const Range side = ranked.add(algebra::relation(std::move(sides)));
    ranked.outputs = side.columns();
    for (const char* name : {"max", "count"})
      ranked.outputs.push_back(algebra::over(name, {side[count]}, side.columns(rule.key->parts.size()), {}));
    return algebra::relation(std::move(ranked));
  }

  void count_votes(const catalog::KeyRule& rule) {
    Select joined;
    const Range row = joined.add(open_);
    const Range side = joined.add(sides_under(rule));
    const Exprs own = side_of(rule, row);
    joined.where =
        algebra::concat(algebra::same(own, side.columns()), rule.key->applies(row.columns(width_)));
    joined.where.push_back(call(Op::Greater, {side[own.size() + 2], algebra::integer(1)}));
    joined.outputs = algebra::concat(row.slice(width_ + 1, 1), side.slice(own.size(), 2));
    const types::Batch found = engine_->fetch(algebra::relation(std::move(joined)));
    for (std::size_t i = 0; i < found.size; ++i) {
      Wish& wish = at(found.columns[0], i);
      const double votes = std::get<double>(found.columns[1].value(i));
      const double most = std::get<double>(found.columns[2].value(i));
      const double share = most > 0 ? votes / most : 1 + votes - most;
      if (wish.tier == Wish::Tier::Inserted) continue;
      wish.support = std::exchange(wish.tier, Wish::Tier::Contested) == Wish::Tier::Contested
                         ? std::min(wish.support, share)
                         : share;
    }
  }

  engine::Engine* engine_;
  std::size_t width_;
  Relation open_;  // The disputed rows, each with its literal and then its number.
  Relation voters_;
  std::vector<const catalog::KeyRule*> rules_;
  Expr weight_;  // Of a vote, for the rules that name none.
  bool has_other_constraints_ = false;
  std::uint64_t seed_ = 0;
  std::vector<Wish> wishes_;
};

}  // namespace

NeutralSolution::NeutralSolution(Mesh& mesh, catalog::PeerId peer)
    : mesh_(&mesh),
      peer_(peer),
      context_(mesh.repairs.prepare(peer, {})),
      solution_(*context_.space, context_.space->circuit()) {}

// The tables of one group are repaired together, so each component has all its rows here.
void NeutralSolution::add_tables() {
  const auto timer = mesh_->budget().time(base::Stage::Decide);
  std::vector<Wish> wishes;
  for (const auto& [table, repaired] : *context_.tables) {
    if (known_.insert(table).second && !repaired.disputed.empty())
      std::ranges::copy(Election(*mesh_, peer_, table, repaired).wishes(), std::back_inserter(wishes));
  }
  std::ranges::sort(wishes, {}, &Wish::rank);
  std::vector<repair::Literal> literals;
  for (const Wish& wish : wishes) {
    if (!repair::is_constant(wish.literal))
      literals.push_back(wish.tier == Wish::Tier::Inserted ? -wish.literal : wish.literal);
  }
  solution_.prefer(literals);
}

bool NeutralSolution::holds(repair::Literal row) {
  if (known_.size() != context_.tables->size()) add_tables();
  return solution_.holds(row);
}

}  // namespace credence::mesh
