#include "io/sources/csv/shifted_rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "io/sources/csv/rows.h"
#include "io/sources/csv/spelling.h"

namespace credence::io {
namespace {

enum class Look : std::uint8_t { Empty, Number, Moment, Words };

std::vector<Look> looks_of(RowReader& rows, std::size_t width) {
  std::vector<Look> looks;
  while (looks.size() < width) {
    const std::optional<std::string_view> text = rows.cell(looks.size());
    if (!text || may_mean_null(*text)) {
      looks.push_back(Look::Empty);
    } else if (standard_amount(*text, false) || standard_amount(*text, true)) {
      looks.push_back(Look::Number);
    } else {
      const bool is_moment = standard_moment(*text, {false}) || standard_moment(*text, {true});
      looks.push_back(is_moment ? Look::Moment : Look::Words);
    }
  }
  return looks;
}

// What most filled cells of each column look like, and whether the last column is nearly always filled.
struct UsualRow {
  std::vector<Look> looks;
  bool ends_filled = false;
};

UsualRow usual_row(CsvFile& file, const catalog::CsvOptions& options) {
  constexpr std::size_t kSampled = 1000;
  std::vector<std::array<std::size_t, 4>> counts(file.names().size());
  std::size_t sampled = 0;
  for (Block block; sampled < kSampled && file.next(block);) {
    for (RowReader rows(file, block, options); sampled < kSampled && rows.next(); ++sampled) {
      for (std::size_t i = 0; const Look look : looks_of(rows, counts.size()))
        ++counts[i++].at(static_cast<std::size_t>(look));
    }
  }
  UsualRow usual{.ends_filled = counts.back().front() <= 1 + (sampled / 100)};
  for (auto& own : counts) {
    const std::size_t filled = sampled - std::exchange(own.front(), 0);
    const auto* const most = std::ranges::max_element(own);
    usual.looks.push_back(2 * *most > filled ? static_cast<Look>(most - own.begin()) : Look::Empty);
  }
  return usual;
}

// The first odd cell, if it and all cells after it suit the column on one side of their own. One odd cell
// alone may be a typing error, unless the row also ends early.
std::optional<std::size_t> first_moved(std::span<const Look> row, const UsualRow& usual, bool to_the_right) {
  const auto is_odd = [&](std::size_t cell, std::size_t column) {
    return row[cell] != Look::Empty &&
           (column >= row.size() || (usual.looks[column] != Look::Empty && row[cell] != usual.looks[column]));
  };
  std::vector<std::size_t> odd;
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (is_odd(i, i)) odd.push_back(i);
    if (!odd.empty() && is_odd(i, to_the_right ? i - 1 : i + 1)) return std::nullopt;
  }
  const bool ends_early = !to_the_right && usual.ends_filled && row.back() == Look::Empty;
  return odd.size() > (ends_early ? 0U : 1U) ? std::optional(odd.front()) : std::nullopt;
}

}  // namespace

std::optional<ShiftedRow> find_shifted_row(const std::function<std::unique_ptr<CsvFile>()>& open,
                                           const catalog::CsvOptions& options, const base::Budget& budget) {
  const std::unique_ptr<CsvFile> file = open();
  if (file->names().size() < 2) return std::nullopt;
  const UsualRow usual = usual_row(*open(), options);
  for (Block block; file->next(block);) {
    budget.check();
    for (RowReader rows(*file, block, options); rows.next();) {
      const std::vector<Look> looks = looks_of(rows, usual.looks.size());
      for (const bool to_the_right : {true, false}) {
        const std::optional<std::size_t> moved = first_moved(looks, usual, to_the_right);
        if (!moved) continue;
        return ShiftedRow{rows.locate(*moved),
                          fmt::format("the cells of this row seem to have shifted one column to the {}; {}",
                                      to_the_right ? "right" : "left",
                                      to_the_right ? "a cell that holds the delimiter needs quotes"
                                                   : "a delimiter may be missing")};
      }
    }
  }
  return std::nullopt;
}

}  // namespace credence::io
