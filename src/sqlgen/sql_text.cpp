#include "sqlgen/sql_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <utility>

#include "algebra/calls.h"
#include "algebra/nulls.h"
#include "algebra/transform.h"
#include "base/assert.h"
#include "base/overloaded.h"
#include "credence/error.h"
#include "sqlgen/duckdb_functions.h"
#include "sqlgen/postgres_functions.h"
#include "sqlgen/spark_functions.h"

namespace credence::sqlgen {
namespace {

// Once one part of a union has ended, DuckDB no longer begins to spill what it sorts or groups of the others.
std::vector<algebra::Relation> scans_first(std::vector<algebra::Relation> parts) {
  std::ranges::stable_partition(
      parts, [](const algebra::Relation& part) { return !algebra::scans_in(part).empty(); });
  return parts;
}

using algebra::Expr;
using algebra::Op;

class Writer {
 public:
  explicit Writer(const SqlStyle& style) : style_(&style), names_(style.names) {}

  std::string take() { return std::move(sql_); }

  void query(const algebra::Relation& rows) {
    std::visit(
        base::Overloaded{
            [&](const std::shared_ptr<const algebra::StoredTable>& table) {
              if (table->user_columns.empty()) {
                sql_ += "SELECT * FROM " + table->name;
                return;
              }
              algebra::Select all;
              all.outputs = all.add(rows).columns();
              select(all);
            },
            [](const algebra::PeerTable&) { base::fail_assertion("no peer's table reaches the engine"); },
            [&](const algebra::Select& each) { select(each); },
            [&](const algebra::WorkingTable& table) { sql_ += fmt::format("SELECT * FROM w{}", table.id); },
            [&](const algebra::Recursion& each) { recursion(each); },
            [&](const algebra::UnionAll& all) { unite(scans_first(all.parts)); }},
        rows->form);
  }

 private:
  [[nodiscard]] bool is(SqlDialect dialect) const { return style_->dialect == dialect; }

  // Writes nothing for an empty list.
  template <class Item, class Write>
  void list(std::string_view lead, std::string_view separator, std::span<const Item> items, Write write) {
    for (std::size_t i = 0; i < items.size(); ++i) {
      sql_ += i == 0 ? lead : separator;
      write(items[i]);
    }
  }

  void exprs(std::string_view lead, std::string_view separator, std::span<const Expr> items) {
    list(lead, separator, items, [&](const Expr& item) { expr(item); });
  }

  void subquery(const algebra::Relation& rows) {
    sql_ += '(';
    query(rows);
    sql_ += ')';
  }

  // As a balanced tree, since the engine's parser limits depth.
  void unite(std::span<const algebra::Relation> parts) {
    if (parts.size() == 1) {
      query(parts.front());
      return;
    }
    const std::string open = is(SqlDialect::Sqlite) ? "SELECT * FROM (" : "(";
    sql_ += open;
    unite(parts.first(parts.size() / 2));
    sql_ += ") UNION ALL " + open;
    unite(parts.subspan(parts.size() / 2));
    sql_ += ')';
  }

  void recursion(const algebra::Recursion& recursion) {
    sql_ += fmt::format("WITH RECURSIVE w{} AS (", recursion.table.id);
    subquery(recursion.seed);
    sql_ += recursion.distinct ? " UNION " : " UNION ALL ";
    subquery(recursion.step);
    sql_ += fmt::format(") SELECT * FROM w{}", recursion.table.id);
  }

  void sort_key(const Expr& key, algebra::Direction direction) {
    expr(key);
    sql_ += direction.descending ? " DESC" : "";
    sql_ += direction.nulls_first ? " NULLS FIRST" : " NULLS LAST";
  }

  void select(const algebra::Select& select) {
    if (is(SqlDialect::Postgres)) nulls_.enter(select);
    const std::map<std::uint64_t, algebra::Relation> outer = ranges_;
    for (const algebra::Range& range : select.from) ranges_[range.id] = range.relation;
    const std::vector<std::string> names = std::exchange(names_, {});
    sql_ += select.distinct ? "SELECT DISTINCT " : "SELECT ";
    if (select.outputs.empty()) sql_ += "1 AS filler";
    std::size_t index = 0;
    list("", ", ", std::span(select.outputs), [&](const Expr& output) {
      expr(output);
      sql_ += " AS " + (names.empty() ? column_name(index) : quote_name(names[index], style_->dialect));
      ++index;
    });
    from(select.from);
    where(select);
    if (select.group_by)
      list(" GROUP BY ", ", ", std::span(*select.group_by),
           [&](const Expr& key) { key->op == Op::Column ? column(key, true) : expr(key); });
    exprs(" HAVING ", " AND ", select.having);
    list(" ORDER BY ", ", ", std::span(select.order_by),
         [&](const auto& key) { sort_key(key.expr, key.direction); });
    if (select.limit) sql_ += fmt::format(" LIMIT {}", *select.limit);
    if (select.offset > 0)
      sql_ += fmt::format("{} OFFSET {}", !select.limit && is(SqlDialect::Sqlite) ? " LIMIT -1" : "",
                          select.offset);
    ranges_ = outer;
    if (is(SqlDialect::Postgres)) nulls_.leave();
  }

