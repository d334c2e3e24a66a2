// After Koutris and Wijsen. The rows of one key are a block, of which a solution keeps one. If no other atom
// attacks an atom, the query is certain exactly if some block of its table has only rows that match and leave
// the rest of the query certain. So the atoms are put in such an order, and written from the last to the
// first.
#include "commands/rewrite/key_joins.h"

#include <numeric>

#include "algebra/transform.h"

namespace credence::commands::rewrite {

namespace {

using algebra::call;
using algebra::Op;
using algebra::Relation;
using Variables = Conjunctive::Variables;

algebra::Exprs at_columns(const algebra::Range& range, const ground::Columns& columns) {
  algebra::Exprs picked;
  for (const std::size_t column : columns) picked.push_back(range[column]);
  return picked;
}

// That `more` has the key of `less`, and `less` says less.
algebra::Exprs is_above(const algebra::Range& more, const algebra::Range& less, const ground::Columns& key,
                        std::size_t width) {
  algebra::Exprs conditions{
      says_no_more(less.columns(width), more.columns(width)),
      call(Op::Not, {algebra::all_of(algebra::same(less.columns(width), more.columns(width)))})};
  for (const std::size_t column : key) conditions.push_back(call(Op::Equal, {less[column], more[column]}));
  return conditions;
}

// What tells a row's block. A row with null in its key is a block by itself.
algebra::Exprs block_of(const algebra::Range& row, const Rewritten& table, std::size_t width) {
  const ground::Columns& key = *table.keys.begin();
  algebra::Exprs block = at_columns(row, key);
  if (std::ranges::includes(table.not_null, key)) return block;
  algebra::Exprs nulls;
  for (const algebra::Expr& each : block) nulls.push_back(call(Op::IsNull, {each}));
  for (std::size_t i = 0; i < width; ++i) {
    if (!key.contains(i)) block.push_back(call(Op::Case, {algebra::any_of(nulls), row[i]}));
  }
  return block;
}

// The rows that some solution has, each followed by its block and the block's size.
Relation blocks_of(const Rewritten& table) {
  const std::size_t width = algebra::width_of(table.alive);
  algebra::Select rows;
  const algebra::Range row = rows.add(table.alive);
  const algebra::Range fuller(table.alive);
  if (table.may_be_outdone)
    rows.attach(algebra::Join::Anti, fuller, is_above(fuller, row, *table.keys.begin(), width));
  const algebra::Exprs block = block_of(row, table, width);
  rows.outputs = algebra::concat(row.columns(), block);
  rows.outputs.push_back(
      call(algebra::Function{.name = "count", .partition = block.size(), .frame = algebra::Frame()},
           algebra::concat({algebra::integer(1)}, block)));
  return algebra::relation(std::move(rows));
}

class KeyJoins {
 public:
  KeyJoins(const Conjunctive& query, std::span<const Rewritten* const> tables, Script& script)
      : query_(&query), tables_(tables), script_(&script) {}

  Relation write() {
    std::vector<std::size_t> order;
    std::vector<Variables> given;
    std::vector<std::size_t> left(tables_.size());
    std::iota(left.begin(), left.end(), 0);
    for (Variables known = query_->shown; !left.empty();) {
      const auto next = std::ranges::find_if(left, [&](std::size_t atom) {
        return std::ranges::none_of(
            left, [&](std::size_t other) { return other != atom && attacks(other, atom, left, known); });
      });
      if (next == left.end())
        refuse(
            "the tables' keys attack each other in a cycle, so that no first-order query gives the certain "
            "answers");
      given.push_back(known);
      order.push_back(*next);
      known.insert(query_->atoms[*next].variables.begin(), query_->atoms[*next].variables.end());
      left.erase(next);
    }
    for (std::size_t i = order.size(); i-- > 0;) add_atom(order[i], given[i]);
    return answers();
  }

