#include "ground/sql/row_set.h"

namespace credence::ground {

algebra::Relation RowSet::add(engine::Engine& engine, const algebra::Relation& rows) {
  constexpr std::size_t kMostParts = 8;
  algebra::Relation fresh = engine.keep(algebra::distinct(taken_from(rows)));
  if (algebra::known_empty(fresh)) return nullptr;
  if (parts_.size() == kMostParts) parts_ = {engine.store(this->rows())};
  parts_.push_back(fresh);
  size_ += engine::size_of(fresh);
  return fresh;
}

algebra::Relation RowSet::added_to(const algebra::Relation& others) const {
  return empty() ? others : algebra::union_all({others, rows()});
}

algebra::Relation RowSet::taken_from(const algebra::Relation& others) const {
  return empty() ? others : algebra::without(others, rows());
}

}  // namespace credence::ground