  // Only DuckDB and Spark have semi and anti joins in FROM.
  [[nodiscard]] bool is_filter(const algebra::Range& range) const {
    return !is(SqlDialect::DuckDb) && !is(SqlDialect::Spark) &&
           (range.join == algebra::Join::Semi || range.join == algebra::Join::Anti);
  }

  void where(const algebra::Select& select) {
    list(" WHERE ", " AND ", std::span(select.where), [&](const Expr& each) { condition(each); });
    bool started = !select.where.empty();
    for (const algebra::Range& range : select.from) {
      if (!is_filter(range)) continue;
      sql_ += fmt::format(" {} {}EXISTS (SELECT 1 FROM ", std::exchange(started, true) ? "AND" : "WHERE",
                          range.join == algebra::Join::Anti ? "NOT " : "");
      table(range);
      list(" WHERE ", " AND ", std::span(range.on), [&](const Expr& each) { condition(each); });
      sql_ += ')';
    }
  }

  // Where null counts as false. PostgreSQL cannot hash on IS NOT DISTINCT FROM, but can on arrays, in which
  // null equals null.
  void condition(const Expr& node) {
    if (!is(SqlDialect::Postgres) || node->op != Op::Same || is_aligned(node)) {
      expr(node);
    } else if (nulls_.is_filled(node->args[0]) || nulls_.is_filled(node->args[1])) {
      expr(algebra::call(Op::Equal, node->args));
    } else {
      from_template(std::ranges::all_of(node->args, algebra::has_columns) ? "ARRAY[$1] = ARRAY[$2]"
                                                                          : "$1 IS NOT DISTINCT FROM $2",
                    node->args);
    }
  }

  void table(const algebra::Range& range) {
    if (const auto* stored =
            std::get_if<std::shared_ptr<const algebra::StoredTable>>(&range.relation->form)) {
      sql_ += (*stored)->name;
    } else {
      subquery(range.relation);
    }
    sql_ += fmt::format(" AS r{}", range.id);
  }

  // Null unless the node is a column of a user's table.
  [[nodiscard]] const algebra::StoredTable::UserColumn* user_column(const Expr& node) const {
    const auto* ref = std::get_if<algebra::ColumnRef>(&node->payload);
    const auto* stored =
        ref != nullptr && ranges_.contains(ref->range)
            ? std::get_if<std::shared_ptr<const algebra::StoredTable>>(&ranges_.at(ref->range)->form)
            : nullptr;
    return stored == nullptr || (*stored)->user_columns.empty() ? nullptr
                                                                : &(*stored)->user_columns[ref->index];
  }

  void column(const Expr& node, bool as_it_is = false) {
    const auto& ref = std::get<algebra::ColumnRef>(node->payload);
    const algebra::StoredTable::UserColumn* user = user_column(node);
    if (user == nullptr) {
      sql_ += fmt::format("r{}.{}", ref.range, column_name(ref.index));
      return;
    }
    sql_ += fmt::format("{}r{}.{}{}", as_it_is ? "" : user->before, ref.range,
                        quote_name(user->name, style_->dialect), as_it_is ? "" : user->after);
  }

  // PostgreSQL sends no collation, and no cast to text, to the shards of a table. So a user's column is
  // written as it is where its order plays no part: in GROUP BY, and here.
  bool write_unconverted(const Expr& node) {
    const algebra::StoredTable::UserColumn* user = node->args.empty() ? nullptr : user_column(node->args[0]);
    if (user == nullptr) return false;
    const auto others = std::span(node->args).subspan(1);
    const bool with_constants = user->is_text && std::ranges::all_of(others, [](const Expr& each) {
                                  return each->op == Op::Constant;
                                });
    const std::string name = fmt::format("r{}.{}", std::get<algebra::ColumnRef>(node->args[0]->payload).range,
                                         quote_name(user->name, style_->dialect));
    if (node->op == Op::IsNull || node->op == Op::IsNotNull || node->op == Op::Count) {
      sql_ += fmt::format("{}{}{}", spelling(node->op).open, name, spelling(node->op).close);
    } else if (with_constants && (node->op == Op::Equal || node->op == Op::NotEqual || node->op == Op::In)) {
      sql_ += fmt::format("({} {}IN (", name, node->op == Op::NotEqual ? "NOT " : "");
      list("", ", ", others, [&](const Expr& each) {
        sql_ += literal(std::get<algebra::Constant>(each->payload), style_->dialect);
      });
      sql_ += "))";
    } else if (user->is_text && node->op == Op::Agree) {
      sql_ += fmt::format("(min({0}) = max({0}))", name);
    } else if (user->is_text && node->op == Op::AnyValue) {
      sql_ += fmt::format("{}min({}){}", user->before, name, user->after);
    } else {
      return false;
    }
    return true;
  }

