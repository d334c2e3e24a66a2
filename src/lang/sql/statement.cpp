#include "lang/sql/statement.h"

#include <fmt/format.h>
#include <pg_query.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/unicode.h"
#include "lang/limits.h"
#include "lang/sql/extensions.h"
#include "lang/tokens.h"

namespace credence::lang::sql {
namespace {

template <class Result, void (*Free)(Result)>
struct Freed {
  explicit Freed(Result given) : result(given) {}
  ~Freed() { Free(result); }
  Freed(const Freed&) = delete;
  Freed& operator=(const Freed&) = delete;
  Result result;
};

const std::uint8_t* bytes_of(const PgQueryProtobuf& buffer) {
  return reinterpret_cast<const std::uint8_t*>(buffer.data);
}

// A system file has # for comments and ? after variables, and SQL has neither. Blanks keep the rest in its
// place.
std::string without_marks(const base::Span& span) {
  std::string text(span.text());
  char quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (quote == 0 && starts_with_comment(std::string_view(text).substr(at))) {
      for (; at < text.size() && text[at] != '\n' && text[at] != '\r'; ++at) text[at] = ' ';
    } else if (quote == 0 && text[at] == '?') {
      text[at] = ' ';
    } else if (quote == 0 ? text[at] == '\'' || text[at] == '"' : text[at] == quote) {
      quote = quote == 0 ? text[at] : '\0';
    }
  }
  return text;
}

// Whether a chain of these can make the tree deep without parentheses. AND, OR and lists stay flat.
bool may_nest(const PgQuery__ScanToken& token, std::string_view text) {
  if (token.keyword_kind == PG_QUERY__KEYWORD_KIND__NO_KEYWORD)
    return text.find_first_not_of("+-*/<>=~!@#%^&|`?:[") == std::string_view::npos;
  const std::string word = base::fold_case(text);
  return std::ranges::none_of(std::array{"and", "or", "null", "true", "false", "when", "then", "as", "date"},
                              [&](std::string_view flat) { return word == flat; });
}

template <class T>
T field_at(const ProtobufCMessage& message, unsigned offset) {
  T value{};
  std::memcpy(static_cast<void*>(&value), reinterpret_cast<const char*>(&message) + offset,
              sizeof value);  // NOLINT(bugprone-sizeof-expression)
  return value;
}

// The node's own `location`, or else the first one below it.
int first_location(const ProtobufCMessage& message) {
  if (const ProtobufCFieldDescriptor* own =
          protobuf_c_message_descriptor_get_field_by_name(message.descriptor, "location"))
    return field_at<int>(message, own->offset);
  for (const ProtobufCMessage* child : children_of(message)) {
    if (const int location = first_location(*child); location >= 0) return location;
  }
  return -1;
}

}  // namespace

Statement::Statement(const std::shared_ptr<const base::Document>& document)
    : span_{document, 0, document->text.size()}, text_(document->text) {
  read();
}

Statement::Statement(const base::Span& span, Part part)
    : span_(span), text_(without_marks(span)), is_embedded_(true) {
  if (part == Part::Expression) {
    constexpr std::string_view kOpening = "select (";
    text_ = std::string(kOpening) + text_ + ")";
    prefix_ = kOpening.size();
  }
  read();
}

base::Span Statement::span_of(std::size_t begin, std::size_t end) const {
  const auto place = [&](std::size_t offset) {
    return std::min(span_.begin + std::max(origin_ ? origin_(offset) : offset, prefix_) - prefix_, span_.end);
  };
  return {span_.document, place(begin), place(end)};
}

void Statement::check(const PgQueryError* error) const {
  if (error == nullptr) return;
  const std::size_t at =
      base::character_offset(text_, static_cast<std::size_t>(std::max(error->cursorpos, 1) - 1));
  const char* hint = text_.find(":-") != std::string::npos
                         ? "a rule looks like q(x) :- r(x, y)."
                         : "a query is one SELECT in PostgreSQL's dialect, or rules";
  if (is_embedded_)
    hint =
        "this is SQL in PostgreSQL's dialect; a name that SQL reserves goes in double quotes, and a "
        "statement ends with ';'";
  const bool is_at_end = prefix_ > 0 && at + 1 >= text_.size();
  span_of(at, at).fail(ErrorCode::Syntax, is_at_end ? "this expression is not complete" : error->message,
                       hint);
}

