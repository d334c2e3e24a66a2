// What the tracer leaves to others: the steps whose rows do not each come from a few rows of their input.
// There are two ways to take them. The exact one here may reach a limit, and the one in `ranging` settles for
// bounds.

#pragma once

#include "lineage/aggregation.h"
#include "lineage/ties.h"
#include "lineage/windows.h"

namespace credence::lineage {

// The aggregate that gives the value of a group's only row. It is an error if there are several.
inline constexpr const char* kSoleValue = "sole_value";
[[noreturn]] void fail_on_several_rows(const algebra::Construct& subquery);

class Analytics {
 public:
  virtual ~Analytics() = default;

  // Whether a varying column can go anywhere, such as into a subquery. If not, `for_join` must give it
  // values.
  [[nodiscard]] virtual bool passes_on_varying() const = 0;

  virtual Symbolic aggregate(const Symbolic& input, const GroupBy& by) = 0;
  virtual Symbolic windows(const Symbolic& input, const WindowSelect& select) = 0;
  // The rows whose last column is true, without that column.
  virtual Symbolic keep_where_last(const Symbolic& rows) = 0;
  virtual Symbolic distinct(const Symbolic& rows) = 0;
  virtual Symbolic united(std::span<const Symbolic> parts) = 0;
  // With plain values in those columns, as far as a join needs them.
  virtual Symbolic for_join(const Symbolic& rows, const std::set<std::size_t>& columns) = 0;
  virtual Traced concrete(const Symbolic& rows) = 0;
  // Without the rows that are known to be in no solution.
  virtual Traced possible(const Traced& rows) = 0;
};

class ExactAnalytics final : public Analytics {
 public:
  explicit ExactAnalytics(Groups& groups) : groups_(&groups), ties_(groups.formulas()) {}

  // Whether the order of tied rows has made a difference so far.
  [[nodiscard]] bool has_met_ties() const { return ties_.has_choices(); }

  [[nodiscard]] bool passes_on_varying() const override { return false; }
  Symbolic aggregate(const Symbolic& input, const GroupBy& by) override;
  Symbolic windows(const Symbolic& input, const WindowSelect& select) override;
  Symbolic keep_where_last(const Symbolic& rows) override;
  Symbolic distinct(const Symbolic& rows) override;
  Symbolic united(std::span<const Symbolic> parts) override;
  Symbolic for_join(const Symbolic& rows, const std::set<std::size_t>& columns) override;
  Traced concrete(const Symbolic& rows) override;
  Traced possible(const Traced& rows) override;

 private:
  Groups* groups_;
  Ties ties_;
};

}  // namespace credence::lineage