  // PostgreSQL has no min and max of truth values.
  bool write_extreme_truth(const Expr& node) {
    if (node->op != Op::Min && node->op != Op::Max) return false;
    const Expr& value = node->args[0]->op == Op::Case ? node->args[0]->args[1] : node->args[0];
    const auto* ref = std::get_if<algebra::ColumnRef>(&value->payload);
    if (ref == nullptr || !style_->types_of ||
        style_->types_of(ranges_.at(ref->range))[ref->index].kind != TypeKind::Boolean)
      return false;
    from_template(node->op == Op::Min ? "bool_and($1)" : "bool_or($1)", node->args);
    return true;
  }

  static bool is_aligned(const Expr& node) {
    return std::ranges::any_of(node->args, [](const Expr& arg) { return arg->op == Op::Align; });
  }

  bool write_aligned(const Expr& node) {
    if (is_aligned(node)) expr(algebra::spelled_out(node));
    return is_aligned(node);
  }

  // So that text is ordered by its bytes, as it is in the other dialects.
  void collate(const Type& type) {
    sql_ += is(SqlDialect::Postgres) && type.kind == TypeKind::Text ? R"( COLLATE "C")" : "";
  }

  static std::string_view join_words(const algebra::Range& range) {
    switch (range.join) {
      case algebra::Join::Left: return " LEFT JOIN ";
      case algebra::Join::Semi: return " SEMI JOIN ";
      case algebra::Join::Anti: return " ANTI JOIN ";
      case algebra::Join::Inner: break;
    }
    return " CROSS JOIN ";
  }

  void from(std::span<const algebra::Range> ranges) {
    if (ranges.empty()) return;
    sql_ += " FROM ";
    const bool led = ranges.front().join == algebra::Join::Inner;
    if (!led) sql_ += "(SELECT 1) AS one_row";
    for (const algebra::Range& range : ranges) {
      if (is_filter(range)) continue;
      // In SQLite, CROSS JOIN would fix the order of the joins.
      if (!led || &range != ranges.data())
        sql_ += is(SqlDialect::Sqlite) && range.join == algebra::Join::Inner ? " JOIN " : join_words(range);
      if (range.lateral) sql_ += "LATERAL ";
      table(range);
      if (range.join == algebra::Join::Inner) continue;
      const algebra::Exprs on = range.on.empty() ? algebra::Exprs{algebra::constant(true)} : range.on;
      list(" ON ", " AND ", std::span(on), [&](const Expr& each) { condition(each); });
    }
  }

  void case_when(std::span<const Expr> args) {
    sql_ += "CASE";
    for (; args.size() > 1; args = args.subspan(2)) exprs(" WHEN ", " THEN ", args.first(2));
    exprs(" ELSE ", "", args);
    sql_ += " END";
  }

  void order(std::string_view lead, std::span<const Expr> keys,
             std::span<const algebra::Direction> directions) {
    std::size_t index = 0;
    list(lead, ", ", keys, [&](const Expr& key) { sort_key(key, directions[index++]); });
  }

  void from_template(std::string_view text, std::span<const Expr> args) {
    for (std::size_t at = text.find('$'); at != std::string_view::npos; at = text.find('$')) {
      sql_ += text.substr(0, at);
      expr(args[static_cast<std::size_t>(text[at + 1] - '1')]);
      text.remove_prefix(at + 2);
    }
    sql_ += text;
  }

  [[nodiscard]] std::string spelling_of(const std::string& function) const {
    // SQLite has no function that fails with given words, but it quotes a bad JSON path.
    if (is(SqlDialect::Sqlite) && function == "stop_unless_zero")
      return "CASE WHEN $1 = 0 THEN 0 ELSE json_extract($1, $2) END";
    return is(SqlDialect::Spark) ? spark_spelling(function) : duckdb_spelling(function);
  }

  // DuckDB truncates a date to a day or more in half the time that it takes by way of a timestamp.
  static bool truncates_date(const algebra::Function& function, std::span<const Expr> args) {
    static const std::set<std::string> units{"year", "quarter", "month", "week", "day"};
    return function.name == "date_trunc" && args[1]->op == Op::Cast && args[1]->args[0]->op == Op::Column &&
           args[0]->op == Op::Constant &&
           units.contains(to_string(std::get<algebra::Constant>(args[0]->payload).value));
  }

