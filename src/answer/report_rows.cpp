#include "answer/report_rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "answer/report.h"
#include "types/cell.h"

namespace credence::answer {

namespace {

class ReportWriter {
 public:
  ReportWriter(const Context& context, const algebra::Query& query, double effort)
      : budget_(&context.space->budget()),
        query_(&query),
        traced_(context, query, effort),
        shown_(&traced_.shown()),
        identifies_(query.outputs.size()) {
    for (const std::size_t column : query.report.value_or(algebra::Report()).per) identifies_[column] = true;
  }

  Answers write() {
    const auto timer = budget_->time(base::Stage::Decide);
    std::vector<std::string> per;
    std::vector<std::size_t> ranges;
    for (std::size_t column = 0; column < identifies_.size(); ++column) {
      identifies_[column] ? per.push_back(query_->names[column]) : ranges.push_back(names_.size() + 1);
      for (const char* ending : identifies_[column] ? std::vector{""} : std::vector{"", "_min", "_max"})
        add_column(query_->names[column] + ending, shown_->columns[column].type());
    }
    for (const char* name : {"_certainty", "_varies", "_bounded"}) add_column(name, {TypeKind::Text});
    for (const repair::Index identity : order()) add_row(identity);
    return {.rows = types::make_rows(std::move(made_), names_),
            .ranges = std::move(ranges),
            .per = std::move(per),
            .varying = std::move(varying_)};
  }

 private:
  void add_column(std::string name, const Type& type) {
    names_.push_back(std::move(name));
    made_.columns.emplace_back(type);
  }

  [[nodiscard]] std::vector<repair::Index> order() const {
    std::vector<repair::Index> all(shown_->size);
    std::iota(all.begin(), all.end(), 0);
    std::ranges::stable_sort(
        query_->order.empty() ? std::span<repair::Index>() : all, [&](repair::Index a, repair::Index b) {
          for (std::size_t i = 0; i < query_->order.size(); ++i) {
            const types::Cells& keys = shown_->columns[identifies_.size() + i];
            if (const auto found = ranging::compare_keys({&keys, a}, {&keys, b}, query_->order[i].direction);
                found != 0)
              return found < 0;
          }
          return false;
        });
    return all;
  }

  // Returns whether it varies.
  bool add_ends(repair::Index identity, std::size_t column, std::size_t place) {
    const std::span<types::Cells> ends = std::span(made_.columns).subspan(place + 1, 2);
    if (traced_.is_plain(identity, column)) {
      for (types::Cells& end : ends) end.push(shown_->columns[column], identity);
      return false;
    }
    const ReportCell cell = traced_.cell(identity, column);
    ends[0].push(cell.least);
    ends[1].push(cell.greatest);
    if (!cell.varies) return false;
    const bool is_text = ends[0].type().kind == TypeKind::Text;
    varying_.push_back({made_.size, place, cell.is_bounded, cell.can_be_null,
                        is_text ? traced_.rivals(identity, column) : std::vector<std::string>(),
                        cell.is_bounded ? cell.reached.low : Value(),
                        cell.is_bounded ? cell.reached.high : Value()});
    return true;
  }

  void add_row(repair::Index identity) {
    budget_->check();
    const char* certainty = traced_.certainty(identity);
    if (certainty == nullptr) return;
    std::array<std::vector<std::string_view>, 2> notes;  // The columns that vary, and those that are bounded.
    std::size_t place = 0;
    for (std::size_t column = 0; column < identifies_.size(); ++column) {
      made_.columns[place].push(shown_->columns[column], identity);
      if (!identifies_[column] && add_ends(identity, column, place)) {
        notes[0].push_back(query_->names[column]);
        if (varying_.back().is_bounded) notes[1].push_back(query_->names[column]);
      }
      place += identifies_[column] ? 1U : 3U;
    }
    made_.columns[place++].push_text(certainty);
    for (const auto& names : notes)
      made_.columns[place++].push(names.empty() ? Value() : fmt::format("{}", fmt::join(names, ", ")));
    ++made_.size;
  }

  const base::Budget* budget_;
  const algebra::Query* query_;
  TracedReport traced_;
  const types::Batch* shown_;
  std::vector<bool> identifies_;  // For each output.
  std::vector<std::string> names_;
  types::Batch made_;
  std::vector<VaryingCell> varying_;
};

}  // namespace

Answers report_of(const Context& context, const algebra::Query& query, double effort) {
  return ReportWriter(context, query, effort).write();
}

}  // namespace credence::answer
