#include "store/sql_text.h"

#include <fmt/core.h>

#include <span>
#include <stdexcept>

#include "model/overloaded.h"

namespace credence::store {
namespace {

using model::Expr;
using model::Op;

std::string type_name(const Type& type) {
  return type.kind == TypeKind::Integer ? "bigint" : to_string(type);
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
    case Op::Negate: return {"(- ", "", ")"};
    case Op::CountRows: return {"count(*", "", ")"};
    case Op::Count: return {"count(", "", ")"};
    case Op::Min: return {"min(", "", ")"};
    case Op::Max: return {"max(", "", ")"};
    case Op::AnyTrue: return {"bool_or(", "", ")"};
    default: throw std::logic_error("this operator has a form of its own");
  }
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
            [&](const model::UnionAll& all) {
              list("", " UNION ALL ", std::span(all.parts), [&](const auto& part) { subquery(part); });
            }},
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
    list(" ORDER BY ", ", ", std::span(select.order_by), [&](const model::SortKey& key) {
      expr(key.expr);
      sql_ += key.descending ? " DESC" : "";
      sql_ += key.nulls_first ? " NULLS FIRST" : " NULLS LAST";
    });
    if (select.limit) sql_ += fmt::format(" LIMIT {}", *select.limit);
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

  void expr(const Expr& node) {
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

std::string quote_text(std::string_view text) {
  if (text.find('\0') != std::string_view::npos)
    throw std::logic_error("a zero byte would cut the SQL short");
  std::string quoted = "'";
  for (const char c : text) quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + "'";
}

}  // namespace credence::store
