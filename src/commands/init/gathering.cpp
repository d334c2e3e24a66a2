#include "commands/init/gathering.h"

#include <fmt/format.h>

#include "base/names.h"
#include "commands/init/likely_keys.h"
#include "commands/init/spelling.h"
#include "types/value_text.h"

namespace credence::commands {
namespace {

using algebra::call;
using algebra::Op;

std::optional<std::size_t> position_in(const DraftTable& table, const std::string& column) {
  return base::find_name(base::names_of(table.columns), column);
}

// Two tables that only refer to each other share a column or two.
bool are_like(const DraftTable& a, const DraftTable& b) {
  const auto shared = static_cast<std::size_t>(std::ranges::count_if(
      a.columns, [&](const Column& each) { return position_in(b, each.name).has_value(); }));
  return shared >= 2 && 5 * shared >= 3 * std::max(a.columns.size(), b.columns.size());
}

class Gatherer {
 public:
  Gatherer(engine::Engine& engine, std::vector<const DraftTable*> parts, std::string name)
      : engine_(&engine), parts_(std::move(parts)), name_(std::move(name)) {
    std::vector<std::string> all;
    for (const DraftTable* part : parts_) {
      for (const Column& column : part->columns) {
        if (base::find_name(all, column.name)) continue;
        const bool is_shared = std::ranges::all_of(
            parts_, [&](const DraftTable* each) { return position_in(*each, column.name).has_value(); });
        (is_shared ? shared_ : left_out_).push_back(all.emplace_back(column.name));
      }
    }
    source_ = fresh_name("source", all);
  }

  [[nodiscard]] std::string lines() const {
    if (shared_.size() < 2) return "";
    std::vector<std::string> selects;
    for (const DraftTable* part : parts_) selects.push_back(select_from(*part));
    return fmt::format(
               "\n  -- These tables have like columns. In one table, a key can compare their rows.\n{}  "
               "table {} as\n    {};\n",
               left_out_.empty()
                   ? ""
                   : printable(fmt::format("  -- Not all of them have {}.", base::listed(left_out_))) + "\n",
               spelled(name_), fmt::join(selects, "\n    union all ")) +
           key_line();
  }

 private:
  struct Overlap {
    std::vector<std::string> key;
    std::size_t values = 0;
    std::size_t shared = 0;  // By several sources.
    std::size_t alike = 0;   // Those of them whose rows agree in some other column.
  };

  static const Column& column_in(const DraftTable& part, const std::string& name) {
    return part.columns[position_in(part, name).value_or(0)];
  }

  // A union finds one type for numbers by itself.
  [[nodiscard]] bool needs_text(const std::string& name) const {
    const Type& first = column_in(*parts_.front(), name).type;
    return std::ranges::any_of(parts_, [&](const DraftTable* part) {
      const Type& own = column_in(*part, name).type;
      const auto is_time = [](const Type& type) {
        return type.kind == TypeKind::Date || type.kind == TypeKind::Timestamp;
      };
      return own.kind != first.kind && !(types::is_numeric(own) && types::is_numeric(first)) &&
             !(is_time(own) && is_time(first));
    });
  }

  [[nodiscard]] std::string select_from(const DraftTable& part) const {
    std::vector<std::string> values;
    for (const std::string& name : shared_) {
      const bool is_cast = needs_text(name) && column_in(part, name).type.kind != TypeKind::Text;
      values.push_back(is_cast ? fmt::format("{0}::text as {0}", spelled_in_sql(name))
                               : spelled_in_sql(name));
    }
    const bool is_ambiguous = std::ranges::count(parts_, part.name, &DraftTable::name) > 1;
    return fmt::format("select {}, {} as {} from {}{}", fmt::join(values, ", "),
                       in_quotes(is_ambiguous ? part.peer : part.name, '\''), spelled_in_sql(source_),
                       part.peer == parts_.front()->peer ? "" : spelled_in_sql(part.peer) + ".",
                       spelled_in_sql(part.name));
  }

  // The shared columns as text, and then the number of the part.
  [[nodiscard]] algebra::Relation rows() const {
    std::vector<algebra::Relation> all;
    for (const DraftTable* part : parts_) {
      algebra::Select select;
      const algebra::Range row = select.add(part->rows);
      for (const std::string& name : shared_)
        select.outputs.push_back(algebra::cast(row[position_in(*part, name).value_or(0)], {TypeKind::Text}));
      select.outputs.push_back(algebra::integer(std::ssize(all)));
      all.push_back(algebra::relation(std::move(select)));
    }
    return algebra::union_all(std::move(all));
  }

