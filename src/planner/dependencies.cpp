#include "planner/dependencies.h"

#include <algorithm>

#include "algebra/calls.h"
#include "algebra/transform.h"

namespace credence::planner {

using algebra::Expr;
using algebra::Op;

class Dependencies::Prover {
 public:
  using Attribute = std::size_t;
  using Attributes = std::vector<Attribute>;
  struct Shape {
    Attributes columns;
    Attribute row = 0;
  };

  Prover(Catalog& catalog, const Request& request) : catalog_(&catalog), request_(&request) {}

  Shape read(const algebra::Relation& rows) {
    if (const auto* select = std::get_if<algebra::Select>(&rows->form)) return read_select(*select);
    Shape shape{{}, fresh()};
    while (shape.columns.size() < algebra::width_of(rows)) shape.columns.push_back(fresh());
    add({shape.row}, shape.columns);
    if (const auto* table = std::get_if<algebra::PeerTable>(&rows->form)) add_keys(table->table, shape);
    if (const auto* all = std::get_if<algebra::UnionAll>(&rows->form)) {
      Union made{shape, {}, context_};
      for (const algebra::Relation& part : all->parts) made.parts.push_back(read(part));
      unions_.push_back(std::move(made));
    }
    return shape;
  }

  [[nodiscard]] std::vector<bool> closure(const Attributes& given, std::size_t unions) const {
    std::vector<bool> known(facts_.size());
    for (const Attribute each : given) known[each] = true;
    for (bool has_grown = true; std::exchange(has_grown, false);) {
      const auto learn = [&](Attribute each) {
        has_grown = has_grown || !known[each];
        known[each] = true;
      };
      for (const Rule& rule : rules_) {
        const auto is_new = [&](Attribute each) { return !known[each]; };
        if (std::ranges::none_of(rule.from, is_new) && std::ranges::any_of(rule.to, is_new) &&
            (!rule.holds || rule.holds()))
          std::ranges::for_each(rule.to, learn);
      }
      for (std::size_t i = 0; i < unions && !has_grown; ++i)
        std::ranges::for_each(through_union(i, known), learn);
    }
    return known;
  }
  [[nodiscard]] std::size_t unions() const { return unions_.size(); }

  Shape result;

 private:
  struct Rule {
    Attributes from;
    Attributes to;
    std::function<bool()> holds;  // If it depends on the data, which is read only when it would help.
  };
  struct Union {
    Shape whole;
    std::vector<Shape> parts;
    Attributes context;
  };
  struct Facts {
    std::optional<Value> constant;
    std::function<bool()> is_filled;
    bool counts_from_one = false;
  };

  Attribute fresh() {
    facts_.emplace_back();
    return facts_.size() - 1;
  }

  void add(Attributes from, Attributes to, std::function<bool()> holds = {}) {
    from.insert(from.end(), context_.begin(), context_.end());
    rules_.push_back({std::move(from), std::move(to), std::move(holds)});
  }

  [[nodiscard]] bool is_filled(Attribute attribute) const {
    return facts_[attribute].is_filled && facts_[attribute].is_filled();
  }

  // A row with a null is in no conflict under most keys, and so is not identified by them.
  void add_keys(catalog::TableId table, const Shape& shape) {
    const catalog::System& system = catalog_->system();
    const bool may_insert =
        std::ranges::any_of(system.peers[request_->peer].constraints, [&](catalog::ConstraintId id) {
          return std::ranges::any_of(system.constraints[id].disjuncts,
                                     [&](const catalog::DisjunctOutline& each) {
                                       return std::ranges::count(each.tables, table) > 0;
                                     });
        });
    for (std::size_t i = 0; i < shape.columns.size() && !may_insert; ++i)
      facts_[shape.columns[i]].is_filled = [this, table, i] {
        return !request_->columns_with_nulls(table).contains(i);
      };
    for (const catalog::ConstraintId id : system.tables[table].keys) {
      const catalog::KeyRule& rule = catalog_->rule(id);
      const std::optional<std::vector<std::size_t>> columns = rule.key->plain_columns();
      if (!columns || rule.period_is_filled) continue;
      Attributes key;
      for (const std::size_t column : *columns) key.push_back(shape.columns[column]);
      for (const Attribute part : rule.is_primary ? key : Attributes())
        facts_[part].is_filled = [] { return true; };
      const auto covers = [this, key, &rule] {
        return !rule.key->nulls_distinct ||
               std::ranges::all_of(key, [&](Attribute part) { return is_filled(part); });
      };
      if (!rule.right) add(key, {shape.row}, covers);
      for (const std::size_t column : rule.right.value_or(std::set<std::size_t>()))
        add(key, {shape.columns[column]},
            [this, covers, right = shape.columns[column]] { return covers() && is_filled(right); });
    }
  }

