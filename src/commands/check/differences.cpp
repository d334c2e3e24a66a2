#include "commands/check/differences.h"

#include "base/unicode.h"
#include "start/tolerance.h"

namespace credence::commands {
namespace {

// One column, block after block.
class DifferenceFinder {
 public:
  DifferenceFinder(const start::Variants& variants, const catalog::KeyRule& rule, std::size_t column)
      : variants_(&variants),
        cells_(variants.stored()[column].get()),
        counts_null_(!rule.right),
        found_{column} {
    // Values that a tolerance has replaced no longer tell how far apart the stored ones are.
    can_be_tolerated_ = rule.judged.contains(column) &&
                        std::ranges::count(rule.tolerances, column, &catalog::Tolerance::column) == 0;
    for (const std::string& limit : limits_for(cells_->type()))
      limits_.emplace_back(cells_->type(), base::Fraction::spelled(limit));
  }

  void add(start::Block block) {
    constexpr std::size_t kFew = 50;
    values_.clear();
    for (const start::Bundle bundle : block)
      std::ranges::copy(variants_->values(bundle, found_.column), std::back_inserter(values_));
    const std::size_t nulls = std::erase_if(values_, [&](start::Row row) { return cells_->is_null(row); });
    Difference& difference =
        found_.by_block.emplace_back(Difference{.has_null = counts_null_ && nulls > 0 && !values_.empty()});
    std::ranges::sort(values_,
                      [&](start::Row a, start::Row b) { return types::compare(cell(a), cell(b)) < 0; });
    if (values_.empty() || types::is_same(cell(values_.front()), cell(values_.back()))) return;
    difference.kind = Difference::Kind::Other;
    difference.has_majority = has_majority();
    if (can_be_tolerated_) soften(difference);
    for (const start::Row row : found_.has_few_values ? values_ : std::span<const start::Row>())
      seen_.insert(types::fingerprint(cell(row)));
    found_.has_few_values = seen_.size() <= kFew;
  }

  ColumnDifferences take() { return std::move(found_); }

 private:
  [[nodiscard]] types::Cell cell(start::Row row) const { return {cells_, row}; }

  [[nodiscard]] bool has_majority() const {
    std::size_t most = 0;
    std::size_t leaders = 0;
    for (std::size_t first = 0, end = 0; first < values_.size(); first = end) {
      while (end < values_.size() && types::is_same(cell(values_[first]), cell(values_[end]))) ++end;
      if (end - first > most) leaders = 0;
      most = std::max(most, end - first);
      if (end - first == most) ++leaders;
    }
    return leaders == 1;
  }

  template <class Form>
  [[nodiscard]] bool have_one(Form form) const {
    const std::string first = form(cells_->text(values_.front()));
    return std::ranges::all_of(values_, [&](start::Row row) { return form(cells_->text(row)) == first; });
  }

  void soften(Difference& difference) const {
    for (std::size_t step = limits_.size();
         step > 0 && limits_[step - 1](cell(values_.front()), cell(values_.back())); --step) {
      difference.kind = Difference::Kind::Near;
      difference.step = static_cast<std::uint8_t>(step - 1);
    }
    if (cells_->type().kind != TypeKind::Text) return;
    const auto without_blanks = [](std::string_view text) {
      std::string folded = base::fold_case(text);
      std::erase(folded, ' ');
      return folded;
    };
    if (have_one(without_blanks))
      difference.kind = have_one([](std::string_view text) { return base::fold_case(text); })
                            ? Difference::Kind::LetterCase
                            : Difference::Kind::Blanks;
  }

  const start::Variants* variants_;
  const types::Cells* cells_;
  bool counts_null_;
  bool can_be_tolerated_ = false;
  std::vector<start::Nearness> limits_;
  ColumnDifferences found_;
  std::set<std::uint64_t> seen_;
  std::vector<start::Row> values_;  // Of the block at hand.
};

std::vector<ColumnDifferences> differences_among(const start::Variants& variants,
                                                 const catalog::KeyRule& rule,
                                                 const start::Context& context) {
  const start::Blocks blocks = start::blocks_of(variants, *rule.key, *context.engine, context.threads);
  std::vector<ColumnDifferences> all;
  // Rows that agree on an expression can differ in what it reads.
  std::set<std::size_t> columns = rule.judged;
  if (!rule.right && !rule.key->plain_columns()) columns.merge(rule.key->reads());
  for (const std::size_t column : columns) {
    DifferenceFinder finder(variants, rule, column);
    for (repair::Index i = 0; i < blocks.size(); ++i) finder.add(blocks[i]);
    context.budget->check();
    all.push_back(finder.take());
    if (std::ranges::none_of(all.back().by_block, &Difference::exists)) all.pop_back();
  }
  return all;
}

}  // namespace

std::vector<std::string> limits_for(const Type& type) {
  if (type.kind == TypeKind::Date) return {"1", "2", "3"};
  if (type.kind == TypeKind::Timestamp) return {"1", "60"};
  if (type.kind == TypeKind::Double || (type.kind == TypeKind::Decimal && type.scale > 1))
    return {"0.000001", "0.01", "0.02", "0.05"};
  if (type.kind == TypeKind::Decimal && type.scale == 1) return {"0.1"};
  if (type.kind == TypeKind::Decimal || type.kind == TypeKind::Integer) return {"1"};
  return {};
}

std::vector<ColumnDifferences> differences_under(mesh::Mesh& mesh, catalog::ConstraintId constraint) {
  const catalog::Constraint& declared = mesh.system().constraints[constraint];
  const catalog::KeyRule& rule = mesh.schema.rule(constraint);
  // The variants have each tie in full, where the starting rows may not.
  if (declared.decides)
    return differences_among(mesh.starting.judged(declared.antecedent.front()).progress.variants, rule,
                             mesh.run.start_context());
  const algebra::Relation rows = mesh.repairs.held(declared.peer, declared.antecedent.front());
  const algebra::Relation rivals =
      start::rows_by_key(rows, algebra::Join::Semi, start::crowded_keys(rows, *rule.key), *rule.key);
  return differences_among(start::Variants(mesh.engine().columns_of(rivals, std::nullopt)), rule,
                           mesh.run.start_context());
}

}  // namespace credence::commands
