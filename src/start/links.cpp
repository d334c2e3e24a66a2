#include "start/links.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "algebra/transform.h"
#include "base/shortcut.h"
#include "start/blocks.h"

namespace credence::start {
namespace {

using algebra::call;
using algebra::Expr;
using algebra::Exprs;
using algebra::Op;

void add_parts(const Expr& condition, Op op, Exprs& parts) {
  if (condition->op != op) parts.push_back(condition);
  for (const Expr& part : condition->op == op ? condition->args : Exprs()) add_parts(part, op, parts);
}

bool is_symmetric_call(const Expr& expr) {
  static const std::set<std::string> likenesses{"levenshtein", "similarity", "jaro_winkler_similarity"};
  const auto* function = std::get_if<algebra::Function>(&expr->payload);
  return expr->op == Op::Equal || expr->op == Op::NotEqual || expr->op == Op::Same ||
         (function != nullptr && likenesses.contains(function->name));
}

// Whether two expressions are alike but for the order of operands where that does not matter.
bool means_the_same(const Expr& x, const Expr& y) {
  if (x->op != y->op || !(x->payload == y->payload)) return false;
  if (std::ranges::equal(x->args, y->args, means_the_same)) return true;
  const bool commutes = is_symmetric_call(x) || x->op == Op::And || x->op == Op::Or;
  return commutes && x->args.size() == 2 && y->args.size() == 2 && means_the_same(x->args[0], y->args[1]) &&
         means_the_same(x->args[1], y->args[0]);
}

// A conjunction, sorted by the rows that its parts read. Index 0 is for `a`, and 1 for `b`.
struct Pairing {
  Pairing(const Expr& condition, std::size_t width) {
    const auto reads_only = [&](const Expr& expr, std::size_t side) {
      return std::ranges::all_of(algebra::slots_in(expr),
                                 [&](std::size_t slot) { return slot / width == side; });
    };
    const auto compares = [&](const Expr& part, std::size_t side) {
      return (part->op == Op::Equal || part->op == Op::Same) && reads_only(part->args[0], side) &&
             reads_only(part->args[1], 1 - side);
    };
    Exprs parts;
    add_parts(condition, Op::And, parts);
    for (const Expr& part : parts) {
      if (reads_only(part, 0) || reads_only(part, 1)) {
        filters.at(reads_only(part, 0) ? 0 : 1).push_back(part);
      } else if (compares(part, 0)) {
        equalities.push_back(part);
      } else if (compares(part, 1)) {
        equalities.push_back(call(part->op, {part->args[1], part->args[0]}));
      } else {
        others.push_back(part);
      }
    }
    Exprs swapped;
    while (swapped.size() < 2 * width)
      swapped.push_back(algebra::slot((swapped.size() + width) % (2 * width)));
    is_symmetric = std::ranges::all_of(parts, [&](const Expr& part) {
      const Expr mirrored = algebra::fill_slots(part, swapped);
      return std::ranges::any_of(parts, [&](const Expr& other) { return means_the_same(mirrored, other); });
    });
  }

  std::array<Exprs, 2> filters;
  Exprs equalities;  // Each has `a` on its left.
  Exprs others;
  bool is_symmetric = false;
};

// An operand that is aligned means something only inside its comparison.
Expr unaligned(const Expr& operand) { return operand->op == Op::Align ? operand->args.front() : operand; }

class LinkSearch {
 public:
  LinkSearch(const types::SharedColumns& rows, const Expr& condition, bool takes_shortcut,
             const Context& context)
      : engine_(context.engine),
        width_(rows.size()),
        pairing_(condition, width_),
        takes_shortcut_(takes_shortcut) {
    for (const std::size_t slot : algebra::slots_in(condition)) read_.insert(slot % width_);
    types::SharedColumns columns;
    for (const std::size_t column : read_) columns.push_back(rows[column]);
    equals_ = crowded_classes(
        rows.front()->size(), [&](Row /*any*/) { return takes_shortcut; },
        [&](Row row) { return types::hash_of_row(columns, row); },
        [&](Row a, Row b) { return types::is_identical_row(columns, a, b); }, context.threads);
    const algebra::Relation tried = engine_->attach(one_for_equals(columns));
    for (std::size_t side = 0; side < 2; ++side) sides_.at(side) = engine_->store(keyed(tried, side));
  }

