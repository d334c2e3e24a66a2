// Prints rows as a table, as CSV or as JSON.

#pragma once

#include <memory>
#include <vector>

#include "cli/arguments.h"
#include "cli/output.h"
#include "credence/csv.h"
#include "credence/error.h"

namespace credence::cli {

// Writes results in one format.
class Printer {
 public:
  explicit Printer(Output& output) : output_(&output) {}
  virtual ~Printer() = default;

  virtual void answers(const Answers& answers, Certainty certainty) = 0;
  virtual void tables(const std::vector<Table>& tables) = 0;
  // With nothing around them.
  virtual void rows(const Rows& rows) = 0;
  virtual void solutions(const Solutions& solutions) = 0;
  // What standard output shows of a failure. Standard error always gets the diagnostic.
  virtual void failure(const Error& /*error*/) {}

 protected:
  [[nodiscard]] std::string& out() const { return output_->buffer(); }
  void end_json() const { output_->end_json(); }
  void row_done() const { output_->row_done(); }

 private:
  Output* output_;
};

std::unique_ptr<Printer> table_printer(Output& output, Phrases phrases);
std::unique_ptr<Printer> csv_printer(Output& output, CsvStyle style);
std::unique_ptr<Printer> json_printer(Output& output);

}  // namespace credence::cli
