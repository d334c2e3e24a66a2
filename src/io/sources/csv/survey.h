// Looks at a whole CSV column, to settle its type and how its values are spelled.

#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "catalog/system.h"
#include "io/sources/cell_text.h"
#include "io/sources/csv/remarks.h"
#include "io/sources/csv/spelling.h"

namespace credence::io {

// What the cells of one column show about its type and its convention (see spelling.h).
class ColumnSurvey {
 public:
  // Without a type, the cells decide it.
  ColumnSurvey(std::string name, std::optional<Type> type, std::size_t position,
               const catalog::CsvOptions& options)
      : name_(std::move(name)),
        declared_(type),
        position_(position),
        options_(&options),
        scratch_(2, types::Cells(type.value_or(Type()))) {}

  void observe(RowReader& rows);

  struct Reading {
    Type type;
    Spelling spelling;
    TypeGuess guess;
    bool is_respelled = false;
    std::vector<std::string> remarks;
  };
  // Throws if the column could be read in two ways. The options and the file's other columns may settle that.
  [[nodiscard]] Reading conclude(const std::vector<ColumnSurvey>& all, char delimiter) const;

 private:
  void observe_declared(std::string_view text, RowReader& rows);
  void observe_amount(std::string_view text, RowReader& rows);
  void observe_year(std::string_view text, RowReader& rows);
  void observe_undeclared(std::string_view text, RowReader& rows);
  [[nodiscard]] Spelling spelling(bool other_convention) const {
    return {other_convention, options_->year_first ? ShortYear::First : ShortYear::Last};
  }
  [[nodiscard]] Type type_under(std::size_t convention) const {
    return declared_.value_or(guesses_.at(convention).type());
  }
  [[nodiscard]] bool fits(std::size_t convention) const;
  [[nodiscard]] bool holds_numbers() const;
  [[nodiscard]] std::optional<bool> proven() const;
  [[nodiscard]] bool is_usual(char delimiter) const;
  [[nodiscard]] bool settle(const Sample& doubt, const std::vector<ColumnSurvey>& all, char delimiter) const;
  [[noreturn]] void fail_in_two_ways(const Sample& doubt) const;

  std::string name_;
  std::optional<Type> declared_;
  std::size_t position_;
  const catalog::CsvOptions* options_;
  std::vector<types::Cells> scratch_;
  std::array<TypeGuess, 2> guesses_;
  std::array<std::optional<Sample>, 2> misfits_;  // The first cell that does not fit the declared type.
  std::array<std::size_t, 2> misfit_counts_{};
  std::array<std::size_t, 2> no_numbers_{};  // How many cells are no number of any type.
  std::optional<Sample> two_ways_;           // The first cell that the conventions read differently.
  bool all_standard_ = true;
  std::optional<std::string> unit_;
  std::optional<Sample> other_unit_;
  std::optional<Sample> short_year_;
  bool year_may_be_first_ = true;
  Remarks remarks_;
};

[[noreturn]] void fail_cell(std::string_view text, const Column& column, Location location);

}  // namespace credence::io
