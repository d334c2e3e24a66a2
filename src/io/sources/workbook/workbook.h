// The sheets of an .xlsx file, and their cells as text.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/budget.h"
#include "io/sources/workbook/numbers.h"
#include "io/sources/workbook/package.h"

namespace credence::io {

class Workbook {
 public:
  struct Sheet {
    std::string name;
    std::string part;
    bool is_hidden = false;
  };
  struct Cell {
    enum class Result : std::uint8_t {
      Known,
      Error,     // What a formula gives when it fails, such as #N/A.
      Doubtful,  // The file asks for its formulas to be computed when it is opened.
      Missing,   // The formula has none, and the text is `=`; or in such a file it has 0.
    };

    std::string text;
    bool is_text = false;  // It is stored as text.
    Result result = Result::Known;
  };
  // By row and column, from 1. Empty cells are left out.
  using Cells = std::map<std::size_t, std::map<std::size_t, Cell>>;
  struct Area {
    std::size_t first_row = 0;
    std::size_t first_column = 0;
    std::size_t last_row = 0;
    std::size_t last_column = 0;
  };

  Workbook(base::FileName file, const base::Budget& budget);

  // Without charts.
  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
  // A merged cell is in each of its rows, in its first column.
  [[nodiscard]] Cells cells_of(const Sheet& sheet, char decimal_mark) const;
  // The rows that the sheet's tables declare as their totals.
  [[nodiscard]] std::vector<Area> totals_in(const Sheet& sheet) const;

 private:
  [[nodiscard]] std::vector<std::string> shared_strings() const;
  [[nodiscard]] std::vector<NumberStyle> styles() const;

  Package package_;
  const base::Budget* budget_;
  std::vector<Sheet> sheets_;
  std::string strings_part_;
  std::string styles_part_;
  bool counts_from_1904_ = false;
  bool computes_on_load_ = false;  // Its writer did not compute the formulas.
};

}  // namespace credence::io
