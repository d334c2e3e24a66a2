#include "commands/impact/doubt.h"

namespace credence::commands {

namespace {

class AnswerDoubt final : public Doubt {
 public:
  explicit AnswerDoubt(const mesh::Question& question)
      : query_(&question.query()), reasoner_(question.context(), *query_) {}

  answer::Tracing& tracing() override { return reasoner_; }
  std::vector<Gains> measure(std::vector<repair::Literal> ways) override {
    return gains_of(reasoner_, *query_, std::move(ways));
  }
  void make_exact(std::span<Gains> measures, std::size_t position, repair::Literal way) override {
    for (Gains& each : measures) each.make_exact(reasoner_, position, way);
  }

 private:
  const algebra::Query* query_;
  answer::Reasoner reasoner_;
};

}  // namespace

std::shared_ptr<Doubt> doubt_of_answers(const mesh::Question& question) {
  return std::make_shared<AnswerDoubt>(question);
}

}  // namespace credence::commands
