#include "planner/child_tables.h"

#include <algorithm>
#include <variant>

#include "algebra/transform.h"
#include "ground/shapes/references.h"
#include "planner/conjunctive.h"

namespace credence::planner {
namespace {

using algebra::Op;
using catalog::ConstraintId;
using catalog::Implication;
using catalog::TableId;

bool has_atom_on(const catalog::Conjunction& conjunction, const std::set<TableId>& tables) {
  return std::ranges::any_of(conjunction.atoms,
                             [&](const catalog::Atom& atom) { return tables.contains(atom.table); });
}

// A row that says more than one that meets the reference meets it too.
bool asks_for_values(const Implication& implication, const ground::Reference& reference) {
  return std::ranges::all_of(reference.columns, [&](std::size_t column) {
    const catalog::Term& term = reference.target->terms[column];
    const auto* variable = std::get_if<catalog::VariableId>(&term);
    return variable != nullptr ? implication.variables[*variable].relevant
                               : !std::holds_alternative<Null>(std::get<Value>(term));
  });
}

// A group, divided into what the query's tables depend on and the rest.
class Division {
 public:
  Division(Catalog& catalog, const Group& group, std::set<TableId> read)
      : catalog_(&catalog), group_(&group), kept_tables_(std::move(read)), left_out_(group.constraints) {
    std::erase_if(kept_tables_, [&](TableId table) { return !group.changeable.contains(table); });
    while (true) {
      const auto next = std::ranges::find_if(left_out_, [&](ConstraintId id) { return binds_kept(id); });
      if (next == left_out_.end()) break;
      for (const TableId table : catalog.system().constraints[*next].tables()) {
        if (group.changeable.contains(table)) kept_tables_.insert(table);
      }
      kept_.push_back(*next);
      left_out_.erase(next);
    }
  }

  [[nodiscard]] const std::vector<ConstraintId>& left_out() const { return left_out_; }

  [[nodiscard]] std::set<TableId> children() const {
    std::set<TableId> tables;
    for (const ConstraintId id : left_out_) {
      for (const TableId table : catalog_->system().constraints[id].tables()) {
        if (!kept_tables_.contains(table)) tables.insert(table);
      }
    }
    return tables;
  }

  // From the children to the kept tables.
  [[nodiscard]] std::vector<ground::Reference> references() const {
    std::vector<ground::Reference> found;
    for (const ConstraintId id : left_out_) {
      for (const Implication& each : catalog_->implications(id)) {
        const std::optional<ground::Reference> reference = ground::as_reference(each);
        if (reference && kept_tables_.contains(reference->target->table)) found.push_back(*reference);
      }
    }
    return found;
  }

  // Whether emptying the children satisfies their constraints, and no other peer is asked about them.
  [[nodiscard]] bool children_can_go() const {
    const catalog::System& system = catalog_->system();
    const auto is_own = [&](TableId table) {
      return system.tables[table].peer == group_->peer && !system.tables[table].definition;
    };
    return std::ranges::all_of(children(), is_own) && std::ranges::all_of(left_out_, [&](ConstraintId id) {
             return !system.constraints[id].antecedent.empty();
           });
  }

  // Whether a kept constraint adds a row to the table that some candidates have and others lack.
  [[nodiscard]] bool may_insert_into(TableId table) const {
    return any_kept([&](ConstraintId /*id*/, const Implication& each) {
      const bool is_import = each.disjuncts.size() == 1 && each.universals == each.variables.size() &&
                             each.disjuncts.front().tests.empty() &&
                             !has_atom_on(each.antecedent, group_->changeable);
      return !is_import && std::ranges::any_of(each.disjuncts, [&](const catalog::Conjunction& disjunct) {
        return has_atom_on(disjunct, {table});
      });
    });
  }

  [[nodiscard]] bool may_violate(const ground::Reference& stub) const {
    return any_kept([&](ConstraintId id, const Implication& each) {
      return !is_key_on(id, stub.columns) &&
             std::ranges::any_of(each.antecedent.atoms, [&](const catalog::Atom& atom) {
               return atom.table == stub.target->table && !ground::rejects_stubs(each, atom, stub.columns);
             });
    });
  }

