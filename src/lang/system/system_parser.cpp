#include "lang/system/system_parser.h"

#include <fmt/core.h>

#include "base/names.h"
#include "lang/sql/embedded.h"
#include "lang/system/formula_parser.h"
#include "lang/system/key_parser.h"
#include "lang/system/match.h"
#include "lang/system/table_parser.h"

namespace credence::lang {
namespace {

using ConstraintKind = syntax::Constraint::Kind;

class SystemParser {
 public:
  explicit SystemParser(std::shared_ptr<const base::Document> document) : tokens_(std::move(document)) {}

  std::vector<syntax::Peer> peers() {
    std::vector<syntax::Peer> all;
    bool is_transitive = false;
    while (all.empty() || tokens_.peek().kind != Token::Kind::End) {
      if (accept_transitively()) {
        is_transitive = true;
        end_statement();
      } else {
        all.push_back(peer());
      }
    }
    for (syntax::Peer& each : all) each.trusts_transitively |= is_transitive;
    return all;
  }

 private:
  // A neighbor may be called transitively.
  bool accept_transitively() {
    return tokens_.peek(1).is("transitively") && !tokens_.peek(2).is("more") && !tokens_.peek(2).is("same") &&
           tokens_.accept("trust") && tokens_.accept("transitively");
  }

  syntax::Peer peer() {
    constexpr std::string_view kHint = "a system file is a list of peer NAME { ... } blocks";
    tokens_.expect("peer", kHint);
    syntax::Peer peer{.name = formulas_.name("the peer's name", kHint)};
    if (tokens_.accept("at")) {
      peer.remote = remote();
      end_statement();
      return peer;
    }
    tokens_.expect("{", kHint);
    while (!tokens_.accept("}")) {
      statement(peer);
      end_statement();
    }
    tokens_.accept(";");
    return peer;
  }

  catalog::Remote remote() {
    constexpr std::string_view kHint =
        R"(write with (token_file "FILE"), (token_env "NAME") or (ca_file "FILE"))";
    catalog::Remote remote{parse_address(tokens_, "the peer's URL")};
    if (!tokens_.accept("with")) return remote;
    tokens_.expect("(", kHint);
    for (bool more = true; more; more = tokens_.accept(",")) {
      if (tokens_.accept("token_file")) {
        remote.token_file = parse_address(tokens_, "a path");
      } else if (tokens_.accept("token_env")) {
        remote.token_variable = parse_address(tokens_, "the name of an environment variable");
      } else {
        tokens_.expect("ca_file", kHint);
        remote.ca_file = parse_address(tokens_, "a path");
      }
    }
    tokens_.expect(")", kHint);
    return remote;
  }

  void end_statement() {
    if (tokens_.accept(";")) return;
    // The fault is at the end of the last line, not at the start of the next.
    const base::Span next = tokens_.peek().span;
    const std::size_t end = tokens_.since(next).end;
    if (base::count_line_breaks(base::Span{next.document, end, next.begin}.text()) > 0) {
      base::Span{next.document, end, end}.fail(ErrorCode::Syntax, "expected ';' here",
                                               "every statement ends with ';'");
    }
    tokens_.fail_expected("';'", "every statement ends with ';'");
  }

  void statement(syntax::Peer& peer) {
    if (tokens_.accept("table")) {
      peer.tables.push_back(parse_table(tokens_));
    } else if (tokens_.accept("view")) {
      peer.tables.push_back(parse_view(tokens_));
    } else if (tokens_.accept("share")) {
      if (!peer.shared) peer.shared.emplace();
      for (bool more = true; more; more = tokens_.accept(","))
        peer.shared->push_back(formulas_.name("a table's name", "write share t1, t2"));
    } else if (tokens_.accept("decisions")) {
      const catalog::Address file = parse_address(tokens_, "the path of the decisions");
      if (peer.decisions)
        file.span.fail("a peer has one file of decisions", "keep one of the two statements");
      peer.decisions = file;
    } else if (tokens_.peek().is("match")) {
      peer.matches.push_back(parse_match(tokens_));
    } else if (accept_transitively()) {
      peer.trusts_transitively = true;
    } else if (tokens_.accept("trust")) {
      peer.trusts.push_back(trust());
    } else {
      const base::Span start = tokens_.peek().span;
      peer.constraints.push_back(constraint());
      peer.constraints.back().span = tokens_.since(start);
    }
  }

