// Parses SQL with libpg_query, and finds the place in the text of each node.

#pragma once

#include <pg_query.h>
#include <pg_query/pg_query.pb-c.h>

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/span.h"

namespace credence::lang::sql {

using Node = PgQuery__Node;
using Nodes = std::span<Node* const>;
using SelectNode = PgQuery__SelectStmt;

// The text of a query with the tree that PostgreSQL's parser makes of it.
class Statement {
 public:
  // Throws unless the text is exactly one SELECT, of a size that is safe to parse.
  explicit Statement(const std::shared_ptr<const base::Document>& document);
  // The same for a SELECT in a system file. An expression there is read as the one output of a SELECT.
  enum class Part : std::uint8_t { Query, Expression };
  Statement(const base::Span& span, Part part);

  [[nodiscard]] const SelectNode& select() const { return *tree_->stmts[0]->stmt->select_stmt; }
  [[nodiscard]] bool is_embedded() const { return is_embedded_; }

  // The token at a location of the tree, or the first token where the tree has none.
  [[nodiscard]] base::Span at(int location) const;
  [[nodiscard]] base::Span at(const Node& node) const;
  // The last such keyword before the node, or else the first anywhere. For what the tree does not locate.
  [[nodiscard]] base::Span keyword(std::string_view word, const Node* before = nullptr) const;

 private:
  void read();
  [[nodiscard]] base::Span span_of(std::size_t begin, std::size_t end) const;
  void check(const PgQueryError* error) const;
  void scan();
  void parse();

  base::Span span_;
  std::string text_;  // What the parser gets.
  std::function<std::size_t(std::size_t)>
      origin_;              // If that has been respelt: from its offsets to those before.
  std::size_t prefix_ = 0;  // How much of that is not in the span.
  bool is_embedded_ = false;
  std::vector<base::Span> tokens_;
  std::shared_ptr<PgQuery__ParseResult> tree_;
};

// `check` gets the scanner's error, or null, and must throw on one.
std::shared_ptr<const PgQuery__ScanResult> scan_tokens(const std::string& text,
                                                       const std::function<void(const PgQueryError*)>& check);
// The nodes directly below one of any kind, reached by reflection.
std::vector<const ProtobufCMessage*> children_of(const ProtobufCMessage& message);
Nodes items_of(const Node& list);
// The parts of a dotted name. A star is "*".
std::vector<std::string> name_parts(Nodes nodes);
// What PostgreSQL calls a column without an alias. Empty if it has no name for it.
std::string implied_name(const Node& node);
// The name of a built-in, without `pg_catalog.`. Any other schema stays in it, so that it is not found.
std::string built_in_name(Nodes nodes);

[[noreturn]] void refuse(const base::Span& span, const std::string& construct,
                         const std::string& hint = "docs/sql.md lists the SQL that is accepted");

}  // namespace credence::lang::sql
