// A key that varies has its values listed, each with a row of its own. Where they are too many, the first of
// the rows that agree stands for their group, and each later row belongs to it in the solutions where their
// keys are the same.

#include "ranging/grouping.h"

#include <algorithm>

#include "algebra/transform.h"
#include "ranging/measure.h"
#include "ranging/settled_rows.h"
#include "ranging/terms.h"

namespace credence::ranging {

namespace {

class Grouper {
 public:
  Grouper(Ranger& ranger, const lineage::Symbolic& input, const lineage::GroupBy& by)
      : ranger_(&ranger), by_(&by) {
    algebra::Exprs columns;
    for (const algebra::Expr& key : by.keys) keys_.push_back(column_for(key, columns));
    for (const algebra::Expr& each : by.calls) {
      auto& call = ranger.keep<SheetCall>(each, columns);
      if (!call.call.function.origin.construct)
        call.call.function.origin = {std::make_shared<algebra::Construct>(by.construct)};
      calls_.push_back(&call);
    }
    if (columns.empty()) columns.push_back(algebra::integer(0));
    sheet_ = Sheet::load(ranger, input.projected(lineage::filled(columns, input.columns)));
    for (const std::size_t key : keys_) made_.columns.emplace_back(sheet_.columns[key].values.type());
    for (const SheetCall* call : calls_) made_.columns.emplace_back(call->type_in(sheet_));
  }

  lineage::Symbolic run() {
    list_values();
    std::vector<std::size_t> fixed = keys_;
    std::erase_if(fixed, [&](std::size_t key) { return sheet_.columns[key].varies(); });
    const repair::Lists<Index> groups = sheet_.classes(sheet_.all_rows(), fixed);
    for (Index group = 0; group < groups.size(); ++group) {
      ranger_->space().budget().check();
      fixed.size() == keys_.size() ? add_whole(groups[group]) : add_by_leaders(groups[group]);
    }
    if (keys_.empty() && groups.size() == 0 && by_->keeps_empty) add_whole({});
    return std::move(made_).store(*ranger_);
  }

 private:
  void list_values() {
    std::vector<std::size_t> fixed = keys_;
    std::erase_if(fixed, [&](std::size_t key) { return sheet_.columns[key].varies(); });
    // Rows that their other keys tell apart need no values.
    const bool are_apart =
        fixed.size() == keys_.size() || sheet_.classes(sheet_.all_rows(), fixed).size() == sheet_.size();
    constexpr std::size_t kMostValues = 1000;
    for (const std::size_t key : are_apart ? std::span<const std::size_t>() : keys_)
      sheet_.split(*ranger_, key, kMostValues);
    for (const SheetCall* call : calls_) {
      if (call->call.function.distinct) sheet_.split(*ranger_, call->values[0], 0);
    }
  }

  void add_whole(std::span<const Index> rows) {
    std::vector<Literal> literals(rows.size());
    std::ranges::transform(rows, literals.begin(), [&](Index row) { return sheet_.lineages[row]; });
    const bool is_sure = by_->keeps_empty || std::ranges::find(literals, kTrue) != literals.end();
    add_group(rows, literals, is_sure ? kTrue : ranger_->settled(ranger_->circuit().any_of(literals)));
  }

  Literal have_same_keys(Index a, Index b, Literal guard) {
    std::vector<Literal> all;
    for (const std::size_t key : keys_) {
      const std::array both{sheet_.columns[key].at(a), sheet_.columns[key].at(b)};
      all.push_back(are_same(*ranger_, both, {sheet_.lineages[a], sheet_.lineages[b]}, guard));
      if (all.back() == kFalse) return kFalse;
    }
    return ranger_->circuit().all_of(all);
  }

  void add_by_leaders(std::span<const Index> rows) {
    repair::Circuit& circuit = ranger_->circuit();
    std::vector<std::vector<Literal>> follows(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      ranger_->space().budget().check();
      const Literal own = sheet_.lineages[rows[i]];
      const Literal leads = circuit.both(own, -circuit.any_of(follows[i]));
      if (leads == kFalse) continue;
      std::vector<Index> members{rows[i]};
      std::vector<Literal> literals{own};
      for (std::size_t later = i + 1; later < rows.size(); ++later) {
        const Literal both = circuit.both(own, sheet_.lineages[rows[later]]);
        const Literal same = circuit.both(both, have_same_keys(rows[i], rows[later], both));
        if (same == kFalse) continue;
        follows[later].push_back(same);
        members.push_back(rows[later]);
        literals.push_back(same);
      }
      add_group(members, literals, by_->keeps_empty && own == kFalse ? kTrue : ranger_->settled(leads));
    }
  }

  // Rows with the same constants count as one, which is there if any of them is.
  Operand distinct_measure(const SheetCall& call, std::span<const Index> rows,
                           std::span<const Literal> literals) {
    const auto varies = [&](std::size_t column) {
      return std::ranges::any_of(rows,
                                 [&](Index row) { return sheet_.columns[column].term(row) != nullptr; });
    };
    if (std::ranges::any_of(call.values, varies))
      return Measure(*ranger_, call, sheet_, rows, literals).whole(false);
    passing_.resize(sheet_.size());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Literal passes = call.filter && literals[i] != kFalse
                                 ? truth(*ranger_, sheet_.columns[*call.filter].at(rows[i]), literals[i])
                                 : kTrue;
      passing_[rows[i]] = passes == kTrue ? literals[i] : ranger_->circuit().both(literals[i], passes);
    }
    const repair::Lists<Index> classes = sheet_.classes(rows, call.values);
    std::vector<Index> firsts;
    std::vector<Literal> merged;
    std::vector<Literal> own;
    for (Index each = 0; each < classes.size(); ++each) {
      own.clear();
      for (const Index row : classes[each]) own.push_back(passing_[row]);
      firsts.push_back(classes[each].front());
      merged.push_back(ranger_->circuit().any_of(own));
    }
    const SheetCall*& plain = without_distinct_[&call];
    if (plain == nullptr) {
      auto& copy = ranger_->keep<SheetCall>(call);
      copy.call.function.distinct = false;
      copy.filter.reset();
      plain = &copy;
    }
    return Measure(*ranger_, *plain, sheet_, firsts, merged).whole(false);
  }

  void add_group(std::span<const Index> rows, std::span<const Literal> literals, Literal exists) {
    if (exists == kFalse) return;
    made_.lineages.push_back(exists);
    for (std::size_t i = 0; i < keys_.size(); ++i)
      made_.columns[i].push(sheet_.columns[keys_[i]].at(rows.front()));
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      const SheetCall& call = *calls_[i];
      made_.columns[keys_.size() + i].push(
          call.call.function.distinct
              ? distinct_measure(call, rows, literals)
              : Measure(*ranger_, call, sheet_, rows, literals).whole(!by_->keeps_empty));
    }
  }

  Ranger* ranger_;
  const lineage::GroupBy* by_;
  std::vector<std::size_t> keys_;
  std::vector<const SheetCall*> calls_;
  std::map<const SheetCall*, const SheetCall*> without_distinct_;
  Sheet sheet_;
  std::vector<Literal> passing_;  // By row.
  Sheet made_;
};

}  // namespace

lineage::Symbolic grouped(Ranger& ranger, const lineage::Symbolic& input, const lineage::GroupBy& by) {
  const std::optional<Condensed> fewer = with_settled_rows_added_up(ranger.formulas(), input, by);
  return fewer ? Grouper(ranger, fewer->input, fewer->by).run() : Grouper(ranger, input, by).run();
}

}  // namespace credence::ranging
