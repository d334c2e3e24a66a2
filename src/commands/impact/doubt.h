// The doubt of a query, by which conflicts are ranked: that of its answers, or of the cells of its report.

#pragma once

#include <functional>
#include <memory>

#include "commands/impact/gains.h"
#include "mesh/question.h"

namespace credence::commands {

class Doubt {
 public:
  virtual ~Doubt() = default;

  // The ways are literals of its circuit.
  virtual answer::Tracing& tracing() = 0;
  // For each measure, its total and what each way takes off that.
  virtual std::vector<Gains> measure(std::vector<repair::Literal> ways) = 0;
  // Replaces the way's estimate in that measure, if it has one.
  virtual void make_exact(std::span<Gains> measures, std::size_t position, repair::Literal way) = 0;
  // A cell that is rounded or bounded may not narrow until several conflicts are settled. Those with the
  // greatest estimates are then listed, although none of them gains anything alone.
  [[nodiscard]] virtual bool narrows_in_steps() const { return false; }
};

// It is also asked for the same query after a decision that is only supposed.
using DoubtOf = std::function<std::shared_ptr<Doubt>(const mesh::Question&)>;

std::shared_ptr<Doubt> doubt_of_answers(const mesh::Question& question);

}  // namespace credence::commands
