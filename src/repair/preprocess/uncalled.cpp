// Where changes must be called for, a set of changes can call for itself in a circle, so what a violation
// reaches is not enough. This starts from all rows, and takes away those that have no possible caller: an
// constraint that may change the row's table, and that undoing the change could violate.
// Sound at every round, since a row without a caller is as stored in every candidate.
#include "repair/preprocess/settle.h"

namespace credence::repair {
namespace {

// Returns whether it settled any row.
bool settle_without_caller(const Problem& rest, std::vector<Fate>& fates) {
  std::vector<std::uint8_t> called(rest.rows());
  for (const GroundConstraint& constraint : rest.constraints) {
    for (Index list = constraint.first; list < constraint.end; ++list) {
      for (const Row row : rest.lists[list]) {
        // Undoing a deletion can complete a body or a side; undoing an insertion can break a witness.
        const bool could_violate = (rest.stored[row] != 0) == (list < constraint.witnesses);
        if (could_violate && rest.may_call(constraint, row)) called[row] = 1;
      }
    }
  }
  bool settled_more = false;
  for (Row row = 0; row < rest.rows(); ++row) {
    if (fates[row] != Fate::Open || called[row] != 0) continue;
    fates[row] = rest.stored[row] != 0 ? Fate::Present : Fate::Absent;
    settled_more = true;
  }
  return settled_more;
}

}  // namespace

std::vector<Fate> uncalled_rows(const Problem& problem) {
  constexpr int kMostRounds = 32;  // A long chain would take a round for each link.
  std::vector<Fate> fates(problem.rows(), Fate::Open);
  Problem rest = remainder(problem, fates);
  for (int round = 0; round < kMostRounds && settle_without_caller(rest, fates); ++round)
    rest = remainder(rest, fates);
  return fates;
}

}  // namespace credence::repair