 private:
  [[nodiscard]] Variables key_of(std::size_t atom) const {
    const std::vector<std::size_t>& variables = query_->atoms[atom].variables;
    if (tables_[atom]->is_settled()) return {variables.begin(), variables.end()};
    Variables key;
    for (const std::size_t column : *tables_[atom]->keys.begin()) key.insert(variables[column]);
    return key;
  }

  [[nodiscard]] bool key_decides_row(std::size_t atom) const {
    const auto is_filled = [&](std::size_t column) {
      return tables_[atom]->not_null.contains(column) ||
             query_->filled.contains(query_->atoms[atom].variables[column]);
    };
    return !tables_[atom]->is_settled() && std::ranges::all_of(*tables_[atom]->keys.begin(), is_filled);
  }

  // Whether a chain of variables that the attacker's key does not determine leads to the target.
  [[nodiscard]] bool attacks(std::size_t attacker, std::size_t target, const std::vector<std::size_t>& atoms,
                             Variables determined) const {
    determined.merge(key_of(attacker));
    determined.insert(query_->fixed.begin(), query_->fixed.end());
    for (std::size_t round = 0; round < atoms.size(); ++round) {
      for (const std::size_t atom : atoms) {
        if (atom != attacker && key_decides_row(atom) && std::ranges::includes(determined, key_of(atom)))
          determined.insert(query_->atoms[atom].variables.begin(), query_->atoms[atom].variables.end());
      }
    }
    Variables reached(query_->atoms[attacker].variables.begin(), query_->atoms[attacker].variables.end());
    const auto is_reached = [&](std::size_t atom) {
      return std::ranges::any_of(query_->atoms[atom].variables, [&](std::size_t each) {
        return reached.contains(each) && !determined.contains(each);
      });
    };
    for (std::size_t round = 0; round < atoms.size(); ++round) {
      for (const std::size_t atom : atoms) {
        if (is_reached(atom))
          reached.insert(query_->atoms[atom].variables.begin(), query_->atoms[atom].variables.end());
      }
    }
    return is_reached(target);
  }

  // Makes `good_` the values of the given variables for which this atom and the later ones are certain.
  void add_atom(std::size_t index, const Variables& given) {
    const Conjunctive::Atom& atom = query_->atoms[index];
    const bool has_blocks = !tables_[index]->is_settled();
    algebra::Range row = atom.range;
    row.relation = has_blocks ? script_->step("blocks", blocks_of(*tables_[index])) : tables_[index]->alive;
    algebra::Select matches{.from = {row}, .where = atom.filters, .distinct = !has_blocks};
    std::map<std::size_t, algebra::Expr> values;
    const auto bind = [&](std::size_t variable, const algebra::Expr& column) {
      const bool is_filled = query_->filled.contains(variable);
      const auto [first, is_new] = values.try_emplace(variable, column);
      if (!is_new || is_filled)
        matches.where.push_back(is_new ? call(Op::IsNotNull, {column})
                                       : call(is_filled ? Op::Equal : Op::Same, {first->second, column}));
    };
    for (std::size_t i = 0; i < atom.variables.size(); ++i) bind(atom.variables[i], row[i]);
    if (good_) {
      const algebra::Range later = matches.add(good_);
      for (std::size_t i = 0; i < good_variables_.size(); ++i) bind(good_variables_[i], later[i]);
    }

    good_variables_.clear();
    for (const auto& [variable, value] : values) {
      if (!given.contains(variable)) continue;
      good_variables_.push_back(variable);
      matches.outputs.push_back(value);
    }
    if (has_blocks) {
      // Each row of the block matches at most once for these values, so counting shows whether all do.
      matches.group_by = algebra::concat(
          matches.outputs,
          row.slice(atom.variables.size(), algebra::width_of(row.relation) - atom.variables.size()));
      matches.having = {call(Op::Equal, {call(Op::CountRows), row.columns().back()})};
    }
    good_ = script_->step("certain", has_blocks ? algebra::distinct(algebra::relation(std::move(matches)))
                                                : algebra::relation(std::move(matches)));
  }