  // Two rows come from one part if the known columns tell the parts apart. Then that part's dependencies hold
  // of them.
  [[nodiscard]] Attributes through_union(std::size_t index, const std::vector<bool>& known) const {
    const auto& [whole, parts, context] = unions_[index];
    std::vector<std::size_t> columns;
    for (std::size_t i = 0; i < whole.columns.size(); ++i) {
      if (known[whole.columns[i]]) columns.push_back(i);
    }
    const auto differs = [&](Attribute a, Attribute b) {
      const std::optional<Value>& fixed = facts_[a].constant;
      return fixed && (facts_[b].constant ? fixed != facts_[b].constant
                                          : std::holds_alternative<Null>(*fixed) && is_filled(b));
    };
    if (known[whole.row] || !std::ranges::all_of(context, [&](Attribute each) { return known[each]; }))
      return {};
    Attributes found = whole.columns;
    found.push_back(whole.row);
    std::vector<bool> is_determined(found.size(), true);
    for (const Shape& part : parts) {
      for (const Shape& other : std::span(parts.data(), &part)) {
        const auto tells = [&](std::size_t i) {
          return differs(part.columns[i], other.columns[i]) || differs(other.columns[i], part.columns[i]);
        };
        if (std::ranges::none_of(columns, tells)) return {};
      }
      Attributes given = context;
      for (const std::size_t i : columns) given.push_back(part.columns[i]);
      const std::vector<bool> inside = closure(given, index);
      for (std::size_t i = 0; i < found.size(); ++i)
        is_determined[i] = is_determined[i] && inside[i < part.columns.size() ? part.columns[i] : part.row];
    }
    std::erase_if(found, [&, i = std::size_t{0}](Attribute /*each*/) mutable { return !is_determined[i++]; });
    return found;
  }

  Attributes attributes_of(std::span<const algebra::ColumnRef> refs) const {
    Attributes all;
    for (const algebra::ColumnRef& ref : refs) all.push_back(ranges_.at(ref.range)[ref.index]);
    return all;
  }

  Attributes attributes_of(std::span<const Expr> exprs) {
    Attributes all;
    for (const Expr& expr : exprs) all.push_back(attribute_of(expr));
    return all;
  }

  Attribute attribute_of(const Expr& expr) {
    if (const auto* ref = std::get_if<algebra::ColumnRef>(&expr->payload))
      return ranges_.at(ref->range)[ref->index];
    const Attribute made = fresh();
    if (const auto* fixed = std::get_if<algebra::Constant>(&expr->payload))
      facts_[made].constant = fixed->value;
    const auto* subquery = std::get_if<algebra::Relation>(&expr->payload);
    const Attributes args =
        subquery != nullptr ? attributes_of(algebra::outer_columns(*subquery)) : attributes_of(expr->args);
    add(args, {made});
    const bool is_shift = expr->op == Op::Add || expr->op == Op::Subtract;
    if (expr->op == Op::Widen || expr->op == Op::Align || expr->op == Op::Negate) add({made}, args);
    for (std::size_t side = 0; is_shift && side < 2; ++side) {
      if (!algebra::has_columns(expr->args[1 - side])) add({made}, {args[side]});
    }
    const auto* function = std::get_if<algebra::Function>(&expr->payload);
    if (subquery == nullptr && expr->op != Op::Case && (function == nullptr || function->name != "nullif")) {
      facts_[made].is_filled = [this, args, fixed = facts_[made].constant] {
        return fixed != Value() && std::ranges::all_of(args, [&](Attribute each) { return is_filled(each); });
      };
    }
    return made;
  }

  // With `matched`, it holds of the rows of a left join that have a partner.
  void add_condition(const Expr& condition, std::optional<Attribute> matched = {}) {
    for (const Expr& each : condition->op == Op::And ? condition->args : algebra::Exprs())
      add_condition(each, matched);
    if (condition->op != Op::Equal && condition->op != Op::Same && condition->op != Op::LessEqual &&
        condition->op != Op::Less)
      return;
    const Attributes sides = attributes_of(condition->args);
    const std::optional<Value>& limit = facts_[sides[1]].constant;
    if (condition->op == Op::LessEqual || condition->op == Op::Less) {
      if (facts_[sides[0]].counts_from_one && limit == Value(std::int64_t{condition->op == Op::Less ? 2 : 1}))
        add({}, {sides[0]});
      return;
    }
    for (std::size_t side = 0; side < 2; ++side) {
      const auto is_own = [&](Attribute each) { return each > matched.value_or(0); };
      const Attributes read = attributes_of(algebra::columns_in(condition->args[side]));
      if (matched && (read.empty() || !std::ranges::all_of(read, is_own))) continue;
      add({sides[1 - side]}, {sides[side]});
      // A column that is equal to something is not null, so it shows whether there is a partner.
      if (matched && condition->op == Op::Equal && condition->args[side]->op == Op::Column)
        rules_.push_back({{sides[side]}, {*matched}, {}});
    }
  }

