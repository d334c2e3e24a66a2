// Looks at a whole column of a text file, to settle its type and how its values are spelled.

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
  ColumnSurvey(std::string name, std::optional<Type> type, const catalog::CsvOptions& options)
      : name_(std::move(name)),
        declared_(type),
        options_(&options),
        scratch_(2, types::Cells(type.value_or(Type()))) {}

  // A cell that its source knows as text is a number only if that keeps its spelling, or the type is
  // declared.
  void observe(std::string_view text, const Locate& locate, bool is_known_as_text = false);
  // Whether the cells so far are all numbers under some convention.
  [[nodiscard]] bool holds_numbers() const;

  struct Reading {
    Type type;
    Spelling spelling;
    TypeGuess guess;
    bool is_respelled = false;
    std::vector<std::string> remarks;
    bool has_strays = false;  // It is text, although most of its cells are numbers or dates.
  };
  // Throws if the column could be read in two ways. The options and the file's other columns may settle that.
  [[nodiscard]] Reading conclude(const std::vector<ColumnSurvey>& all, char delimiter) const;

 private:
  void observe_declared(std::string_view text, const Locate& locate);
  void observe_amount(std::string_view text, const Locate& locate);
  void observe_year(std::string_view text, const Locate& locate);
  void observe_undeclared(std::string_view text, const Locate& locate);
  [[nodiscard]] Spelling spelling(bool other_convention) const {
    return {other_convention, options_->year_first ? ShortYear::First : ShortYear::Last};
  }
  [[nodiscard]] Type type_under(std::size_t convention) const {
    return declared_.value_or(guesses_.at(convention).type());
  }
  [[nodiscard]] bool fits(std::size_t convention) const;
  [[nodiscard]] std::optional<bool> proven() const;
  [[nodiscard]] bool is_usual(char delimiter) const;
  [[nodiscard]] bool settle(const Sample& doubt, const std::vector<ColumnSurvey>& all, char delimiter) const;
  [[noreturn]] void fail_in_two_ways(const Sample& doubt) const;

  std::string name_;
  std::optional<Type> declared_;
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

struct BadCell : Error {
  using Error::Error;
};

// Throws BadCell.
[[noreturn]] void fail_cell(std::string_view text, const Column& column, Location location);

}  // namespace credence::io
