// The common part of the readers whose sources give values as text, row by row.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/sources/reader.h"

namespace credence::io {

struct TextCell {
  bool is_null = true;
  bool is_text = false;  // The source knows that it is no number or truth value.
  std::string text;
};

struct SourceColumn {
  std::string name;
  std::optional<Type> type;  // Empty if the values must tell.
  bool is_enforced = true;   // If not, the values tell unless they all have that type.
  bool is_exact = false;     // Its fractions are decimal ones.
};

// A source that gives its rows one by one, with values in their standard spelling.
class TextReader : public Reader {
 public:
  explicit TextReader(const base::Budget& budget) : budget_(&budget) {}

  std::vector<InferredColumn> infer() final;
  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) final;

 protected:
  [[nodiscard]] virtual std::string label() const = 0;
  virtual std::vector<SourceColumn> offered() = 0;
  // Starts a pass over these columns.
  virtual void start(const std::vector<std::string>& names) = 0;
  // Fills in a cell for each of them. Returns the row's number, or 0 at the end.
  virtual std::int64_t next(std::vector<TextCell>& cells) = 0;

 private:
  class Rows;
  const base::Budget* budget_;
};

// Adds a value from a source that has types of its own. Throws unless it fits the column exactly.
void push_typed_text(std::string_view text, const Column& column, types::Cells& cells, const Reader& reader,
                     std::int64_t number);

}  // namespace credence::io
