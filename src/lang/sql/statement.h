// Parses SQL with libpg_query, and finds the place in the text of each node.

#pragma once

#include <pg_query/pg_query.pb-c.h>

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
  explicit Statement(std::shared_ptr<const base::Document> document);

  [[nodiscard]] const SelectNode& select() const { return *tree_->stmts[0]->stmt->select_stmt; }

  // The token at a location of the tree, or the first token where the tree has none.
  [[nodiscard]] base::Span at(int location) const;
  [[nodiscard]] base::Span at(const Node& node) const;
  // The last such keyword before the node, or else the first anywhere. For what the tree does not locate.
  [[nodiscard]] base::Span keyword(std::string_view word, const Node* before = nullptr) const;

 private:
  void scan();
  void parse();

  std::shared_ptr<const base::Document> document_;
  std::vector<base::Span> tokens_;
  std::shared_ptr<PgQuery__ParseResult> tree_;
};

Nodes items_of(const Node& list);
// The parts of a dotted name. A star is "*".
std::vector<std::string> name_parts(Nodes nodes);
// The name of a built-in, without `pg_catalog.`. Any other schema stays in it, so that it is not found.
std::string built_in_name(Nodes nodes);

[[noreturn]] void refuse(const base::Span& span, const std::string& construct,
                         const std::string& hint = "docs/sql.md lists the SQL that is accepted");

}  // namespace credence::lang::sql