  void function(const algebra::Function& function, std::span<const Expr> args) {
    if (is(SqlDialect::Postgres) && function.name == "median") {
      algebra::Function halfway = function;
      halfway.name = "percentile_cont";
      halfway.within_group = true;
      halfway.order = {{}};
      algebra::Exprs rearranged =
          algebra::concat({algebra::constant(0.5)}, args.subspan(1, args.size() - 1 - function.order.size()));
      rearranged.push_back(args.front());
      this->function(halfway, rearranged);
      return;
    }
    if (is(SqlDialect::DuckDb) && truncates_date(function, args)) {
      from_template("date_trunc($1, $2)", std::array{args[0], args[1]->args[0]});
      return;
    }
    const auto keys = args.last(function.order.size());
    const auto partition = args.first(args.size() - keys.size()).last(function.partition);
    const auto own = args.first(args.size() - keys.size() - partition.size() - (function.filtered ? 1 : 0));
    const PostgresSpelling postgres =
        is(SqlDialect::Postgres) ? postgres_spelling(function.name, *style_) : PostgresSpelling();
    const std::string spelled = is(SqlDialect::Postgres) ? postgres.text : spelling_of(function.name);
    if (spelled.find('$') != std::string::npos) {
      from_template(spelled, own);
      return;
    }
    sql_ += spelled + (function.distinct ? "(DISTINCT " : "(");
    std::size_t index = 0;
    list("", ", ", own, [&](const Expr& arg) {
      from_template(index++ == postgres.narrow_argument ? "CAST($1 AS integer)" : "$1", {&arg, 1});
    });
    if (!function.frame)
      order(function.within_group ? ") WITHIN GROUP (ORDER BY " : " ORDER BY ", keys, function.order);
    if (function.filtered) exprs(") FILTER (WHERE ", "", args.subspan(own.size(), 1));
    sql_ += ')';
    if (!function.frame) return;
    sql_ += " OVER (";
    exprs("PARTITION BY ", ", ", partition);
    order(" ORDER BY ", keys, function.order);
    sql_ += frame_text(*function.frame) + ")";
  }

  void expr(const Expr& node) {
    constexpr std::size_t kMostMegabytes = 64;
    if (sql_.size() > kMostMegabytes << 20U)
      throw Error(ErrorKind::Limit, "the query is too large once it is written out");
    if (write_unconverted(node)) return;
    const std::span<const Expr> args = node->args;
    switch (node->op) {
      case Op::Column: column(node); break;
      case Op::Constant:
        sql_ += literal(std::get<algebra::Constant>(node->payload), style_->dialect);
        collate(std::get<algebra::Constant>(node->payload).type);
        break;
      case Op::Exists:
        sql_ += "EXISTS ";
        subquery(std::get<algebra::Relation>(node->payload));
        break;
      case Op::Scalar: subquery(std::get<algebra::Relation>(node->payload)); break;
      case Op::Varying: base::fail_assertion("no varying aggregate reaches the engine");
      case Op::Cast:
      case Op::Widen:
      case Op::Align:
        exprs("CAST(", "", args);
        sql_ += " AS " + type_name(std::get<Type>(node->payload), style_->dialect) + ")";
        collate(std::get<Type>(node->payload));
        break;
      case Op::Function: function(std::get<algebra::Function>(node->payload), args); break;
      case Op::In:
        exprs("(", "", args.first(1));
        exprs(" IN (", ", ", args.subspan(1));
        sql_ += "))";
        break;
      case Op::Case: case_when(args); break;
      case Op::Agree:
        expr(algebra::call(Op::Equal,
                           {algebra::call(Op::Min, node->args), algebra::call(Op::Max, node->args)}));
        break;
      case Op::AnyValue: expr(algebra::call(Op::Min, node->args)); break;
      case Op::RowNumber:
        sql_ += "row_number() OVER (";
        exprs("ORDER BY ", ", ", args);
        sql_ += ')';
        break;
      case Op::MinAmong:
        exprs("min(", "", args.first(1));
        sql_ += ") OVER (";
        exprs("PARTITION BY ", ", ", args.subspan(1));
        sql_ += ')';
        break;
      default: {
        if (write_extreme_truth(node) || write_aligned(node)) break;
        const auto [open, separator, close] = spelling(node->op);
        sql_ += open;
        exprs("", node->op == Op::Same && is(SqlDialect::Sqlite) ? " IS " : separator, args);
        sql_ += close;
      }
    }
  }

  const SqlStyle* style_;
  std::vector<std::string> names_;
  algebra::NullAnalysis nulls_;
  std::map<std::uint64_t, algebra::Relation> ranges_;  // Those in view.
  std::string sql_;
};

}  // namespace

std::string to_sql(const algebra::Relation& rows) { return to_sql(rows, {}); }

std::string to_sql(const algebra::Relation& rows, const SqlStyle& style) {
  Writer writer(style);
  writer.query(rows);
  return writer.take();
}

}  // namespace credence::sqlgen
