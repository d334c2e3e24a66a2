#include "commands/check/patterns.h"

#include <fmt/format.h>

#include "base/names.h"
#include "base/unicode.h"
#include "commands/check/differences.h"
#include "commands/init/spelling.h"

namespace credence::commands {
namespace {

using DifferenceKind = Difference::Kind;

// What the blocks of one pattern share: for each column that differs in any block, how it does in them.
using Cause = std::vector<std::pair<DifferenceKind, bool>>;

bool has_word(const std::string& name, std::initializer_list<std::string_view> words) {
  const std::string folded = base::fold_case(name);
  return std::ranges::any_of(words,
                             [&](std::string_view word) { return folded.find(word) != std::string::npos; });
}

// The clauses of a key, to which more can be added.
class Clauses {
 public:
  explicit Clauses(const catalog::KeyRule& rule) : merges(rule.merges) {
    for (const catalog::Tolerance& each : rule.tolerances) tolerances.push_back(each.text);
    for (const catalog::Preference& each : rule.preferences) preferences.push_back(each.text);
  }

  [[nodiscard]] std::string text() const {
    std::vector<std::string> parts;
    if (!tolerances.empty()) parts.push_back(fmt::format("tolerate ({})", fmt::join(tolerances, ", ")));
    if (merges) parts.emplace_back("merge");
    if (!preferences.empty()) parts.push_back(fmt::format("prefer {}", fmt::join(preferences, ", ")));
    return fmt::format("{}", fmt::join(parts, " "));
  }

  std::vector<std::string> tolerances;
  bool merges = false;
  std::vector<std::string> preferences;
};

class PatternFinder {
 public:
  PatternFinder(mesh::Mesh& mesh, catalog::ConstraintId constraint)
      : rule_(&mesh.schema.rule(constraint)),
        columns_(&mesh.schema.columns(mesh.system().constraints[constraint].antecedent.front())),
        differences_(differences_under(mesh, constraint)) {
    for (std::size_t block = 0; !differences_.empty() && block < differences_.front().by_block.size();
         ++block) {
      if (std::ranges::any_of(differences_,
                              [&](const ColumnDifferences& each) { return each.by_block[block].exists(); }))
        blocks_.push_back(block);
    }
    for (const ColumnDifferences& each : differences_) traits_.push_back(traits_of(each));
  }

  [[nodiscard]] std::vector<ConstraintReport::Pattern> run() const {
    constexpr std::size_t kMostPatterns = 4;
    std::map<Cause, std::vector<std::size_t>> by_cause;
    for (const std::size_t block : blocks_) by_cause[cause_of(block)].push_back(block);
    std::vector<ConstraintReport::Pattern> found;
    for (const auto& [cause, blocks] : by_cause) {
      if (blocks.size() > 1 && blocks.size() * 20 >= blocks_.size())
        found.push_back(pattern_of(cause, blocks));
    }
    std::ranges::stable_sort(found, std::greater(), &ConstraintReport::Pattern::violations);
    found.resize(std::min(found.size(), kMostPatterns));
    return found;
  }

 private:
  struct Traits {
    std::size_t differing = 0;        // The blocks in which the column differs.
    std::optional<std::size_t> step;  // The limit to suggest.
    bool has_blanks = false;          // Some blocks differ in more than letter case.
    bool is_label = false;            // It seems only to say where a row came from.
  };

  [[nodiscard]] const Column& column_at(std::size_t i) const { return (*columns_)[differences_[i].column]; }

  [[nodiscard]] Traits traits_of(const ColumnDifferences& own) const {
    const Column& column = (*columns_)[own.column];
    Traits traits;
    std::vector<std::size_t> steps;
    for (const Difference& each : own.by_block) {
      traits.differing += each.exists() ? 1U : 0U;
      traits.has_blanks = traits.has_blanks || each.kind == DifferenceKind::Blanks;
      if (each.kind == DifferenceKind::Near) steps.push_back(each.step);
    }
    // Some dates and counts are near by chance, and some amounts are just a little further than most.
    const bool has_fractions = column.type.kind == TypeKind::Double || column.type.scale > 0;
    std::ranges::sort(steps);
    if (!steps.empty() && (has_fractions || 2 * steps.size() >= traits.differing))
      traits.step = steps[(steps.size() - 1) * 9 / 10];
    const bool sounds_so = has_word(column.name, {"source", "system", "src", "origin", "feed", "file"});
    traits.is_label = rule_->judged.contains(own.column) && own.has_few_values &&
                      traits.differing * 10 >= blocks_.size() * 9 &&
                      (sounds_so || (column.type.kind == TypeKind::Text &&
                                     traits.differing == blocks_.size() && differences_.size() > 1));
    return traits;
  }

