// Results as RFC 4180 CSV. Null is an empty cell, and empty text is "".

#include <algorithm>
#include <utility>

#include "cli/printer.h"

namespace credence::cli {
namespace {

class CsvPrinter final : public Printer {
 public:
  CsvPrinter(Output& output, CsvStyle style) : Printer(output), style_(style) {}

  void answers(const Answers& answers, Certainty /*certainty*/) override {
    if (answers.rows.columns().empty()) {
      out() += answers.rows.empty() ? "answer\nno\n" : "answer\nyes\n";
    } else {
      block(answers.rows, "", "");
    }
  }

  void tables(const std::vector<Table>& tables) override {
    for (const Table& table : tables) {
      tables.size() == 1 ? block(table.rows, "", "")
                         : block(table.rows, "table,", csv_cell(table.name) + ",");
    }
  }

  void rows(const Rows& rows) override { block(rows, "", ""); }

  void solutions(const Solutions& solutions) override {
    for (std::size_t i = 0; i < solutions.size(); ++i) {
      for (const Table& table : solutions.at(i)) {
        block(table.rows, "solution,table,", std::to_string(i + 1) + "," + csv_cell(table.name) + ",");
      }
    }
    if (!solutions.complete()) tell("warning: there are more solutions than these; raise --limit");
  }

 private:
  // A header and its rows. An empty line parts it from the block before.
  void block(const Rows& rows, std::string_view header_lead, std::string_view row_lead) {
    std::string& text = out();
    if (std::exchange(started_, true)) text += '\n';
    text += header_lead;
    append_csv_header(rows, style_, text);
    text += '\n';
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const std::size_t line_start = text.size();
      text += row_lead;
      append_csv_row(rows, row, style_, text);
      // A lone null would be an empty line, which readers skip.
      text += text.size() == line_start ? "\"\"\n" : "\n";
      row_done();
    }
  }

  [[nodiscard]] std::string csv_cell(std::string_view text) const {
    std::string cell;
    append_csv_text(text, style_, cell);
    return cell;
  }

  CsvStyle style_;
  bool started_ = false;
};

}  // namespace

std::unique_ptr<Printer> csv_printer(Output& output, CsvStyle style) {
  return std::make_unique<CsvPrinter>(output, style);
}

}  // namespace credence::cli
