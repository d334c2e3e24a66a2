#include "store/sql_text.h"

#include <fmt/core.h>

#include <array>
#include <span>
#include <stdexcept>

#include "credence/error.h"
#include "model/overloaded.h"
#include "store/duckdb_functions.h"

namespace credence::store {
namespace {

using model::Expr;
using model::Op;

std::string enclosed(std::string_view text, char quote) {
  if (text.find('\0') != std::string_view::npos)
    throw Error(ErrorKind::Invalid, "a name or constant holds a zero byte");
  std::string quoted(1, quote);
  for (const char c : text) quoted.append(c == quote ? 2 : 1, c);
  return quoted + quote;
}

std::string literal(const model::Constant& constant) {
  const bool null = std::holds_alternative<Null>(constant.value);
  // A cast from text is exact for every type, and no value can be taken for anything but a value.
  return fmt::format("CAST({} AS {})", null ? "NULL" : quote_text(to_string(constant.value)),
                     type_name(constant.type));
}

// How an operator is written: before, between and after its arguments.
struct Spelling {
  std::string_view open;
  std::string_view separator;
  std::string_view close;
};

Spelling spelling(Op op) {
  switch (op) {
    case Op::And: return {"(", " AND ", ")"};
    case Op::Or: return {"(", " OR ", ")"};
    case Op::Not: return {"(NOT ", "", ")"};
    case Op::IsTrue: return {"(", "", " IS TRUE)"};
    case Op::IsNull: return {"(", "", " IS NULL)"};
    case Op::IsNotNull: return {"(", "", " IS NOT NULL)"};
    case Op::Equal: return {"(", " = ", ")"};
    case Op::NotEqual: return {"(", " <> ", ")"};
    case Op::Same: return {"(", " IS NOT DISTINCT FROM ", ")"};
    case Op::Less: return {"(", " < ", ")"};
    case Op::LessEqual: return {"(", " <= ", ")"};
    case Op::Greater: return {"(", " > ", ")"};
    case Op::GreaterEqual: return {"(", " >= ", ")"};
    case Op::Coalesce: return {"coalesce(", ", ", ")"};
    case Op::Add: return {"(", " + ", ")"};
    case Op::Subtract: return {"(", " - ", ")"};
    case Op::Multiply: return {"(", " * ", ")"};
    case Op::Negate: return {"(- ", "", ")"};
    case Op::CountRows: return {"count(*", "", ")"};
    case Op::Count: return {"count(", "", ")"};
    case Op::Min: return {"min(", "", ")"};
    case Op::Max: return {"max(", "", ")"};
    case Op::AnyTrue: return {"bool_or(", "", ")"};
    default: throw std::logic_error("this operator has a form of its own");
  }
}

std::string frame_text(const model::Frame& frame) {
  constexpr std::array kUnits{"RANGE", "ROWS", "GROUPS"};
  constexpr std::array kExcluded{"", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"};
  if (frame == model::Frame()) return "";
  const auto end = [](std::optional<std::int64_t> offset, std::string_view unbounded) -> std::string {
    if (!offset) return fmt::format("UNBOUNDED {}", unbounded);
    if (*offset == 0) return "CURRENT ROW";
    return fmt::format("{} {}", std::abs(*offset), *offset < 0 ? "PRECEDING" : "FOLLOWING");
  };
  return fmt::format(" {} BETWEEN {} AND {}{}", kUnits.at(static_cast<std::size_t>(frame.unit)),
                     end(frame.from, "PRECEDING"), end(frame.to, "FOLLOWING"),
                     kExcluded.at(static_cast<std::size_t>(frame.exclude)));
}

class Writer {
 public:
  std::string take() { return std::move(sql_); }

  void query(const model::Relation& rows) {
    std::visit(
        model::Overloaded{
            [&](const std::shared_ptr<const model::StoredTable>& table) {
              sql_ += "SELECT * FROM " + table->name;
            },
            [](const model::PeerTable&) { throw std::logic_error("a peer's table reached the engine"); },
            [&](const model::Select& each) { select(each); },
            [&](const model::WorkingTable& table) { sql_ += fmt::format("SELECT * FROM w{}", table.id); },
            [&](const model::Recursion& each) { recursion(each); },
            [&](const model::UnionAll& all) { unite(all.parts); }},
        rows->form);
  }

 private:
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

  void subquery(const model::Relation& rows) {
    sql_ += '(';
    query(rows);
    sql_ += ')';
  }

  // As a balanced tree, since the engine's parser limits depth.
  void unite(std::span<const model::Relation> parts) {
    if (parts.size() == 1) {
      query(parts.front());
      return;
    }
    sql_ += '(';
    unite(parts.first(parts.size() / 2));
    sql_ += ") UNION ALL (";
    unite(parts.subspan(parts.size() / 2));
    sql_ += ')';
  }

  void recursion(const model::Recursion& recursion) {
    sql_ += fmt::format("WITH RECURSIVE w{} AS (", recursion.table.id);
    subquery(recursion.seed);
    sql_ += recursion.distinct ? " UNION " : " UNION ALL ";
    subquery(recursion.step);
    sql_ += fmt::format(") SELECT * FROM w{}", recursion.table.id);
  }

  void sort_key(const Expr& key, model::Direction direction) {
    expr(key);
    sql_ += direction.descending ? " DESC" : "";
    sql_ += direction.nulls_first ? " NULLS FIRST" : " NULLS LAST";
  }

  void select(const model::Select& select) {
    sql_ += select.distinct ? "SELECT DISTINCT " : "SELECT ";
    if (select.outputs.empty()) sql_ += "1 AS filler";
    std::size_t index = 0;
    list("", ", ", std::span(select.outputs), [&](const Expr& output) {
      expr(output);
      sql_ += " AS " + column_name(index++);
    });
    from(select.from);
    exprs(" WHERE ", " AND ", select.where);
    if (select.group_by) exprs(" GROUP BY ", ", ", *select.group_by);
    exprs(" HAVING ", " AND ", select.having);
    list(" ORDER BY ", ", ", std::span(select.order_by),
         [&](const auto& key) { sort_key(key.expr, key.direction); });
    if (select.limit) sql_ += fmt::format(" LIMIT {}", *select.limit);
    if (select.offset > 0) sql_ += fmt::format(" OFFSET {}", select.offset);
  }

  static std::string_view join_words(const model::Range& range) {
    switch (range.join) {
      case model::Join::Left: return " LEFT JOIN ";
      case model::Join::Semi: return " SEMI JOIN ";
      case model::Join::Anti: return " ANTI JOIN ";
      case model::Join::Inner: break;
    }
    return " CROSS JOIN ";
  }

  void from(std::span<const model::Range> ranges) {
    if (ranges.empty()) return;
    sql_ += " FROM ";
    const bool led = ranges.front().join == model::Join::Inner;
    if (!led) sql_ += "(SELECT 1) AS one_row";
    for (const model::Range& range : ranges) {
      if (!led || &range != ranges.data()) sql_ += join_words(range);
      if (range.lateral) sql_ += "LATERAL ";
      if (const auto* table = std::get_if<std::shared_ptr<const model::StoredTable>>(&range.relation->form)) {
        sql_ += (*table)->name;
      } else {
        subquery(range.relation);
      }
      sql_ += fmt::format(" AS r{}", range.id);
      if (range.join == model::Join::Inner) continue;
      sql_ += " ON ";
      expr(model::all_of(range.on));
    }
  }

  void case_when(std::span<const Expr> args) {
    sql_ += "CASE";
    for (; args.size() > 1; args = args.subspan(2)) exprs(" WHEN ", " THEN ", args.first(2));
    exprs(" ELSE ", "", args);
    sql_ += " END";
  }

  void order(std::string_view lead, std::span<const Expr> keys,
             std::span<const model::Direction> directions) {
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

  void function(const model::Function& function, std::span<const Expr> args) {
    const auto keys = args.last(function.order.size());
    const auto partition = args.first(args.size() - keys.size()).last(function.partition);
    const auto own = args.first(args.size() - keys.size() - partition.size() - (function.filtered ? 1 : 0));
    const std::string spelled = duckdb_spelling(function.name);
    if (spelled.find('$') != std::string::npos) {
      from_template(spelled, own);
      return;
    }
    sql_ += spelled + (function.distinct ? "(DISTINCT " : "(");
    exprs("", ", ", own);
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
    const std::span<const Expr> args = node->args;
    switch (node->op) {
      case Op::Column: {
        const auto& ref = std::get<model::ColumnRef>(node->payload);
        sql_ += fmt::format("r{}.{}", ref.range, column_name(ref.index));
        break;
      }
      case Op::Constant: sql_ += literal(std::get<model::Constant>(node->payload)); break;
      case Op::Exists:
        sql_ += "EXISTS ";
        subquery(std::get<model::Relation>(node->payload));
        break;
      case Op::Scalar: subquery(std::get<model::Relation>(node->payload)); break;
      case Op::Cast:
        exprs("CAST(", "", args);
        sql_ += " AS " + type_name(std::get<Type>(node->payload)) + ")";
        break;
      case Op::Function: function(std::get<model::Function>(node->payload), args); break;
      case Op::In:
        exprs("(", "", args.first(1));
        exprs(" IN (", ", ", args.subspan(1));
        sql_ += "))";
        break;
      case Op::Case: case_when(args); break;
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
        const auto [open, separator, close] = spelling(node->op);
        sql_ += open;
        exprs("", separator, args);
        sql_ += close;
      }
    }
  }

  std::string sql_;
};

}  // namespace

std::string to_sql(const model::Relation& rows) {
  Writer writer;
  writer.query(rows);
  return writer.take();
}

std::string column_name(std::size_t index) { return fmt::format("c{}", index); }

std::string quote_text(std::string_view text) { return enclosed(text, '\''); }

std::string quote_name(std::string_view name) { return enclosed(name, '"'); }

std::string type_name(const Type& type) {
  return type.kind == TypeKind::Integer ? "bigint" : to_string(type);
}

}  // namespace credence::store