  [[nodiscard]] Overlap overlap_under(std::vector<std::string> key) const {
    algebra::Select blocks;
    algebra::Exprs& parts = blocks.group_by.emplace();
    const algebra::Range row = blocks.add(rows());
    algebra::Exprs agreements;
    for (std::size_t i = 0; i < shared_.size(); ++i)
      base::find_name(key, shared_[i]) ? parts.push_back(row[i])
                                       : agreements.push_back(call(Op::IsTrue, {call(Op::Agree, {row[i]})}));
    blocks.outputs = {call(Op::Not, {call(Op::Agree, {row[shared_.size()]})}),
                      agreements.empty() ? algebra::constant(true) : algebra::any_of(agreements)};
    const types::Batch found = engine_->fetch(algebra::relation(std::move(blocks)));
    Overlap overlap{std::move(key), found.size};
    for (std::size_t i = 0; i < found.size; ++i) {
      overlap.shared += found.columns[0].words()[i] != 0 ? 1U : 0U;
      overlap.alike += found.columns[0].words()[i] != 0 && found.columns[1].words()[i] != 0 ? 1U : 0U;
    }
    return overlap;
  }

  // Of the keys that any of the tables seems to have, the one under which the greatest share of the rows is
  // alike.
  [[nodiscard]] std::optional<Overlap> best_key() const {
    std::set<std::vector<std::string>> keys;
    for (const DraftTable* part : parts_) {
      std::vector<std::string> all_parts;
      for (const std::string& name : shared_) {
        const std::size_t column = position_in(*part, name).value_or(0);
        if (part->known.keys.contains(column)) keys.insert({name});
        if (part->known.key_parts.contains(column)) all_parts.push_back(name);
      }
      if (part->known.keys.empty() && !all_parts.empty() && all_parts.size() == part->known.key_parts.size())
        keys.insert(all_parts);
    }
    std::optional<Overlap> best;
    const auto rank = [&](const Overlap& each) {
      const TypeKind kind = column_in(*parts_.front(), each.key.front()).type.kind;
      const bool can_be_id = kind == TypeKind::Text || kind == TypeKind::Integer;
      return std::tuple(can_be_id, sounds_like_key(each.key.front()) && 2 * each.alike > each.shared,
                        static_cast<double>(each.alike) / static_cast<double>(each.values + 1));
    };
    for (const std::vector<std::string>& key : keys) {
      Overlap own = overlap_under(key);
      if (!best || rank(own) > rank(*best)) best = std::move(own);
    }
    return best;
  }

  [[nodiscard]] std::string key_line() const {
    const std::optional<Overlap> best = best_key();
    const char* advice =
        "  -- Rows without a common id can be grouped by match; the manual's page on golden records shows "
        "how.\n";
    if (!best) return advice;
    const std::string evidence =
        fmt::format("{} of {} are in several sources", best->shared, base::counted(best->values, "value"));
    if (2 * best->alike < best->shared)
      return printable(fmt::format("  -- {} is no common id: {}, and their rows have little else in common.",
                                   spelled(best->key), evidence)) +
             "\n" + advice;
    return comment(fmt::format("primary key {}({}) tolerate ({})", spelled(name_), spelled(best->key),
                               spelled(source_)),
                   evidence) +
           (best->shared == 0 ? advice : "");
  }

  engine::Engine* engine_;
  std::vector<const DraftTable*> parts_;
  std::string name_;
  std::vector<std::string> shared_;  // The columns that all have.
  std::vector<std::string> left_out_;
  std::string source_;
};

}  // namespace

std::vector<Gathering> draft_gatherings(
    engine::Engine& engine, std::span<const DraftTable> tables,
    const std::function<std::string(const std::string& peer, std::string_view wanted)>& fresh_table) {
  // More are the files of one table, which a pattern reads.
  constexpr std::size_t kMostParts = 50;
  std::vector<std::vector<const DraftTable*>> groups;
  for (const DraftTable& table : tables) {
    const auto group =
        std::ranges::find_if(groups, [&](const auto& each) { return are_like(*each.front(), table); });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(&table);
  }
  std::vector<Gathering> drafted;
  for (const std::vector<const DraftTable*>& parts : groups) {
    if (parts.size() < 2 || parts.size() > kMostParts) continue;
    const std::string& peer = parts.front()->peer;
    drafted.push_back({peer, Gatherer(engine, parts, fresh_table(peer, "gathered")).lines()});
  }
  return drafted;
}

}  // namespace credence::commands
