#include "commands/decide/suggest.h"

#include <queue>

#include "algebra/transform.h"
#include "commands/conflicts/ballots.h"
#include "commands/conflicts/sourced_rows.h"

namespace credence::commands {
namespace {

// One source in one column.
struct Witness {
  double judged = 0;    // The known values on which it has a claim.
  double at_stake = 0;  // The conflicts in which it has one.

  // By how much one more known value shrinks the variance of its accuracy, over all that rests on that.
  [[nodiscard]] double worth() const { return at_stake / ((judged + 2) * (judged + 3)); }
};

struct Lesson {
  const FoundConflict* conflict = nullptr;
  std::vector<std::pair<Witness*, double>> claims;  // Each with the doubt of its column.

  [[nodiscard]] double worth() const {
    double sum = 0;
    for (const auto& [witness, doubt] : claims) sum += doubt * witness->worth();
    return sum;
  }
};

using Witnesses = std::map<std::tuple<catalog::ConstraintId, std::size_t, std::size_t>, Witness>;

void add_claims(Ballots& ballots, std::size_t conflict, std::size_t column, Witnesses& witnesses,
                Lesson& lesson) {
  const std::vector<ValueSide> sides = ballots.sides(conflict, column);
  if (sides.size() < 2) return;
  double all = 0;
  for (const ValueSide& side : sides) all += side.weight;
  const double doubt =
      all == 0 ? 0 : 1 - (std::ranges::max_element(sides, {}, &ValueSide::weight)->weight / all);
  const start::Lessons::Scorecard* card = ballots.lessons()->scorecard(column);
  std::set<std::size_t> sources;
  for (const ValueSide& side : sides) {
    for (const std::size_t rival : side.rivals) {
      for (const Ballots::Vote& vote : ballots.votes(conflict, rival)) sources.insert(vote.source);
    }
  }
  for (const std::size_t source : sources) {
    Witness& witness = witnesses[{lesson.conflict->constraint, column, source}];
    if (card != nullptr)
      witness.judged = static_cast<double>(card->records[ballots.sources()[source].judged].claims.size());
    ++witness.at_stake;
    lesson.claims.emplace_back(&witness, doubt);
  }
}

// For each conflict, whether a rival makes the condition of `judged by` true.
std::vector<bool> audited_conflicts(mesh::Mesh& mesh, catalog::ConstraintId id,
                                    const mesh::ConflictList& listed) {
  const catalog::KeyRule& rule = mesh.schema.rule(id);
  std::vector<bool> is_audited(listed.conflicts.size());
  if (!rule.reliable()->judged_by) return is_audited;
  SourcedRows stored(mesh, id);
  stored.select.where.push_back(algebra::fill_slots(rule.reliable()->judged_by, stored.row));
  stored.select.outputs = rule.key->values(stored.row);
  std::set<std::string> keys;
  for (const Tuple& key : first_rows(mesh.engine(), algebra::relation(std::move(stored.select)), kAllSamples))
    keys.insert(mesh::row_key(key));
  for (std::size_t i = 0; i < is_audited.size(); ++i)
    is_audited[i] = keys.contains(mesh::row_key(listed.conflicts[i].key));
  return is_audited;
}

void add_lessons(mesh::Mesh& mesh, catalog::ConstraintId id, Witnesses& witnesses,
                 std::vector<Lesson>& lessons) {
  Ballots ballots(mesh, id);
  const std::vector<bool> is_audited = audited_conflicts(mesh, id, ballots.listed());
  for (std::size_t i = 0; i < is_audited.size(); ++i) {
    mesh.budget().check();
    Lesson lesson{&ballots.listed().conflicts[i]};
    if (is_audited[i] || lesson.conflict->implication != nullptr ||
        lesson.conflict->state == Dispute::State::Decided)
      continue;
    for (const std::size_t column : ballots.columns()) add_claims(ballots, i, column, witnesses, lesson);
    if (!lesson.claims.empty()) lessons.push_back(std::move(lesson));
  }
}

}  // namespace

std::vector<const FoundConflict*> instructive_conflicts(mesh::Mesh& mesh, const ConflictTables& tables,
                                                        std::size_t count) {
  std::vector<catalog::ConstraintId> learning = tables.constraints();
  std::erase_if(learning, [&](catalog::ConstraintId id) {
    return !mesh.system().constraints[id].decides || mesh.schema.rule(id).reliable() == nullptr;
  });
  if (learning.empty()) {
    throw Error(ErrorKind::Usage, "no key of this peer has reliable, so a decision teaches nothing",
                "end a key with prefer reliable SOURCE; for the conflicts that matter to a query, use "
                "explain --impact");
  }
  Witnesses witnesses;
  std::vector<Lesson> lessons;
  for (const catalog::ConstraintId id : learning) add_lessons(mesh, id, witnesses, lessons);
  // A lesson's worth only falls as others are taken, so it is computed again only when it seems the best.
  std::priority_queue<std::pair<double, std::ptrdiff_t>> queue;
  for (std::ptrdiff_t number = 0; const Lesson& each : lessons) queue.emplace(each.worth(), number--);
  std::vector<const FoundConflict*> best;
  while (!queue.empty() && best.size() < count) {
    mesh.budget().check();
    const auto [known_worth, number] = queue.top();
    queue.pop();
    const Lesson& lesson = lessons[static_cast<std::size_t>(-number)];
    if (lesson.worth() < known_worth) {
      queue.emplace(lesson.worth(), number);
      continue;
    }
    best.push_back(lesson.conflict);
    for (const auto& [witness, doubt] : lesson.claims) ++witness->judged;
  }
  return best;
}

}  // namespace credence::commands