  [[nodiscard]] Relation answers() const {
    algebra::Select select;
    const algebra::Range good = select.add(good_);
    std::map<algebra::ColumnRef, algebra::Expr> values;
    for (const Conjunctive::Atom& atom : query_->atoms) {
      for (std::size_t i = 0; i < atom.variables.size(); ++i) {
        const auto place = std::ranges::find(good_variables_, atom.variables[i]);
        if (place != good_variables_.end())
          values[{atom.range.id, i}] = good[static_cast<std::size_t>(place - good_variables_.begin())];
      }
    }
    for (const auto& [from, to] :
         {std::pair(&query_->across, &select.where), {&query_->outputs, &select.outputs}}) {
      for (const algebra::Expr& each : *from) {
        if (!std::ranges::includes(query_->shown, query_->variables_in(each)))
          refuse(
              "an output, or a condition across tables other than =, uses a column that is not itself an "
              "output");
        to->push_back(algebra::substitution(values)(each));
      }
    }
    return algebra::relation(std::move(select));
  }

  const Conjunctive* query_;
  std::span<const Rewritten* const> tables_;
  Script* script_;
  Relation good_;
  std::vector<std::size_t> good_variables_;
};

// The pairs of a row and a fuller one of its key, but for those where a rival can take the place of the
// fuller alone.
Relation always_outdone(const Rewritten& table) {
  const std::size_t width = algebra::width_of(table.alive);
  algebra::Select pairs;
  const algebra::Range row = pairs.add(table.alive);
  const algebra::Range fuller = pairs.add(table.alive);
  pairs.where = is_above(fuller, row, *table.keys.begin(), width);
  pairs.outputs = algebra::concat(row.columns(), fuller.columns());
  Relation outdone = algebra::relation(pairs);
  for (const auto& [other, rivals] : table.rivals) {
    algebra::Select spared = pairs;
    const algebra::Range rival = spared.add(rivals);
    const algebra::Range shared(rivals);
    spared.where = algebra::concat(spared.where, algebra::same(fuller.columns(), rival.columns()));
    spared.attach(
        algebra::Join::Anti, shared,
        algebra::same(algebra::concat(row.columns(), rival.slice(width, algebra::width_of(rivals) - width)),
                      shared.columns()));
    outdone = algebra::without(outdone, algebra::relation(std::move(spared)));
  }
  return outdone;
}

Relation first_columns(const Relation& rows, std::size_t count) {
  std::vector<std::size_t> columns(count);
  std::iota(columns.begin(), columns.end(), 0);
  return algebra::project(rows, columns);
}

}  // namespace

Relation rewrite_key_joins(const Conjunctive& query, std::span<const Rewritten* const> tables,
                           Script& script) {
  return KeyJoins(query, tables, script).write();
}

// A block is never empty if one of its rows has no rival elsewhere. Its answer is then certain if all the
// rows that can stay give it.
Relation rewrite_kept_key(const Conjunctive& query, const Rewritten& table, Script& script) {
  const std::size_t width = algebra::width_of(table.alive);
  Relation unrivalled = table.alive;
  for (const auto& [other, rivals] : table.rivals)
    unrivalled = algebra::without(unrivalled, first_columns(rivals, width));

  algebra::Select rows;
  const algebra::Range row =
      rows.add(algebra::without(table.alive, first_columns(always_outdone(table), width)));
  const algebra::Range anchor(script.step("unrivalled", unrivalled));
  const algebra::Exprs block = block_of(row, table, width);
  rows.attach(algebra::Join::Semi, anchor, algebra::same(block, block_of(anchor, table, width)));
  rows.outputs = row.columns();

  const Rewritten kept{.alive = script.step("may stay", algebra::relation(std::move(rows))),
                       .keys = table.keys,
                       .not_null = table.not_null,
                       .may_be_outdone = false};
  const Rewritten* const only = &kept;
  return KeyJoins(query, {&only, 1}, script).write();
}

}  // namespace credence::commands::rewrite
