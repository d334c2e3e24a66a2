// Looks at a whole CSV column, to settle its type and how its values are spelled.

#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "base/budget.h"
#include "catalog/system.h"
#include "io/sources/cell_text.h"
#include "io/sources/csv/rows.h"

namespace credence::io {

// What the cells of one column show about its type and its convention (see spelling.h).
class ColumnSurvey {
 public:
  // Without a type, the cells decide it.
  ColumnSurvey(std::string name, std::optional<Type> type, std::size_t position)
      : name_(std::move(name)),
        declared_(type),
        position_(position),
        scratch_(2, types::Cells(type.value_or(Type()))) {}

  void observe(RowReader& rows);

  struct Reading {
    Type type;
    bool other_convention = false;
    bool is_empty = false;
    bool is_respelled = false;
    std::string remark;  // If a few cells make text of a column of numbers or dates.
  };
  // Throws if the column could be read in two ways. The options and the file's other columns may settle that.
  [[nodiscard]] Reading conclude(const catalog::CsvOptions& options, const std::vector<ColumnSurvey>& all,
                                 char delimiter) const;

 private:
  struct Sample {
    std::string text;
    Location location;
  };

  void observe_declared(std::string_view text, RowReader& rows);
  void observe_undeclared(std::string_view text, RowReader& rows);
  [[nodiscard]] Type type_under(std::size_t convention) const {
    return declared_.value_or(guesses_.at(convention).type());
  }
  [[nodiscard]] bool fits(std::size_t convention) const;
  [[nodiscard]] bool holds_numbers() const;
  [[nodiscard]] std::optional<bool> proven() const;

  [[nodiscard]] std::string remark() const;

  std::string name_;
  std::optional<Type> declared_;
  std::size_t position_;
  std::vector<types::Cells> scratch_;
  std::array<TypeGuess, 2> guesses_;
  std::array<std::optional<Sample>, 2> misfits_;  // The first cell that does not fit the declared type.
  std::optional<Sample> two_ways_;                // The first cell that the conventions read differently.
  bool all_standard_ = true;
  std::optional<Sample> odd_;  // The first cell that is no number or date.
  std::size_t sampled_ = 0;
  std::size_t values_ = 0;  // The sampled cells that are one.
};

[[noreturn]] void fail_cell(std::string_view text, const Column& column, Location location);

}  // namespace credence::io