void Statement::read() {
  check_limit(text_.size(), kMaxSqlBytes, "bytes of SQL", span_of(0, 0), "put long lists in a table");
  scan();
  parse();
  if (tree_->n_stmts == 0)
    at(0).fail("the query is empty", "write a SELECT, or rules such as q(x) :- r(x, y).");
  if (tree_->n_stmts > 1)
    refuse(at(tree_->stmts[1]->stmt_location), "a second statement", "a query is one SELECT");
  if (tree_->stmts[0]->stmt->node_case != PG_QUERY__NODE__NODE_SELECT_STMT) {
    refuse(at(0), base::upper_case(at(0).text()), "a query is one SELECT; nothing is ever written");
  }
}

std::shared_ptr<const PgQuery__ScanResult> scan_tokens(
    const std::string& text, const std::function<void(const PgQueryError*)>& check) {
  const Freed<PgQueryScanResult, pg_query_free_scan_result> scanned(pg_query_scan(text.c_str()));
  check(scanned.result.error);
  const std::shared_ptr<PgQuery__ScanResult> tokens(
      pg_query__scan_result__unpack(nullptr, scanned.result.pbuf.len, bytes_of(scanned.result.pbuf)),
      [](PgQuery__ScanResult* result) { pg_query__scan_result__free_unpacked(result, nullptr); });
  if (!tokens) throw std::bad_alloc();
  return tokens;
}

// The parser's output stage recurses without a guard, so depth is bounded before it runs.
void Statement::scan() {
  const auto tokens = scan_tokens(text_, [this](const PgQueryError* error) { check(error); });
  std::size_t depth = 0;
  std::size_t operators = 0;
  for (const PgQuery__ScanToken* token : std::span(tokens->tokens, tokens->n_tokens)) {
    if (token->token == PG_QUERY__TOKEN__SQL_COMMENT || token->token == PG_QUERY__TOKEN__C_COMMENT) continue;
    if (std::cmp_less(token->start, prefix_)) continue;
    const auto end = std::min(static_cast<std::size_t>(std::max(token->end, token->start)), text_.size());
    const base::Span& span = tokens_.emplace_back(span_of(static_cast<std::size_t>(token->start), end));
    if (span.text() == "(")
      check_limit(++depth, kMaxNesting, "levels of parentheses", span, "flatten it, or use WITH");
    if (span.text() == ")" && depth > 0) --depth;
    if (may_nest(*token, span.text()))
      check_limit(++operators, kMaxSqlOperators, "operators and keywords", span, "put long lists in a table");
  }
}

void Statement::parse() {
  const Freed<PgQueryProtobufParseResult, pg_query_free_protobuf_parse_result> parsed(
      pg_query_parse_protobuf(text_.c_str()));
  // What parses as it is keeps its meaning, even if it has a name `qualify`.
  if (parsed.result.error != nullptr && !origin_) {
    const Respelt respelt = with_extensions_respelt(text_);
    text_ = respelt.text;
    origin_ = [respelt](std::size_t offset) { return respelt.origin_of(offset); };
    parse();
    return;
  }
  check(parsed.result.error);
  tree_.reset(pg_query__parse_result__unpack(nullptr, parsed.result.parse_tree.len,
                                             bytes_of(parsed.result.parse_tree)),
              [](PgQuery__ParseResult* result) { pg_query__parse_result__free_unpacked(result, nullptr); });
  if (!tree_) throw std::bad_alloc();
}

base::Span Statement::at(int location) const {
  const auto found = std::ranges::lower_bound(
      tokens_, span_of(static_cast<std::size_t>(std::max(location, 0)), 0).begin, {}, &base::Span::begin);
  return found == tokens_.end() ? span_of(0, 0) : *found;
}

base::Span Statement::at(const Node& node) const { return at(first_location(node.base)); }

base::Span Statement::keyword(std::string_view word, const Node* before) const {
  const std::size_t limit = before == nullptr ? 0 : at(*before).begin;
  const base::Span* found = nullptr;
  for (const base::Span& token : tokens_) {
    if (found != nullptr && token.begin > limit) break;
    if (token.text().size() == word.size() && base::fold_case(token.text()) == word) found = &token;
  }
  if (found != nullptr) return *found;
  return before == nullptr ? at(0) : at(*before);
}

