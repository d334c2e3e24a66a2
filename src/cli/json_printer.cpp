// Results as one JSON object. Rows are written as they are read, and numbers keep every digit.

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cli/printer.h"

namespace credence::cli {
namespace {

std::string json_text(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string_view status_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::Inconsistent: return "inconsistent";
    case ErrorKind::Limit: return "limit";
    case ErrorKind::Unreachable: return "unreachable";
    case ErrorKind::Cancelled: return "interrupted";
    case ErrorKind::Invalid:
    case ErrorKind::Usage: break;
  }
  return "error";
}

class JsonPrinter final : public Printer {
 public:
  using Printer::Printer;

  void answers(const Answers& answers, Certainty /*certainty*/) override {
    out() += R"({"status": "ok", "columns": )";
    const std::vector<Column>& columns = answers.rows.columns();
    list('[', columns.size(), [&](std::size_t i) { out() += json_text(columns[i].name); });
    out() += R"(, "rows": )";
    rows(answers.rows);
    out() += "}\n";
  }

  void tables(const std::vector<Table>& tables) override {
    out() += R"({"status": "ok", "tables": )";
    by_name(tables);
    out() += "}\n";
  }

  void solutions(const Solutions& solutions) override {
    out() += R"({"status": "ok", "solutions": )";
    list('[', solutions.size(), [&](std::size_t i) { by_name(solutions.at(i)); });
    out() += fmt::format(", \"complete\": {}}}\n", solutions.complete());
  }

  void failure(const Error& error) override {
    out() +=
        fmt::format(R"({{"status": "{}", "message": {})", status_of(error.kind()), json_text(error.what()));
    if (const std::optional<Location>& at = error.location()) {
      out() +=
          fmt::format(R"(, "file": {}, "line": {}, "column": {})", json_text(at->file), at->line, at->column);
    }
    if (!error.hint().empty()) out() += R"(, "hint": )" + json_text(error.hint());
    out() += "}\n";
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

  void value(const Rows& rows, std::size_t row, std::size_t column) {
    text_.clear();
    if (!rows.append_text(row, column, text_)) {
      out() += "null";
      return;
    }
    const TypeKind kind = rows.columns()[column].type.kind;
    // JSON has no NaN or Infinity, so those go as text.
    const bool finite_double = kind == TypeKind::Double && text_.back() <= '9';
    const bool bare =
        finite_double || kind == TypeKind::Integer || kind == TypeKind::Decimal || kind == TypeKind::Boolean;
    out() += bare ? text_ : json_text(text_);
  }

  void rows(const Rows& rows) {
    list('[', rows.size(), [&](std::size_t row) {
      list('[', rows.columns().size(), [&](std::size_t column) { value(rows, row, column); });
      row_done();
    });
  }

  void by_name(const std::vector<Table>& tables) {
    list('{', tables.size(), [&](std::size_t i) {
      out() += json_text(tables[i].name) + ": ";
      rows(tables[i].rows);
    });
  }

  std::string text_;
};

}  // namespace

std::unique_ptr<Printer> json_printer(Output& output) { return std::make_unique<JsonPrinter>(output); }

}  // namespace credence::cli
