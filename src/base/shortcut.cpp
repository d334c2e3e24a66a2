#include "base/shortcut.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/names.h"
#include "credence/error.h"
#include "credence/plan.h"

namespace credence::base {
namespace {

// In the order of Shortcut. The file that takes a shortcut gives the argument in full.
constexpr auto kTable = std::to_array<credence::Shortcut>({
    {"resident-tables", "Keeps tables in this process's own columns, which DuckDB scans without a copy.",
     "The rows are the same wherever they are held."},
    {"rows-in-place",
     "Leaves the rows of a large source in their files, and holds only those that a repair could touch.",
     "The other rows are in no violation and in reach of none, so every solution has them as they are."},
    {"tables-in-place", "Under --engine, reads a table of that same database where it is.",
     "It is done only if each column converts to its declared type without loss."},
    {"sorted-grouping",
     "Under --engine, has PostgreSQL sort rather than hash to group by a key that is no text.",
     "It is a setting of the server's planner, which gives the same rows either way."},
    {"linked-values",
     "Tries a condition of a match once for each pair of distinct values, and one of equalities on no pairs.",
     "It reads nothing but those values, and links that chain the rows of one key make the same groups."},
    {"tied-columns", "Lets one value stand for a tie that merge leaves in a column that nothing reads.",
     "Exchanging the tied values of a block turns solutions into solutions, and changes no answer."},
    {"child-tables", "Leaves out the tables that only refer to those that the query reads.",
     "Keeping a child is never a reason to keep one row of its parent rather than another."},
    {"ground-in-memory", "Grounds a group with row numbers and indexes, and not with SQL.",
     "It takes the same steps, and only where no join order is chosen and no value converted."},
    {"imports-as-inserts", "Adds the rows that a more trusted neighbor forces before the repair begins.",
     "They are in every candidate, so counting them as stored takes the same rows out of every change."},
    {"key-blocks", "Grounds a key or dependency as blocks of rows, and not as pairs.",
     "Two rows violate it exactly if they are on different sides of one block."},
    {"sorted-inequalities",
     "Finds the rows that violate an inequality, or whose periods overlap, by sorting and not by trying all "
     "pairs.",
     "It passes over only the rows that the inequalities rule out, and tests the others as usual."},
    {"bicliques", "Grounds the rows that conflict with the same rows as one block, and not as pairs.",
     "Each row of one side conflicts with each row of the other, and every conflict is in some block."},
    {"touched-rows", "Grounds only the rows that a violation can reach.",
     "Undoing the other changes of a candidate leaves a candidate with a smaller change."},
    {"clustered-picks", "Under --transport solutions, tries the picks of unrelated disputes side by side.",
     "Rows that nothing links under any pick are repaired independently under each."},
    {"surviving-keys",
     "Drops a foreign key's demand for a row where one of the rivals that meet it is in every solution.",
     "If no solution loses all the rows of a block, a rule that any of them satisfies is never violated."},
    {"untouched-rows", "Settles the rows that no violation reaches once the forced rows are known.",
     "The argument is that of touched-rows, on the smaller problem."},
    {"majorities",
     "Where changes are counted, settles a block that stands alone by the weights of its sides.",
     "Its solutions keep one whole side, and the cheapest keep a heaviest one."},
    {"twins", "Gives rows that occur in the same places one variable.",
     "Where one is present, restoring the other violates nothing and is a smaller change."},
    {"components", "Splits the disputed rows into parts that share no constraint.",
     "Rows are also linked if one says less than another, so a change is minimal exactly if it is in each "
     "part."},
    {"list-solutions",
     "Lists the solutions of a small component once, and tries formulas on them without a solver.",
     "The list is made by the definition, and every combination is tried."},
    {"denial-reasoning",
     "Where rows are only deleted, tells without a solver whether some can stay or one can go.",
     "Any set of rows that violates nothing grows into a solution."},
    {"reference-reasoning",
     "Decides a row under keys and foreign keys from the rows above it, without the solver.",
     "Rows that violate nothing, with a reason for each that is absent, extend to a solution by restoring "
     "the others."},
    {"lasting-rivals",
     "In a server, keeps the rivals of each conflict across decisions, and finds only their fates anew.",
     "They are kept only while they would be found among the very same rows, which include the dropped "
     "ones."},
    {"evident-choices", "Offers to keep or drop a rival without trying the decision first.",
     "It is done only if nothing can bring a dropped row back, and some solution already follows the choice "
     "or "
     "no other constraint bears on it."},
    {"key-joins",
     "Has the engine find the certain answers of a join under keys by grouping, with no grounding.",
     "If no table is attacked from below, an answer is certain exactly if all the rows of some block give "
     "it."},
    {"filtered-blocks",
     "Of a large table under one key, holds only the blocks in which some row passes the query's filter.",
     "Blocks are repaired independently, and no row of another block can reach the result."},
    {"narrow-rivals",
     "Of a large table under a primary key, fetches only those columns of the rivals that are read.",
     "Without nulls no row says less than another, so rivals that agree on those columns give the same "
     "result."},
    {"lookups",
     "Picks out the rows of a resident table that equal a constant, before the engine sees the table.",
     "The query reads that table once, and no other row of it passes the condition."},
    {"unread-columns",
     "Leaves out the columns of subqueries that nothing reads, and the ranks that a condition rules out.",
     "No answer depends on them, nor on the order of rows that differ only there."},
    {"agreeing-rivals", "Counts rivals that agree on every column that the query reads as one settled row.",
     "It is done only if each solution keeps exactly one of them, and so gives the query the same row."},
    {"plain-subqueries", "Leaves the parts of a query that read no disputed row to the engine.",
     "They give the same rows in every solution."},
    {"condensed-groups",
     "Aggregates the settled rows of a group, and collects its disputed rows, in one pass.",
     "The settled rows of a group have equal literals and so stay together, and equal disputed rows are "
     "counted."},
    {"partial-sums",
     "Lists the values of a count, sum, min or max from partial results, and not from sets of rows.",
     "Sets of rows with the same partial result give the same value, whatever is added to them."},
    {"linear-comparisons",
     "Makes a comparison of counts, sums and their ratios one inequality over the disputed rows.",
     "Multiplying by a positive divisor keeps the order, and it is proved that rounding moves no value "
     "across the threshold."},
    {"extreme-cases",
     "Computes an expression only on the two solutions where a ratio of sums is least and greatest.",
     "The expression is a monotone function of that ratio, and it is proved that rounding takes no other "
     "solution further."},
    {"counted-ranks", "Takes a rank as one more than the count of the rows before it.",
     "That is its definition, once tied rows have their order."},
    {"window-joins",
     "Takes a window's aggregate as that of a group, and its picked value as that of a row, by joins.",
     "It is done only where the frame holds the same rows in every solution that has them."},
    {"linear-ranges",
     "Finds the range of a cell that is linear in counts and sums, or a ratio of two such, by optimizing.",
     "A linear cell is one weighted sum of disputed rows, and a ratio is at most r exactly if its dividend "
     "less r times its divisor is never positive."},
    {"shared-sums",
     "Optimizes a long sum that many cells read only once, and each cell's own conflicts anew.",
     "The conflicts that a cell does not touch otherwise reach their best whatever its own do."},
    {"threshold-search", "Finds the range of a minimum, maximum or percentile by bisecting on its value.",
     "That it is at most some value says that enough rows are, which is an inequality over the disputed "
     "rows."},
    {"ranked-places",
     "Gives a row to each place of a ranking, where only the place and its sort key are read.",
     "Each solution has one row in each place up to its count, and the query cannot tell which row that is."},
    {"sorted-derivations", "Brings an answer's derivations together by the sort that orders the answers.",
     "Equal rows are next to each other once they are sorted."},
    {"sampled-solutions", "Tries a formula on the solutions found so far before asking the solver.",
     "A solution that makes it true shows that it is possible, and a miss decides nothing."},
    {"guided-search", "Decides a formula over long sums by optimizing the sums, before asking the solver.",
     "An inequality can hold exactly if its greatest value meets it, and a solution that is found is "
     "checked."},
    {"threshold-sweep",
     "Optimizes terms that compare one quantity with constants by trying each interval between the "
     "constants.",
     "Each solution puts the quantity in exactly one interval, where all those comparisons are constant."},
    {"value-matching", "Finds the most distinct values among rivals as a matching of keys to values.",
     "Each key keeps one rival, and a value counts once, so the best choice is a largest matching."},
    {"block-cases", "Takes a sum, its values or a count of solutions over one large block row by row.",
     "Each solution keeps exactly one of its rows."},
    {"variable-elimination",
     "Finds the ends of a sum over small components by eliminating them one at a time.",
     "It takes the best over every combination, only in a better order."},
});
static_assert(kTable.size() == kShortcuts);

}  // namespace

const credence::Shortcut& describe(Shortcut shortcut) {
  return kTable.at(static_cast<std::size_t>(shortcut));
}

std::size_t threshold(std::size_t usual, std::size_t lowered) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing here sets a variable.
  static const bool is_low = std::getenv("CREDENCE_LOW_THRESHOLDS") != nullptr;
  return is_low ? lowered : usual;
}

Shortcuts all_but(std::span<const std::string> names) {
  std::vector<std::string> known;
  for (const credence::Shortcut& each : kTable) known.emplace_back(each.name);
  Shortcuts left;
  for (const std::string& name : names) {
    const std::optional<std::size_t> found = find_name(known, name);
    if (!found && !same_name(name, "all"))
      throw Error(ErrorKind::Usage, fmt::format("unknown shortcut '{}'", name),
                  fmt::format("write all, or any of: {}", fmt::join(known, ", ")));
    for (std::size_t i = 0; i < known.size(); ++i) {
      if (found.value_or(i) == i) left = left.without(static_cast<Shortcut>(i));
    }
  }
  return left;
}

}  // namespace credence::base