  // How many pairs the rest of the condition must be tried on.
  [[nodiscard]] double count_pairs() const {
    if (is_by_keys()) return 0;
    algebra::Select pairs{.group_by = Exprs()};
    const algebra::Range a = pairs.add(by_key(0, Op::Count));
    const algebra::Range b = pairs.add(by_key(1, Op::Count));
    pairs.where = equal_keys(a, b);
    const auto size = [&](const algebra::Range& side) {
      return algebra::cast(side[keys()], {TypeKind::Double});
    };
    pairs.outputs = {call("sum", {call(Op::Multiply, {size(a), size(b)})})};
    const Value sum = engine_->fetch(algebra::relation(std::move(pairs))).columns[0].value(0);
    return std::holds_alternative<Null>(sum) ? 0 : std::get<double>(sum) / (is_one_way() ? 2 : 1);
  }

  // In batches, since a loose condition can be true of most pairs.
  void run(double pairs, const std::function<void(Row, Row)>& link) {
    const auto batches =
        static_cast<std::int64_t>(pairs / static_cast<double>(base::threshold(20'000'000, 10))) + 1;
    for (std::int64_t batch = 0; batch < batches; ++batch) {
      const types::Batch found = engine_->fetch_integers(
          algebra::sorted(is_by_keys() ? to_firsts() : tried_pairs(batch, batches), 2));
      for (std::size_t i = 0; i < found.size; ++i) {
        const auto a = static_cast<Row>(found.columns[0].words()[i]);
        const auto b = static_cast<Row>(found.columns[1].words()[i]);
        link(a, b);
        link_equals(a, b, link);
        link_equals(b, a, link);
      }
    }
  }

 private:
  [[nodiscard]] std::size_t keys() const { return pairing_.equalities.size(); }
  [[nodiscard]] bool is_by_keys() const { return takes_shortcut_ && pairing_.others.empty(); }
  [[nodiscard]] bool is_one_way() const { return takes_shortcut_ && pairing_.is_symmetric; }

  // The first of each class of equal rows: its number, whether there are more, and its values.
  types::SharedColumns one_for_equals(const types::SharedColumns& columns) {
    const std::size_t count = columns.front()->size();
    unlinked_equals_.assign(count, kNoMember);
    for (repair::Index i = 0; i < equals_.size(); ++i) unlinked_equals_[equals_[i].front()] = i;
    const std::vector<bool> is_later = all_but_first(equals_, count);
    std::vector<Row> firsts;
    types::Batch made(std::array{Type{TypeKind::Integer}, Type{TypeKind::Boolean}});
    for (Row row = 0; row < count; ++row) {
      if (is_later[row]) continue;
      firsts.push_back(row);
      made.columns[0].push_word(row);
      made.columns[1].push_word(unlinked_equals_[row] == kNoMember ? 0 : 1);
    }
    for (const auto& cells : columns) made.columns.push_back(cells->gather(firsts));
    return types::share(std::move(made));
  }

  // The slots of both rows, from the values that follow a number and a flag.
  [[nodiscard]] Exprs slots_of(const algebra::Range& a, const algebra::Range& b, std::size_t first) const {
    Exprs slots(2 * width_);
    for (std::size_t next = first + 2; const std::size_t column : read_) {
      slots[column] = a[next];
      slots[width_ + column] = b[next++];
    }
    return slots;
  }

  // The rows that can be on that side, each after its key.
  [[nodiscard]] algebra::Relation keyed(const algebra::Relation& tried, std::size_t side) const {
    algebra::Select select;
    const algebra::Range row = select.add(tried);
    const Exprs slots = slots_of(row, row, 0);
    for (const Expr& filter : pairing_.filters.at(side))
      select.where.push_back(algebra::fill_slots(filter, slots));
    for (const Expr& equality : pairing_.equalities)
      select.outputs.push_back(algebra::fill_slots(unaligned(equality->args[side]), slots));
    select.outputs = algebra::concat(std::move(select.outputs), row.columns());
    return algebra::relation(std::move(select));
  }

  [[nodiscard]] Exprs equal_keys(const algebra::Range& a, const algebra::Range& b) const {
    const auto operand = [](const Expr& written, const Expr& value) {
      return written->op == Op::Align ? algebra::cast(value, std::get<Type>(written->payload), Op::Align)
                                      : value;
    };
    Exprs conditions;
    for (const Expr& each : pairing_.equalities) {
      const std::size_t i = conditions.size();
      conditions.push_back(call(each->op, {operand(each->args[0], a[i]), operand(each->args[1], b[i])}));
    }
    return conditions;
  }