  syntax::Trust trust() {
    constexpr std::string_view kHint =
        "write trust PEER more (its rows never give way) or trust PEER same (either side may)";
    syntax::Trust trust{.peer = formulas_.name("a peer's name", kHint)};
    if (tokens_.accept("same")) {
      trust.level = catalog::Trust::Same;
    } else if (!tokens_.accept("more")) {
      tokens_.fail_expected("'more' or 'same'", kHint);
    }
    return trust;
  }

  syntax::Constraint constraint() {
    if (tokens_.accept("constraint")) return general();
    if (tokens_.accept("dependency")) return parse_key(tokens_, ConstraintKind::Dependency);
    if (tokens_.accept("check")) return check();
    if (tokens_.accept("foreign")) return foreign_key();
    if (tokens_.accept("import")) return import_rows();
    if (tokens_.accept("unique")) return parse_key(tokens_, ConstraintKind::Unique);
    if (tokens_.accept("not")) return two_words(ConstraintKind::NotNull, "null", "write not null t(a, b)");
    if (tokens_.accept("primary")) {
      tokens_.expect("key", "write primary key t(a, b)");
      return parse_key(tokens_, ConstraintKind::PrimaryKey);
    }
    const std::vector<std::string> statements{
        "table",       "trust",  "constraint", "not null", "dependency", "unique",    "primary key",
        "foreign key", "import", "share",      "check",    "view",       "decisions", "match"};
    const bool unclosed = tokens_.peek().kind == Token::Kind::End || tokens_.peek().is("peer");
    tokens_.fail_expected("a statement or '}'", unclosed ? "the peer's block is not closed"
                                                         : base::suggest(tokens_.peek().text, statements));
  }

  syntax::Constraint general() {
    syntax::Constraint constraint;
    if (tokens_.peek().is_name() && tokens_.peek(1).is(":")) {
      constraint.name = formulas_.name("the constraint's name", "write constraint NAME: ...");
      tokens_.next();
    }
    constraint.general = formulas_.implication();
    return constraint;
  }

  syntax::Constraint two_words(ConstraintKind kind, std::string_view second, std::string_view hint) {
    tokens_.expect(second, hint);
    return {.kind = kind, .left = column_list(hint)};
  }

  syntax::Constraint check() {
    constexpr std::string_view kHint = "write check t(amount > 0)";
    syntax::Constraint constraint{.kind = ConstraintKind::Check, .left = {formulas_.table_name(), {}}};
    tokens_.expect("(", kHint);
    const base::Span condition = tokens_.sql({","});
    tokens_.expect(")", kHint);
    if (!sole_name(condition)) sql::check_syntax(condition);
    constraint.condition = condition;
    return constraint;
  }

  syntax::Constraint foreign_key() {
    constexpr std::string_view kHint = "write foreign key t(a) references u(b)";
    syntax::Constraint constraint = two_words(ConstraintKind::ForeignKey, "key", kHint);
    tokens_.expect("references", kHint);
    const base::Span referenced = tokens_.peek().span;
    constraint.right = column_list(kHint);
    const std::size_t own = constraint.left.columns.size();
    if (own != constraint.right.columns.size()) {
      tokens_.since(referenced)
          .fail(fmt::format("the key has {}, but references {}", base::counted(own, "column"),
                            constraint.right.columns.size()),
                "list as many columns on each side");
    }
    constraint.cascades = tokens_.accept("on");
    for (const char* word : {"delete", "cascade"}) {
      if (constraint.cascades)
        tokens_.expect(
            word, "the one action is on delete cascade; without it, the row may go or a parent be inserted");
    }
    return constraint;
  }

  syntax::Constraint import_rows() {
    syntax::Constraint constraint{.kind = ConstraintKind::Import, .left = {formulas_.table_name(), {}}};
    tokens_.expect("into", "write import peer.u into t");
    constraint.right.table = formulas_.table_name();
    return constraint;
  }

  syntax::ColumnList column_list(std::string_view hint) {
    syntax::ColumnList list{formulas_.table_name(), {}};
    tokens_.expect("(", hint);
    for (bool more = true; more; more = tokens_.accept(","))
      list.columns.push_back(formulas_.name("a column name", hint));
    tokens_.expect(")", hint);
    return list;
  }

  Tokens tokens_;
  FormulaParser formulas_{tokens_};
};

}  // namespace

std::vector<syntax::Peer> parse_peers(std::shared_ptr<const base::Document> document) {
  return SystemParser(std::move(document)).peers();
}

}  // namespace credence::lang