  Attribute read_range(const algebra::Range& range) {
    const Attributes outer = context_;
    const Attributes given = attributes_of(algebra::outer_columns(range.relation));
    const bool is_left = range.join == algebra::Join::Left;
    const Attribute matched = fresh();
    context_.insert(context_.end(), given.begin(), given.end());
    if (is_left) context_.push_back(matched);
    const Shape shape = read(range.relation);
    ranges_[range.id] = shape.columns;
    if (is_left) add_condition(algebra::all_of(range.on), matched);
    context_ = outer;
    if (!is_left) return shape.row;
    // Where there is no partner, the columns are null whatever they were.
    Attributes deciding = attributes_of(algebra::columns_in(algebra::all_of(range.on)));
    std::erase_if(deciding, [&](Attribute each) { return each > matched; });
    deciding.insert(deciding.end(), given.begin(), given.end());
    add(deciding, {matched});
    add({shape.row}, {matched});
    for (Attribute& column : ranges_[range.id]) {
      const Attribute padded = fresh();
      add({column, matched}, {padded});
      add({padded}, {column});
      if (facts_[column].is_filled) add({padded}, {matched}, [this, column] { return is_filled(column); });
      column = padded;
    }
    return shape.row;
  }

  Attribute read_window(const algebra::Call& window, Attribute row) {
    const Attribute made = fresh();
    const std::string& name = window.function.name;
    Attributes keys = attributes_of(window.partition);
    add({row}, {made});
    facts_[made].counts_from_one = name == "row_number";
    if (name == "row_number") {
      keys.push_back(made);
      add(keys, {row});
      return made;
    }
    const algebra::Frame frame = window.function.frame.value_or(algebra::Frame());
    const bool is_whole = !frame.from && !frame.to;
    // Peers have one value, unless it depends on their order.
    const bool sees_peers = window.is_aggregate() || name.ends_with("rank") || name == "cume_dist";
    if (sees_peers && !window.function.tie_breakers && frame.exclude == algebra::Frame::Exclude::Nothing)
      add(is_whole && window.is_aggregate() ? keys : attributes_of(window.keys()), {made});
    return made;
  }

  Shape read_select(const algebra::Select& select) {
    Attributes rows;
    for (const algebra::Range& range : select.from) rows.push_back(read_range(range));
    Shape shape{{}, fresh()};
    add_condition(algebra::all_of(select.where));
    // The first row of a group stands for it, since the dependencies among its keys are those of the rows.
    add(select.group_by ? attributes_of(*select.group_by) : rows, {shape.row});
    if (!select.group_by) add({shape.row}, rows);
    for (const Expr& output : select.outputs) {
      const bool is_aggregate = select.group_by && output->op == Op::Function;
      if (algebra::is_window(output)) {
        shape.columns.push_back(read_window(algebra::Call(output), shape.row));
      } else {
        shape.columns.push_back(is_aggregate ? fresh() : attribute_of(output));
      }
    }
    if (select.distinct) shape.row = fresh();
    if (select.distinct) add(shape.columns, {shape.row});
    add({shape.row}, shape.columns);
    if (select.limit == 1) add({}, {shape.row});
    return shape;
  }

  Catalog* catalog_;
  const Request* request_;
  std::vector<Facts> facts_;  // By attribute.
  std::vector<Rule> rules_;
  std::vector<Union> unions_;  // Each after those inside it.
  std::map<std::uint64_t, Attributes> ranges_;
  Attributes context_;  // What is found holds among the rows that agree on these.
};

Dependencies::Dependencies(Catalog& catalog, const Request& request, const algebra::Relation& rows)
    : prover_(std::make_unique<Prover>(catalog, request)) {
  prover_->result = prover_->read(rows);
}

Dependencies::~Dependencies() = default;

bool Dependencies::determine(const std::set<std::size_t>& columns, std::size_t column) const {
  Prover::Attributes given;
  for (const std::size_t each : columns) given.push_back(prover_->result.columns[each]);
  return prover_->closure(given, prover_->unions())[prover_->result.columns[column]];
}

}  // namespace credence::planner
