#include "ground/row_set.h"

namespace credence::ground {

model::Relation RowSet::add(store::Engine& engine, const model::Relation& rows) {
  constexpr std::size_t kMostParts = 8;
  model::Relation fresh = engine.keep(model::distinct(taken_from(rows)));
  if (model::known_empty(fresh)) return nullptr;
  if (parts_.size() == kMostParts) parts_ = {engine.store(this->rows())};
  parts_.push_back(fresh);
  size_ += store::size_of(fresh);
  return fresh;
}

model::Relation RowSet::added_to(const model::Relation& others) const {
  return empty() ? others : model::union_all({others, rows()});
}

model::Relation RowSet::taken_from(const model::Relation& others) const {
  return empty() ? others : model::without(others, rows());
}

}  // namespace credence::ground
