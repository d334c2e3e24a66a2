// Results as one JSON object. Rows are written as they are read, and numbers keep every digit.

#include <fmt/format.h>

#include "cli/printer.h"
#include "render/json.h"
#include "render/ranges.h"

namespace credence::cli {
namespace {

class JsonPrinter final : public Printer {
 public:
  using Printer::Printer;

  void answers(const Answers& answers, Certainty /*certainty*/) override {
    out() += R"({"status": "ok", "columns": )";
    const std::vector<Column>& columns = answers.rows.columns();
    list('[', columns.size(), [&](std::size_t i) { out() += to_json(columns[i].name); });
    out() += R"(, "rows": )";
    rows(answers.rows);
    if (answers.more_possible) out() += R"(, "more_possible": true)";
    if (answers.more_could_rank) out() += R"(, "more_could_rank": true)";
    if (answers.one_solution) out() += R"(, "one_solution": true)";
    out() += render::report_members(answers);
    out() += '}';
    end_json();
  }

  void tables(const std::vector<Table>& tables) override {
    out() += R"({"status": "ok", "tables": )";
    by_name(tables);
    out() += '}';
    end_json();
  }

  void rows(const Rows& rows) override {
    list('[', rows.size(), [&](std::size_t row) {
      render::append_json_row(rows, row, out());
      row_done();
    });
  }

  void solutions(const Solutions& solutions) override {
    out() += R"({"status": "ok", "solutions": )";
    list('[', solutions.size(), [&](std::size_t i) { by_name(solutions.at(i)); });
    out() += fmt::format(", \"complete\": {}}}", solutions.complete());
    end_json();
  }

  void failure(const Error& error) override {
    out() += render::json_of(error).text();
    end_json();
  }

 private:
  template <class Write>
  void list(char open, std::size_t count, Write write) {
    out() += open;
    for (std::size_t i = 0; i < count; ++i) {
      if (i > 0) out() += ", ";
      write(i);
    }
    out() += open == '[' ? ']' : '}';
  }

  void by_name(const std::vector<Table>& tables) {
    list('{', tables.size(), [&](std::size_t i) {
      out() += to_json(tables[i].name) + ": ";
      rows(tables[i].rows);
    });
  }
};

}  // namespace

std::unique_ptr<Printer> json_printer(Output& output) { return std::make_unique<JsonPrinter>(output); }

}  // namespace credence::cli
