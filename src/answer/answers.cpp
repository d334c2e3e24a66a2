#include "answer/answers.h"

#include "ground/tracer.h"
#include "repair/judge.h"

namespace credence::answer {

Answers answer_query(const Context& context, const model::Query& query, const QueryOptions& options) {
  repair::Circuit circuit;
  ground::Tracer tracer(*context.engine, *context.tables, circuit);
  const ground::Traced merged = tracer.merge(tracer.trace(query.body));
  auto batch =
      std::make_shared<model::Batch>(context.engine->fetch(model::sorted(merged.rows, merged.width())));

  repair::Judge judge(*context.space, circuit);
  const bool wants_certain = options.answers == Certainty::Certain;
  std::vector<std::uint32_t> picked;
  std::size_t disputed = 0;
  for (std::uint32_t row = 0; row < batch->size; ++row) {
    const repair::Literal lineage = tracer.literal(batch->columns.back().words()[row]);
    if (wants_certain ? judge.is_certain(lineage) : judge.is_possible(lineage)) picked.push_back(row);
    if (options.count_disputed && !judge.is_certain(lineage) && judge.is_possible(lineage)) ++disputed;
  }
  return {model::make_rows(std::move(batch), query.names, std::move(picked)),
          options.count_disputed ? std::optional(disputed) : std::nullopt};
}

}  // namespace credence::answer
