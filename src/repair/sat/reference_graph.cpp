#include "repair/sat/reference_graph.h"

#include <algorithm>

namespace credence::repair {

namespace {

class GraphBuilder {
 public:
  GraphBuilder(const Problem& problem, ReferenceGraph& graph) : problem_(&problem), graph_(&graph) {}

  [[nodiscard]] bool has_plain_rules() const {
    return std::ranges::all_of(problem_->constraints, [&](const GroundConstraint& rule) {
      Index stubs = 0;
      for (Index list = rule.first; !rule.is_block() && list < rule.end; ++list) {
        if (problem_->lists[list].size() != 1) return false;
        if (is_stub(problem_->lists[list].front()) && (list < rule.witnesses || ++stubs > 1)) return false;
      }
      return true;
    });
  }

  [[nodiscard]] bool has_only_stand_ins() const {
    for (Row row = 0; row < problem_->rows(); ++row) {
      if (!is_stub(row)) continue;
      for (const Index own : graph_->where.lists_of_row[row]) {
        const GroundConstraint& block = constraint_of(own);
        for (Index side = block.first; block.is_block() && side < block.end; ++side) {
          if (side != own &&
              !std::ranges::all_of(problem_->lists[side], [&](Row rival) { return stands_for(row, rival); }))
            return false;
        }
      }
    }
    return std::ranges::all_of(problem_->says_less, [&](const auto& pair) {
      return is_stub(pair.first) && stands_for(pair.first, pair.second);
    });
  }

  // Returns false if the references go in a circle.
  bool order_rows() {
    graph_->needs = Lists<Index>::gather(problem_->rows(), [&](auto add) {
      for (Index list = 0; list < problem_->lists.size(); ++list) {
        const GroundConstraint& rule = constraint_of(list);
        if (!rule.is_block() && list < rule.witnesses && !meets(problem_->lists[list].front(), rule))
          add(problem_->lists[list].front(), graph_->where.constraint_of_list[list]);
      }
    });
    graph_->rank.resize(problem_->rows());
    graph_->starving.resize(problem_->rows());
    for (Row row = 0; row < problem_->rows(); ++row) {
      open_needs_.push_back(static_cast<Index>(graph_->needs[row].size()));
      if (open_needs_.back() == 0) ready_.push_back(row);
    }
    for (const GroundConstraint& each : problem_->constraints)
      open_witnesses_.push_back(each.end - each.witnesses);
    if (std::ranges::any_of(problem_->constraints, [](const GroundConstraint& each) {
          return !each.is_block() && each.witnesses == each.end;
        }))
      return false;
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
    for (std::size_t next = 0; next < ready_.size(); ++next) {
      for (const Index list : graph_->where.lists_of_row[ready_[next]]) {
        const Index rule = graph_->where.constraint_of_list[list];
        if (list >= constraint_of(list).witnesses && --open_witnesses_[rule] == 0) release(rule);
      }
    }
    return ready_.size() == problem_->rows();
  }

 private:
  [[nodiscard]] bool is_stub(Row row) const { return problem_->stored[row] == 0; }
  [[nodiscard]] const GroundConstraint& constraint_of(Index list) const {
    return problem_->constraints[graph_->where.constraint_of_list[list]];
  }

  [[nodiscard]] bool meets(Row row, const GroundConstraint& rule) const {
    const std::span<const Index> lists = graph_->where.lists_of_row[row];
    const auto found = std::ranges::lower_bound(lists, rule.witnesses);
    return found != lists.end() && *found < rule.end;
  }

  [[nodiscard]] bool stands_for(Row stub, Row row) const {
    return !is_stub(row) && std::ranges::all_of(graph_->where.lists_of_row[stub], [&](Index list) {
      return constraint_of(list).is_block() || meets(row, constraint_of(list));
    });
  }

  // All the rule's witnesses have their ranks. Its stub takes the highest that it can, if this is its only
  // rule.
  void release(Index id) {
    const GroundConstraint& rule = problem_->constraints[id];
    Index highest = 0;
    bool starves = true;
    for (Index list = rule.witnesses; list < rule.end; ++list) {
      const Row witness = problem_->lists[list].front();
      highest = std::max(highest, graph_->rank[witness]);
      starves = starves && (is_stub(witness) || graph_->starving[witness]);
    }
    for (Index list = rule.witnesses; list < rule.end; ++list) {
      const Row witness = problem_->lists[list].front();
      const auto is_rule = [&](Index each) { return !constraint_of(each).is_block(); };
      if (is_stub(witness) && std::ranges::count_if(graph_->where.lists_of_row[witness], is_rule) == 1)
        graph_->rank[witness] = highest;
    }
    for (Index list = rule.first; list < rule.witnesses; ++list) {
      const Row row = problem_->lists[list].front();
      if (meets(row, rule)) continue;
      graph_->rank[row] = std::max(graph_->rank[row], highest + 1);
      if (starves) graph_->starving[row] = id;
      if (--open_needs_[row] == 0) ready_.push_back(row);
    }
  }

  const Problem* problem_;
  ReferenceGraph* graph_;
  std::vector<Index> open_needs_;      // For each row.
  std::vector<Index> open_witnesses_;  // For each rule, those that have no rank yet.
  std::vector<Row> ready_;
};

}  // namespace

std::unique_ptr<const ReferenceGraph> ReferenceGraph::of(const Problem& component) {
  if (!component.costs.empty() || component.cheapest || component.needs_callers()) return nullptr;
  auto graph = std::make_unique<ReferenceGraph>(component);
  GraphBuilder builder(component, *graph);
  if (!builder.has_plain_rules() || !builder.has_only_stand_ins() || !builder.order_rows()) return nullptr;
  return graph;
}

}  // namespace credence::repair