  // Each key of a side, with an aggregate of its rows' numbers.
  [[nodiscard]] algebra::Relation by_key(std::size_t side, Op aggregate) const {
    algebra::Select select;
    const algebra::Range row = select.add(sides_.at(side));
    select.outputs = select.group_by.emplace(row.columns(keys()));
    select.outputs.push_back(call(aggregate, {row[keys()]}));
    select.having = {call(Op::Greater, {call(Op::CountRows), algebra::integer(0)})};
    return algebra::relation(std::move(select));
  }

  [[nodiscard]] algebra::Relation to_firsts() const {
    std::vector<algebra::Relation> parts;
    for (std::size_t side = 0; side < (is_one_way() ? 1U : 2U); ++side) {
      algebra::Select select;
      const algebra::Range row = select.add(sides_.at(side));
      const algebra::Range first = select.add(by_key(1 - side, Op::Min));
      select.where = side == 0 ? equal_keys(row, first) : equal_keys(first, row);
      select.where.push_back(is_pair(row, first));
      select.outputs = {row[keys()], first[keys()]};
      parts.push_back(algebra::relation(std::move(select)));
    }
    return algebra::union_all(std::move(parts));
  }

  // A row is paired with itself only if it stands for several.
  [[nodiscard]] Expr is_pair(const algebra::Range& a, const algebra::Range& b) const {
    return algebra::any_of({call(Op::NotEqual, {a[keys()], b[keys()]}), a[keys() + 1]});
  }

  [[nodiscard]] algebra::Relation tried_pairs(std::int64_t batch, std::int64_t batches) const {
    algebra::Select select;
    const algebra::Range a = select.add(sides_[0]);
    const algebra::Range b = select.add(sides_[1]);
    select.where = equal_keys(a, b);
    select.where.push_back(call(
        Op::Equal,
        {call("remainder_by_constant", {a[keys()], algebra::integer(batches)}), algebra::integer(batch)}));
    Exprs guards{is_pair(a, b)};
    if (is_one_way()) guards.insert(guards.begin(), call(Op::LessEqual, {a[keys()], b[keys()]}));
    // One part after another, so that an earlier one keeps from a later the pairs on which that would fail.
    Expr holds = algebra::constant(true);
    for (std::size_t i = pairing_.others.size(); i > 0; --i)
      holds = call(Op::Case, {algebra::fill_slots(pairing_.others[i - 1], slots_of(a, b, keys())), holds,
                              algebra::constant(false)});
    select.where.push_back(
        call(Op::Case, {algebra::all_of(std::move(guards)), holds, algebra::constant(false)}));
    select.outputs = {a[keys()], b[keys()]};
    return algebra::relation(std::move(select));
  }

  void link_equals(Row first, Row other, const std::function<void(Row, Row)>& link) {
    const std::uint32_t equals = std::exchange(unlinked_equals_[first], kNoMember);
    if (equals == kNoMember) return;
    for (const Row row : equals_[equals].subspan(1)) link(row, other);
  }

  engine::Engine* engine_;
  std::size_t width_;
  Pairing pairing_;
  bool takes_shortcut_;
  Columns read_;
  repair::Lists<std::uint32_t> equals_;
  std::vector<std::uint32_t>
      unlinked_equals_;  // For the first row of a class: that class, until it is linked.
  std::array<algebra::Relation, 2> sides_;
};

}  // namespace

void find_links(const types::SharedColumns& rows, const catalog::Linkage::Condition& condition,
                bool takes_shortcut, const Context& context, const std::function<void(Row, Row)>& link) {
  constexpr double kMostPairs = 250e6;
  Exprs options;
  add_parts(condition.holds, Op::Or, options);
  for (const Expr& option : options) {
    LinkSearch search(rows, option, takes_shortcut, context);
    const double pairs = search.count_pairs();
    if (pairs > kMostPairs) {
      throw Error(
          ErrorKind::Limit,
          fmt::format(
              "this condition would try {:.0f} million pairs of rows, and the limit is {:.0f} million",
              pairs / 1e6, kMostPairs / 1e6),
          "add an equality between a and b that few rows share, as in a.zip = b.zip and ..., and keep out "
          "values that stand for none, as in a.zip <> '00000'",
          condition.text.location());
    }
    search.run(pairs, link);
  }
}

}  // namespace credence::start
