// Results as RFC 4180 CSV. Null is an empty cell, and empty text is "".

#include <algorithm>
#include <utility>

#include "cli/printer.h"

namespace credence::cli {
namespace {

// Quotes the text that `out` holds from `start` on, if it needs that.
void quote_from(std::size_t start, std::string& out) {
  const auto special = [](char c) { return c == ',' || c == '"' || c == '\n' || c == '\r'; };
  if (out.size() > start && std::ranges::none_of(std::string_view(out).substr(start), special)) return;
  const std::string text = out.substr(start);
  out.resize(start);
  out += '"';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

std::string csv_cell(std::string text) {
  quote_from(0, text);
  return text;
}

class CsvPrinter final : public Printer {
 public:
  using Printer::Printer;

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
    const std::vector<Column>& columns = rows.columns();
    for (const Column& column : columns) text += csv_cell(column.name) + ",";
    text.back() = '\n';
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const std::size_t line_start = text.size();
      text += row_lead;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        if (i > 0) text += ',';
        const std::size_t start = text.size();
        if (rows.append_text(row, i, text) && columns[i].type.kind == TypeKind::Text) quote_from(start, text);
      }
      // A lone null would be an empty line, which readers skip.
      text += text.size() == line_start ? "\"\"\n" : "\n";
      row_done();
    }
  }

  bool started_ = false;
};

}  // namespace

std::unique_ptr<Printer> csv_printer(Output& output) { return std::make_unique<CsvPrinter>(output); }

}  // namespace credence::cli
