#include "ranging/windows.h"

#include <algorithm>

#include "algebra/transform.h"
#include "ranging/frames.h"
#include "ranging/places.h"
#include "ranging/ranks.h"

namespace credence::ranging {

namespace {

class Windows {
 public:
  Windows(Ranger& ranger, TieNames& names, const lineage::Symbolic& input,
          const lineage::WindowSelect& select)
      : ranger_(&ranger), names_(&names), select_(&select), sheet_(&ranger.keep<Sheet>()) {
    algebra::Exprs columns;
    for (const algebra::Expr& output : select.outputs) {
      const bool is_call = algebra::is_window(output);
      calls_.push_back(is_call ? &ranger.keep<SheetCall>(output, columns) : nullptr);
      passed_.push_back(is_call ? 0 : column_for(output, columns));
    }
    if (columns.empty()) columns.push_back(algebra::integer(0));
    *sheet_ = Sheet::load(ranger, input.projected(lineage::filled(columns, input.columns)));
    for (const SheetCall* call : calls_) {
      for (const std::size_t key : call == nullptr ? std::vector<std::size_t>() : call->partition)
        sheet_->resolve(ranger, key, "a key of PARTITION BY");
    }
  }

  lineage::Symbolic run() {
    if (std::optional<Sheet> places =
            ranger_->space().take(base::Shortcut::RankedPlaces, [&] { return by_places(); }))
      return std::move(*places).store(*ranger_);
    is_wanted_.assign(sheet_->size(), true);
    std::vector<std::vector<std::pair<Index, Operand>>> values;
    values.reserve(calls_.size());
    for (const SheetCall* call : calls_)
      values.push_back(call == nullptr ? std::vector<std::pair<Index, Operand>>() : values_of(*call));
    std::vector<Index> kept = sheet_->all_rows();
    std::erase_if(kept, [&](Index row) { return !is_wanted_[row]; });
    Sheet made;
    for (const Index row : kept) made.lineages.push_back(sheet_->lineages[row]);
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      if (calls_[i] == nullptr) {
        made.columns.push_back(sheet_->columns[passed_[i]].gather(kept));
        continue;
      }
      std::ranges::sort(values[i], {}, &std::pair<Index, Operand>::first);
      SheetColumn& column = made.columns.emplace_back(calls_[i]->type_in(*sheet_));
      for (const auto& [row, value] : values[i]) {
        if (is_wanted_[row]) column.push(value);
      }
    }
    return std::move(made).store(*ranger_);
  }

 private:
  [[nodiscard]] bool is_alone() const {
    return std::ranges::count(calls_, nullptr) + 1 == std::ssize(calls_);
  }

  // Calls with the same partition and order see tied rows in one order.
  std::size_t name_of(const SheetCall& call, Index row) {
    std::string name = std::to_string(select_->id);
    for (const std::size_t key : call.partition)
      name += " " + to_constant(sheet_->columns[key].values.value(row));
    for (std::size_t i = 0; i < call.order.size(); ++i) {
      const algebra::Direction direction = call.call.function.order[i];
      name += " by " + std::to_string(call.order[i]) + (direction.descending ? "d" : "a") +
              (direction.nulls_first ? "f" : "l");
    }
    return names_->try_emplace(name, names_->size()).first->second;
  }

