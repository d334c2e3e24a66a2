// Results for a person at a terminal.

#include <fmt/core.h>

#include <algorithm>

#include "cli/printer.h"
#include "render/ranges.h"
#include "render/words.h"

namespace credence::cli {
namespace {

using render::counted;

// With fewer, people can look at the rows themselves.
constexpr std::size_t kFewDisputed = 4;

bool is_number(const Type& type) {
  return type.kind == TypeKind::Integer || type.kind == TypeKind::Double || type.kind == TypeKind::Decimal;
}

std::string cell(const Rows& rows, std::size_t row, std::size_t column) {
  std::string text;
  return rows.append_text(row, column, text) ? printable(text) : "NULL";
}

bool has_open_range(const Answers& answers) {
  for (std::size_t row = 0; row < answers.rows.size(); ++row) {
    const auto is_open = [&](std::size_t column) {
      return to_constant(answers.rows.at(row, column)) != to_constant(answers.rows.at(row, column + 1));
    };
    if (std::ranges::any_of(answers.ranges, is_open)) return true;
  }
  return false;
}

std::string footer(const Answers& answers, Certainty certainty, const std::string& asks_for_possible) {
  const std::size_t shown = answers.rows.size();
  const std::size_t disputed = answers.disputed.value_or(0);
  const char* cut = answers.is_cut ? " on this page" : "";
  if (!answers.column_oids.empty()) return counted(shown, "row") + ".\n";
  if (certainty == Certainty::Disputed) return fmt::format("{}{}.\n", counted(shown, "disputed answer"), cut);
  if (certainty == Certainty::Solution)
    return fmt::format("{}; {}.\n", counted(shown, "row"), render::kOneSolution);
  if (disputed == 0 && has_open_range(answers))
    return fmt::format("{}{}, with values that depend on the conflicts.\n", counted(shown, "certain answer"),
                       cut);
  if (certainty != Certainty::Certain)
    return fmt::format("{}{}: {} certain, {} disputed.\n", counted(shown, "possible answer"), cut,
                       shown - disputed, disputed);
  if (disputed == 0) return fmt::format("{}{}; none is disputed.\n", counted(shown, "certain answer"), cut);
  if (answers.is_cut)
    return fmt::format("{}{}. Of all the query's answers, {} disputed: {} {}.\n",
                       counted(shown, "certain answer"), cut,
                       disputed == 1 ? "1 is" : fmt::format("{} are", disputed), asks_for_possible,
                       disputed == 1 ? "it" : "them");
  return fmt::format("{}. {} more {} disputed: {} {}.\n", counted(shown, "certain answer"), disputed,
                     disputed == 1 ? "is" : "are", asks_for_possible, disputed == 1 ? "it" : "them");
}

class TablePrinter final : public Printer {
 public:
  TablePrinter(Output& output, Phrases phrases) : Printer(output), phrases_(std::move(phrases)) {}

  void answers(const Answers& answers, Certainty certainty) override {
    if (answers.per) {
      report(render::DrawnReport(answers));
      return;
    }
    const std::size_t disputed = answers.disputed.value_or(0);
    if (!answers.rows.columns().empty()) {
      grid(answers.rows);
      out() += "\n" + footer(answers, certainty, phrases_.asks_for_possible);
      if (answers.cells_may_vary)
        out() += fmt::format("{} {}.\n", phrases_.asks_for_ranges, render::kShowsCells);
      const std::size_t all = answers.rows.size() + (certainty == Certainty::Certain ? disputed : 0);
      if (certainty != Certainty::Disputed && !answers.is_cut && disputed >= kFewDisputed &&
          3 * disputed > all)
        out() += render::kWaysOn;
      return;
    }
    out() += answers.rows.empty() ? "no\n" : "yes\n";
    if (certainty == Certainty::Solution)
      out() += "\nThe answer comes from one solution, and is not certain.\n";
    if (disputed == 0) return;
    out() += "\nThe answer is disputed: it holds in some solutions but not in all";
    out() += certainty == Certainty::Certain ? "; " + phrases_.asks_for_possible + " that.\n" : ".\n";
  }

  void tables(const std::vector<Table>& tables) override {
    for (const Table& table : tables) {
      if (&table != tables.data()) out() += '\n';
      out() += fmt::format("{} ({})\n", printable(table.name), counted(table.rows.size(), "row"));
      grid(table.rows);
    }
  }

  void rows(const Rows& rows) override { grid(rows); }

  void solutions(const Solutions& solutions) override {
    for (std::size_t i = 0; i < solutions.size(); ++i) {
      out() += fmt::format("== Solution {} ==\n", i + 1);
      tables(solutions.at(i));
      out() += '\n';
    }
    out() += counted(solutions.size(), "solution") +
             (solutions.complete() ? ".\n" : " shown; there are more: raise --limit.\n");
  }

 private:
  template <class Text>
  void line(const std::vector<Column>& columns, const std::vector<std::size_t>& widths, Text text_of) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string text = text_of(i);
      const std::string padding(widths[i] - display_width(text), ' ');
      out() += i == 0 ? " " : " | ";
      out() += is_number(columns[i].type) ? padding + text : text + (i + 1 < columns.size() ? padding : "");
    }
    out() += '\n';
    row_done();
  }

  template <class Text>
  void grid(const std::vector<Column>& columns, std::size_t rows, Text text_at) {
    std::vector<std::size_t> widths;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      std::size_t& width = widths.emplace_back(display_width(printable(columns[i].name)));
      for (std::size_t row = 0; row < rows; ++row) width = std::max(width, display_width(text_at(row, i)));
    }
    line(columns, widths, [&](std::size_t i) { return printable(columns[i].name); });
    for (std::size_t i = 0; i < widths.size(); ++i)
      out() += (i == 0 ? "" : "+") + std::string(widths[i] + 2, '-');
    out() += '\n';
    for (std::size_t row = 0; row < rows; ++row)
      line(columns, widths, [&](std::size_t i) { return text_at(row, i); });
  }

  void grid(const Rows& rows) {
    grid(rows.columns(), rows.size(),
         [&](std::size_t row, std::size_t column) { return cell(rows, row, column); });
  }

  void report(const render::DrawnReport& drawn) {
    grid(drawn.columns, drawn.rows.size(),
         [&](std::size_t row, std::size_t column) { return drawn.rows[row][column]; });
    out() += "\n" + drawn.footer;
  }

  Phrases phrases_;
};

}  // namespace

std::unique_ptr<Printer> table_printer(Output& output, Phrases phrases) {
  return std::make_unique<TablePrinter>(output, std::move(phrases));
}

}  // namespace credence::cli
