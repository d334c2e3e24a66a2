// One aggregate over some rows of a sheet: those of a group, or of any frame within a partition.

#pragma once

#include "algebra/calls.h"
#include "ranging/percentiles.h"
#include "ranging/sheet.h"
#include "ranging/statistics.h"
#include "ranging/sums.h"

namespace credence::ranging {

// The positions from `first` up to `end`.
struct Span {
  std::size_t first = 0;
  std::size_t end = 0;
  bool operator==(const Span&) const = default;
};

// A call whose operands are all columns of a sheet.
struct SheetCall {
  // Adds the operands to `columns`, as far as they are not there.
  SheetCall(const algebra::Expr& expr, algebra::Exprs& columns);

  [[nodiscard]] const std::string& name() const { return call.function.name; }
  [[nodiscard]] Type type_in(const Sheet& sheet) const;

  algebra::Call call;
  // The arguments. For an aggregate that is no window, its sort keys follow.
  std::vector<std::size_t> values;
  std::optional<std::size_t> filter;
  std::vector<std::size_t> partition;
  std::vector<std::size_t> order;
};

std::size_t column_for(const algebra::Expr& expr, algebra::Exprs& columns);

class Measure {
 public:
  // The call must be kept by the ranger. Each row is there under its literal.
  Measure(Ranger& ranger, const SheetCall& call, const Sheet& sheet, std::span<const Index> rows,
          std::span<const Literal> literals);

  // Over all the rows. With `is_filled`, it is wanted only where one is present.
  Operand whole(bool is_filled);
  // `own` is a row among them that is present wherever it is wanted.
  Operand over(std::span<const Span> spans, std::optional<std::size_t> own);

 private:
  enum class Method : std::uint8_t { Count, WeightedCount, Sum, Percentile, Sole, Other };

  void choose_method();
  void add_row(Index row, Literal literal);
  [[nodiscard]] std::vector<Guarded> members_in(std::span<const Span> spans);
  [[nodiscard]] Literal any_in(std::span<const Span> spans) const;
  Operand value_over(std::span<const Span> spans, bool is_filled, bool is_whole);
  Operand sole_value();

  Ranger* ranger_;
  const SheetCall* call_;
  const Sheet* sheet_;
  Type type_;
  Method method_ = Method::Other;
  Percentile percentile_;
  std::vector<Guarded> members_;
  std::vector<Member> others_;
  // For each row, and the end: the members before it, and the settled ones among those.
  std::vector<std::size_t> starts_{0};
  std::vector<std::size_t> settled_{0};
  std::vector<bool> is_member_;  // Wherever it is present.
  const SumList* sums_ = nullptr;
  // The last frame, since peers share theirs, and a running minimum extends it.
  std::vector<Span> last_;
  bool was_filled_ = false;
  Operand last_value_;
  std::vector<Guarded> contenders_;
};

}  // namespace credence::ranging
