#include "ground/repaired_table.h"

namespace credence::ground {

model::Relation RepairedTable::possible() const {
  const model::Relation sure = model::extended(untouched, model::integer(repair::kTrue));
  return touched ? model::union_all({sure, touched}) : sure;
}

model::Relation RepairedTable::settled(const model::Relation& also) const {
  if (!touched) return untouched;
  const std::size_t width = model::width_of(untouched);
  const model::Relation always = model::relation(model::Select{.outputs = {model::integer(repair::kTrue)}});
  model::Select kept;
  const model::Range row = kept.add(touched);
  const model::Range literal(also ? model::union_all({always, also}) : always);
  kept.attach(model::Join::Semi, literal, {model::call(model::Op::Equal, {row[width], literal[0]})});
  kept.outputs = row.columns(width);
  return model::union_all({untouched, model::relation(std::move(kept))});
}

}  // namespace credence::ground