  std::vector<std::pair<Index, Operand>> values_of(const SheetCall& call) {
    std::vector<std::pair<Index, Operand>> values;
    std::vector<bool> has_value(sheet_->size());
    const auto& directions = call.call.function.order;
    const std::optional<std::int64_t> cut =
        call.name() == "row_number" || call.name() == "rank" ? call.call.function.last_wanted : std::nullopt;
    const bool is_fixed =
        std::ranges::none_of(call.order, [&](std::size_t key) { return sheet_->columns[key].varies(); });
    const repair::Lists<Index> partitions = sheet_->classes(sheet_->all_rows(), call.partition);
    for (Index partition = 0; partition < partitions.size(); ++partition) {
      const std::vector<Index> rows = Ordering::leading(
          *sheet_, partitions[partition], call.order, directions,
          is_fixed ? static_cast<std::size_t>(std::max<std::int64_t>(cut.value_or(0), 0)) : 0);
      const auto& ordering = ranger_->keep<Ordering>(*ranger_, *sheet_, rows, call.order, directions,
                                                     rows.size() > 1 ? name_of(call, rows[0]) : 0);
      const auto put_all = [&](auto function) {
        for (std::size_t row = 0; row < ordering.size(); ++row) {
          ranger_->space().budget().check();
          const std::optional<Operand> value = function.of(row);
          has_value[ordering.rows()[row]] = value.has_value();
          if (value) values.emplace_back(ordering.rows()[row], *value);
        }
      };
      Ranks::knows(call.name()) ? put_all(Ranks(*ranger_, ordering, call))
                                : put_all(Frames(*ranger_, ordering, call));
    }
    for (std::size_t row = 0; row < sheet_->size(); ++row)
      is_wanted_[row] = is_wanted_[row] && has_value[row];
    return values;
  }

  // Whether the output is the same on all rows of a partition.
  [[nodiscard]] bool is_shared(const SheetCall& call, std::size_t output) const {
    return !algebra::has_columns(select_->outputs[output]) ||
           std::ranges::count(call.partition, passed_[output]) > 0;
  }

  [[nodiscard]] const SheetCall* call_that_reads_only_places() const {
    const SheetCall* call =
        *std::ranges::max_element(calls_, {}, [](const SheetCall* each) { return each != nullptr; });
    if (!is_alone() || call->order.empty() || !sheet_->columns[call->order[0]].varies()) return nullptr;
    if (call->name() != "row_number" &&
        (call->name() != "ntile" || call->call.arguments[0]->op != algebra::Op::Constant))
      return nullptr;
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      if (calls_[i] == nullptr && passed_[i] != call->order[0] && !is_shared(*call, i)) return nullptr;
    }
    return call;
  }

  std::optional<Sheet> by_places() {
    const SheetCall* call = call_that_reads_only_places();
    if (call == nullptr) return std::nullopt;
    const SheetColumn& keys = sheet_->columns[call->order[0]];
    const Value tiles = call->values.empty() ? Value() : sheet_->columns[call->values[0]].values.value(0);
    if (!call->values.empty() && is_null(tiles)) return std::nullopt;
    Sheet made;
    for (std::size_t i = 0; i < calls_.size(); ++i)
      made.columns.emplace_back(calls_[i] != nullptr ? call->type_in(*sheet_)
                                                     : sheet_->columns[passed_[i]].values.type());
    const repair::Lists<Index> partitions = sheet_->classes(sheet_->all_rows(), call->partition);
    for (Index partition = 0; partition < partitions.size(); ++partition) {
      std::vector<Guarded> own;
      for (const Index row : partitions[partition]) own.push_back({sheet_->lineages[row], keys.at(row)});
      const auto places =
          places_of(*ranger_, std::move(own), keys.values.type(), call->call.function.order[0].descending,
                    is_null(tiles) ? std::nullopt : std::optional(std::get<std::int64_t>(tiles)),
                    call->call.function.last_wanted);
      if (!places) return std::nullopt;
      for (const Place& place : *places)
        add_place(made, place, call->order[0], partitions[partition].front());
    }
    return made;
  }

  void add_place(Sheet& made, const Place& place, std::size_t key, Index row) const {
    made.lineages.push_back(place.literal);
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      if (calls_[i] != nullptr) {
        made.columns[i].push(Value(place.number));
      } else {
        made.columns[i].push(passed_[i] == key ? place.key : sheet_->columns[passed_[i]].at(row));
      }
    }
  }

  Ranger* ranger_;
  TieNames* names_;
  const lineage::WindowSelect* select_;
  Sheet* sheet_;
  // For each output: its call, or else its column.
  std::vector<const SheetCall*> calls_;
  std::vector<std::size_t> passed_;
  std::vector<bool> is_wanted_;
};

}  // namespace

lineage::Symbolic windowed(Ranger& ranger, TieNames& names, const lineage::Symbolic& input,
                           const lineage::WindowSelect& select) {
  return Windows(ranger, names, input, select).run();
}

}  // namespace credence::ranging