 private:
  [[nodiscard]] bool binds_kept(ConstraintId id) const {
    return std::ranges::any_of(catalog_->implications(id), [&](const Implication& each) {
      if (has_atom_on(each.antecedent, kept_tables_)) return true;
      const std::optional<ground::Reference> reference = ground::as_reference(each);
      return !(reference && asks_for_values(each, *reference)) &&
             std::ranges::any_of(each.disjuncts, [&](const catalog::Conjunction& disjunct) {
               return has_atom_on(disjunct, kept_tables_);
             });
    });
  }

  [[nodiscard]] bool is_key_on(ConstraintId id, const ground::Columns& columns) const {
    const std::optional<catalog::KeyRule>& rule = catalog_->checked(id).rule;
    return rule && !rule->period_is_filled && rule->key->plain_columns() && rule->key->reads() == columns;
  }

  [[nodiscard]] bool any_kept(const std::function<bool(ConstraintId, const Implication&)>& found) const {
    return std::ranges::any_of(kept_, [&](ConstraintId id) {
      return std::ranges::any_of(catalog_->implications(id),
                                 [&](const Implication& each) { return found(id, each); });
    });
  }

  Catalog* catalog_;
  const Group* group_;
  std::set<TableId> kept_tables_;
  std::vector<ConstraintId> kept_;
  std::vector<ConstraintId> left_out_;
};

bool is_read_elsewhere(const Catalog& catalog, const Needed& needed, GroupId id) {
  const auto is_changed = [&](TableId table) { return catalog.needs().group(id).changeable.contains(table); };
  return std::ranges::any_of(needed.groups,
                             [&](const auto& other) {
                               return other.first != id &&
                                      std::ranges::any_of(catalog.needs().group(other.first).tables,
                                                          is_changed);
                             }) ||
         std::ranges::any_of(needed.tables, [&](TableId table) {
           const auto& definition = catalog.system().tables[table].definition;
           return definition && std::ranges::any_of(definition->reads, is_changed);
         });
}

// Whether the condition is never true where the range's row is null outside the columns.
bool rejects(const algebra::Expr& condition, const algebra::Range& range, const ground::Columns& filled) {
  const auto part_rejects = [&](const algebra::Expr& part) { return rejects(part, range, filled); };
  const auto is_null = [&](const algebra::Expr& operand) {
    const auto* column = std::get_if<algebra::ColumnRef>(&operand->payload);
    return column != nullptr && column->range == range.id && !filled.contains(column->index);
  };
  switch (condition->op) {
    case Op::And: return std::ranges::any_of(condition->args, part_rejects);
    case Op::Or: return std::ranges::all_of(condition->args, part_rejects);
    case Op::In: return is_null(condition->args.front());
    case Op::IsNotNull:
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: return std::ranges::any_of(condition->args, is_null);
    default: return false;
  }
}

bool sees_stubs(const algebra::Relation& body, const ground::Reference& stub) {
  const auto is_parent = [&](const algebra::Relation& rows) {
    const auto* table = std::get_if<algebra::PeerTable>(&rows->form);
    return table != nullptr && table->table == stub.target->table;
  };
  return is_parent(body) || algebra::has_part(body, [&](const algebra::Relation& part) {
           if (const auto* all = std::get_if<algebra::UnionAll>(&part->form))
             return std::ranges::any_of(all->parts, is_parent);
           if (const auto* recursion = std::get_if<algebra::Recursion>(&part->form))
             return is_parent(recursion->seed) || is_parent(recursion->step);
           const auto* select = std::get_if<algebra::Select>(&part->form);
           return select != nullptr && std::ranges::any_of(select->from, [&](const algebra::Range& range) {
                    // A stub that an outer join finds takes the place of a row of nulls.
                    const algebra::Exprs conditions = range.join == algebra::Join::Inner
                                                          ? algebra::concat(range.on, select->where)
                                                          : range.on;
                    return is_parent(range.relation) &&
                           !rejects(algebra::all_of(conditions), range, stub.columns);
                  });
         });
}

// Whether the query asks only for rows with constants in the stub's columns. A certain answer then shows that
// every solution has such a row, and so has no need of that stub.
bool pins(const Conjunctive& query, const ground::Reference& stub) {
  return std::ranges::all_of(query.atoms, [&](const Conjunctive::Atom& atom) {
    const auto is_pinned = [&](std::size_t column) {
      return std::ranges::any_of(atom.filters, [&](const algebra::Expr& filter) {
        if (filter->op != Op::Equal) return false;
        const std::size_t side = filter->args[0]->op == Op::Constant ? 1 : 0;
        return filter->args[1 - side]->op == Op::Constant &&
               algebra::alike(filter->args[side], atom.range[column]);
      });
    };
    return atom.table != stub.target->table || std::ranges::all_of(stub.columns, is_pinned);
  });
}

// Nothing if stubs that the query sees could change its result in a way that would go unnoticed.
std::optional<LeftOut::Proviso> proviso_for(const Request& request,
                                            const std::vector<ground::Reference>& seen) {
  if (seen.empty()) return LeftOut::Proviso::None;
  const algebra::Query& query = *request.query;
  if (request.purpose != Purpose::CertainAnswers || query.grouping || query.is_bag ||
      query.has_hidden_order || query.limit || query.offset > 0)
    return std::nullopt;
  // More rows give such a query more answers, so stubs take no certain answer away, and add none.
  const std::optional<Conjunctive> joins = as_conjunctive(query.body);
  if (!joins ||
      std::ranges::any_of(algebra::concat(joins->conditions, joins->outputs), algebra::has_subquery))
    return std::nullopt;
  return std::ranges::all_of(seen, [&](const ground::Reference& stub) { return pins(*joins, stub); })
             ? LeftOut::Proviso::SomeAnswer
             : LeftOut::Proviso::DisputedAnswer;
}

// Empty if the children can be left out of the repair, stubs aside.
std::string objection(const Catalog& catalog, const Request& request, const Division& division) {
  if (catalog.semantics() != Semantics()) return "the semantics is not the default one";
  if (catalog.is_long_lived()) return "a server repairs the whole group once, for all queries";
  if (request.purpose == Purpose::OneSolution || request.ranges != nullptr)
    return "one solution of all the tables is asked for";
  if (!division.children_can_go()) return "a child is derived, or belongs to a neighbor";
  for (const ground::Reference& reference : division.references()) {
    const std::string& name = catalog.system().tables[reference.target->table].name;
    if (division.may_insert_into(reference.target->table))
      return "another constraint may insert rows into " + name;
    if (reference.adds_stubs && division.may_violate(reference))
      return "a row that is inserted into " + name + " could violate another constraint";
  }
  return {};
}

}  // namespace

std::optional<LeftOut> leave_out_children(Catalog& catalog, const Request& request, const Needed& needed,
                                          GroupPlan& group) {
  using base::Shortcut::ChildTables;
  const Group& whole = catalog.needs().group(group.id);
  if (request.query == nullptr || request.keeps_children || request.purpose == Purpose::Explanation ||
      whole.peer != request.peer)
    return std::nullopt;
  const Division division(catalog, whole, algebra::peer_tables(request.query->body));
  std::vector<ground::Reference> seen = division.references();
  if (seen.empty()) return std::nullopt;
  std::erase_if(seen, [&](const ground::Reference& reference) {
    return !reference.adds_stubs || !sees_stubs(request.query->body, reference);
  });
  const std::optional<LeftOut::Proviso> proviso = proviso_for(request, seen);
  std::string reason = objection(catalog, request, division);
  if (reason.empty() && is_read_elsewhere(catalog, needed, group.id))
    reason = "another group or a derived table reads the group's tables";
  if (!reason.empty() || !proviso) {
    group.shortcuts.reject(
        ChildTables, reason.empty() ? "the query could see a row that is inserted for a child" : reason);
    return std::nullopt;
  }
  const char* condition = std::array{"", ", unless no answer is found", ", unless no answer is disputed"}.at(
      static_cast<std::size_t>(*proviso));
  if (!group.shortcuts.take(ChildTables,
                            std::string("some tables only refer to those that the query reads") + condition))
    return std::nullopt;
  return LeftOut{division.left_out(), division.children(), *proviso};
}

// Stubs could only add disputed answers, and the result says no more of those than whether there is one.
bool stands(const Plan& plan, const Answers& answers) {
  return std::ranges::all_of(plan.groups, [&](const GroupPlan& group) {
    const LeftOut::Proviso proviso = group.left_out.proviso;
    return proviso == LeftOut::Proviso::None || answers.more_possible ||
           (proviso == LeftOut::Proviso::SomeAnswer && !answers.rows.empty());
  });
}

}  // namespace credence::planner