Nodes items_of(const Node& list) { return {list.list->items, list.list->n_items}; }

std::vector<std::string> name_parts(Nodes nodes) {
  std::vector<std::string> parts;
  parts.reserve(nodes.size());
  for (const Node* node : nodes)
    parts.emplace_back(node->node_case == PG_QUERY__NODE__NODE_STRING ? node->string->sval : "*");
  return parts;
}

std::string implied_name(const Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_COLUMN_REF:
      return name_parts({node.column_ref->fields, node.column_ref->n_fields}).back();
    case PG_QUERY__NODE__NODE_FUNC_CALL:
      return name_parts({node.func_call->funcname, node.func_call->n_funcname}).back();
    case PG_QUERY__NODE__NODE_CASE_EXPR: return "case";
    case PG_QUERY__NODE__NODE_COALESCE_EXPR: return "coalesce";
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR:
      return node.min_max_expr->op == PG_QUERY__MIN_MAX_OP__IS_LEAST ? "least" : "greatest";
    case PG_QUERY__NODE__NODE_A_EXPR:
      return node.a_expr->kind == PG_QUERY__A__EXPR__KIND__AEXPR_NULLIF ? "nullif" : "";
    case PG_QUERY__NODE__NODE_SUB_LINK:
      if (node.sub_link->sub_link_type == PG_QUERY__SUB_LINK_TYPE__ARRAY_SUBLINK) return "array";
      return node.sub_link->sub_link_type == PG_QUERY__SUB_LINK_TYPE__EXISTS_SUBLINK ? "exists" : "";
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION: {
      const std::string_view op = protobuf_c_enum_descriptor_get_value(
                                      &pg_query__sqlvalue_function_op__descriptor, node.sqlvalue_function->op)
                                      ->name;
      return base::fold_case(op.substr(op.find('_') + 1));  // SVFOP_CURRENT_DATE
    }
    case PG_QUERY__NODE__NODE_A_ARRAY_EXPR: return "array";
    case PG_QUERY__NODE__NODE_A_INDIRECTION: {
      const Node& last = *Nodes(node.a_indirection->indirection, node.a_indirection->n_indirection).back();
      return last.node_case == PG_QUERY__NODE__NODE_STRING ? last.string->sval
                                                           : implied_name(*node.a_indirection->arg);
    }
    case PG_QUERY__NODE__NODE_TYPE_CAST: break;
    default: return "";
  }
  const std::string inner = implied_name(*node.type_cast->arg);
  return inner.empty()
             ? name_parts({node.type_cast->type_name->names, node.type_cast->type_name->n_names}).back()
             : inner;
}

std::string built_in_name(Nodes nodes) {
  std::vector<std::string> parts = name_parts(nodes);
  if (parts.size() == 2 && parts.front() == "pg_catalog") parts.erase(parts.begin());
  return fmt::format("{}", fmt::join(parts, "."));
}

void refuse(const base::Span& span, const std::string& construct, const std::string& hint) {
  span.fail(ErrorCode::Unsupported, construct + " is not supported", hint);
}

std::vector<const ProtobufCMessage*> children_of(const ProtobufCMessage& message) {
  std::vector<const ProtobufCMessage*> children;
  for (const ProtobufCFieldDescriptor& field :
       std::span(message.descriptor->fields, message.descriptor->n_fields)) {
    const bool unchosen = (field.flags & PROTOBUF_C_FIELD_FLAG_ONEOF) != 0 &&
                          field_at<unsigned>(message, field.quantifier_offset) != field.id;
    if (field.type != PROTOBUF_C_TYPE_MESSAGE || unchosen) continue;
    if (field.label == PROTOBUF_C_LABEL_REPEATED) {
      const std::span held(field_at<const ProtobufCMessage* const*>(message, field.offset),
                           field_at<std::size_t>(message, field.quantifier_offset));
      children.insert(children.end(), held.begin(), held.end());
    } else if (const auto* held = field_at<const ProtobufCMessage*>(message, field.offset)) {
      children.push_back(held);
    }
  }
  return children;
}

}  // namespace credence::lang::sql
