// The sheets of an .xlsx file, and their cells as text.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/budget.h"
#include "base/byte_stream.h"
#include "io/sources/workbook/numbers.h"

namespace credence::io {

class Workbook {
 public:
  struct Sheet {
    std::string name;
    std::string part;
    bool is_hidden = false;
  };
  // By row and column, from 1. Empty cells are left out.
  using Cells = std::map<std::size_t, std::map<std::size_t, std::string>>;

  Workbook(base::FileName file, const base::Budget& budget);

  // Without charts.
  [[nodiscard]] const std::vector<Sheet>& sheets() const { return sheets_; }
  // A merged cell is in each of its rows, in its first column.
  [[nodiscard]] Cells cells_of(const Sheet& sheet, char decimal_mark) const;

 private:
  [[nodiscard]] base::FileName part(const std::string& name) const { return {file_.shown, file_.path, name}; }
  [[nodiscard]] std::vector<std::string> shared_strings() const;
  [[nodiscard]] std::vector<NumberStyle> styles() const;

  base::FileName file_;
  const base::Budget* budget_;
  std::vector<Sheet> sheets_;
  std::string strings_part_;
  std::string styles_part_;
  bool counts_from_1904_ = false;
};

}  // namespace credence::io