  [[nodiscard]] Cause cause_of(std::size_t block) const {
    Cause cause;
    for (std::size_t i = 0; i < differences_.size(); ++i) {
      const Difference& own = differences_[i].by_block[block];
      DifferenceKind kind = own.kind;
      if (kind == DifferenceKind::Near && (!traits_[i].step || traits_[i].step < own.step))
        kind = DifferenceKind::Other;
      if (own.has_null && !rule_->judged.contains(differences_[i].column)) kind = DifferenceKind::Other;
      if (kind == DifferenceKind::LetterCase && traits_[i].has_blanks) kind = DifferenceKind::Blanks;
      cause.push_back(traits_[i].is_label ? std::pair(DifferenceKind::None, false)
                                          : std::pair(kind, own.has_null));
    }
    return cause;
  }

  // Adds the tolerance, and returns the difference in words.
  std::string tolerate(std::size_t i, DifferenceKind kind, Clauses& clauses) const {
    const std::string& name = column_at(i).name;
    if (kind == DifferenceKind::Near) {
      const std::string limit = limits_for(column_at(i).type)[traits_[i].step.value_or(0)];
      clauses.tolerances.push_back(fmt::format("{} within {}", spelled(name), limit));
      const TypeKind type = column_at(i).type.kind;
      const bool has_unit = type == TypeKind::Date || type == TypeKind::Timestamp;
      return fmt::format(
          "by at most {} in {}",
          has_unit ? base::counted(std::stoul(limit), type == TypeKind::Date ? "day" : "second") : limit,
          name);
    }
    const bool has_blanks = kind == DifferenceKind::Blanks;
    const std::string value =
        has_blanks ? fmt::format("replace({}, ' ', '')", spelled_in_sql(name)) : spelled_in_sql(name);
    clauses.tolerances.push_back(fmt::format("{} by lower({})", spelled(name), value));
    return fmt::format("by letter case{} in {}", has_blanks ? " or blanks" : "", name);
  }

  // For blocks that really differ in just that column. Returns how many the clauses then settle.
  std::size_t settle(std::size_t i, std::span<const std::size_t> blocks, Clauses& clauses,
                     ConstraintReport::Pattern& pattern) const {
    if (!rule_->judged.contains(differences_[i].column)) return 0;
    const Column& column = column_at(i);
    const bool is_time = column.type.kind == TypeKind::Date || column.type.kind == TypeKind::Timestamp;
    if (is_time ||
        has_word(column.name, {"version", "revision", "seq", "batch", "day", "loaded", "updated"})) {
      clauses.preferences.push_back(spelled(column.name) + " desc");
      pattern.proviso = "the later one is right";
      return blocks.size();
    }
    const auto led = static_cast<std::size_t>(std::ranges::count_if(
        blocks, [&](std::size_t block) { return differences_[i].by_block[block].has_majority; }));
    // After a merge or another item, the variants no longer tell how the votes would fall.
    if (!rule_->merges && rule_->preferences.empty() && 2 * led >= blocks.size()) {
      clauses.preferences.emplace_back("majority");
      pattern.proviso = "most rows are right";
      return led;
    }
    if (column.type.kind != TypeKind::Text || traits_[i].differing * 10 < blocks_.size() * 9) return 0;
    clauses.tolerances.push_back(spelled(column.name));
    pattern.proviso = "that column does not matter";
    return blocks.size();
  }

  [[nodiscard]] ConstraintReport::Pattern pattern_of(const Cause& cause,
                                                     std::span<const std::size_t> blocks) const {
    Clauses clauses(*rule_);
    std::vector<std::string> words;
    std::vector<std::string> labels;
    std::vector<std::size_t> others;
    for (std::size_t i = 0; i < cause.size(); ++i) {
      const auto [kind, has_null] = cause[i];
      if (traits_[i].is_label) labels.push_back(column_at(i).name);
      if (kind == DifferenceKind::Other) {
        others.push_back(i);
        words.push_back("in " + column_at(i).name);
      } else if (kind != DifferenceKind::None) {
        words.push_back(tolerate(i, kind, clauses));
      } else if (has_null) {
        words.push_back("by a null in " + column_at(i).name);
      }
      clauses.merges = clauses.merges || has_null;
    }
    for (const std::string& name : labels) clauses.tolerances.push_back(spelled(name));
    ConstraintReport::Pattern pattern{blocks.size(), base::listed(words)};
    if (words.size() == others.size() && words.size() < 2)
      pattern.difference = "only " + (words.empty() ? "in " + base::listed(labels) : words.front());
    if (!words.empty() && !labels.empty()) pattern.difference += ", apart from " + base::listed(labels);
    if (others.size() < 2)
      pattern.settled = others.empty() ? blocks.size() : settle(others.front(), blocks, clauses, pattern);
    if (pattern.settled == 0) return pattern;
    pattern.clause = clauses.text();
    if (!labels.empty())
      pattern.proviso += fmt::format("{}{} only says where a row came from",
                                     pattern.proviso.empty() ? "" : ", and ", base::listed(labels));
    return pattern;
  }

  const catalog::KeyRule* rule_;
  const std::vector<Column>* columns_;
  std::vector<ColumnDifferences> differences_;
  std::vector<Traits> traits_;       // For each of those.
  std::vector<std::size_t> blocks_;  // Those that differ at all.
};

}  // namespace

std::vector<ConstraintReport::Pattern> find_patterns(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  return PatternFinder(mesh, constraint).run();
}

}  // namespace credence::commands
