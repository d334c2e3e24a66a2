#include "commands/program/writer.h"

#include <fmt/format.h>
#include <gmpxx.h>

#include <cmath>

#include "types/value_text.h"

namespace credence::commands::program {

namespace {

std::string string_term(std::string_view text) {
  if (text.find('\0') != std::string_view::npos)
    throw Error(ErrorKind::Invalid, "a logic program cannot hold text with a zero byte");
  std::string term = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') term += '\\';
    term += c == '\n' ? 'n' : c;
  }
  return term + '"';
}

// Infinities and NaN go to the ends.
std::pair<int, mpq_class> magnitude(const Value& number) {
  if (const std::optional<Decimal> exact = types::parse_decimal(to_string(number))) {
    mpq_class fraction(mpz_class(to_string(Decimal{exact->unscaled, 0})),
                       mpz_class("1" + std::string(static_cast<std::size_t>(exact->scale), '0')));
    fraction.canonicalize();
    return {0, fraction};
  }
  const double real = std::get<double>(number);
  if (std::isfinite(real)) return {0, real};
  if (std::isnan(real)) return {2, 0};
  return {real > 0 ? 1 : -1, 0};
}

}  // namespace

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Words numbered_variables(std::size_t count) {
  Words list;
  while (list.size() < count) list.push_back(fmt::format("X{}", list.size() + 1));
  return list;
}

Writer::Writer(const catalog::System& system, ProgramDialect dialect, bool by_rank)
    : dialect_(dialect), by_rank_(by_rank) {
  for (catalog::TableId table = 0; table < system.tables.size(); ++table) {
    std::string name;
    for (const char c : system.qualified_name(table))
      name += std::isalnum(static_cast<unsigned char>(c)) != 0 ? static_cast<char>(std::tolower(c)) : '_';
    // Only the predicates of tables have an underscore, and only their annotated copies end in one.
    if (std::isalpha(name.front()) == 0) name.insert(0, "p");
    while (name.ends_with('_') || !taken_.insert(name).second) name += std::to_string(table);
    predicates_.push_back(std::move(name));
  }
}

std::string Writer::constant(const Value& value) {
  if (std::holds_alternative<Null>(value)) return "null";
  if (std::holds_alternative<bool>(value)) return to_string(value);
  if (!types::is_numeric(types::type_of(value))) return string_term(to_string(value));
  // Equal numbers get one spelling, whatever their types.
  const std::optional<Decimal> exact = types::parse_decimal(to_string(value));
  const std::string text = exact ? to_string(*exact) : to_string(value);
  const Int128 least = dialect_ == ProgramDialect::Dlv ? 0 : -std::numeric_limits<std::int32_t>::max();
  const bool is_native = exact && exact->scale == 0 && exact->unscaled >= least &&
                         exact->unscaled <= std::numeric_limits<std::int32_t>::max();
  return numbers_.try_emplace(is_native ? text : string_term(text), value).first->first;
}

std::string Writer::atom(const std::string& predicate, const Words& terms) {
  return terms.empty() ? predicate : fmt::format("{}({})", predicate, fmt::join(terms, ","));
}

std::string Writer::predicate(catalog::TableId table, const std::string& word) const {
  std::string name = predicates_[table] + "_" + word;
  while (taken_.contains(name)) name += 'x';
  return name;
}

std::vector<Words> Writer::compare(const std::string& left, catalog::Comparison comparison,
                                   const std::string& right, bool truth, bool numeric) {
  using enum catalog::Comparison;
  if (comparison == IsNull || comparison == IsNotNull)
    return {{left + ((comparison == IsNull) == truth ? " = null" : " != null")}};
  if (comparison == Equal || comparison == NotEqual)
    return {{left + ((comparison == Equal) == truth ? " = " : " != ") + right}};
  static const std::map<catalog::Comparison, std::pair<const char*, const char*>> signs{
      {Less, {" < ", " >= "}},
      {LessEqual, {" <= ", " > "}},
      {Greater, {" > ", " <= "}},
      {GreaterEqual, {" >= ", " < "}}};
  const char* sign = truth ? signs.at(comparison).first : signs.at(comparison).second;
  std::vector<Words> ways(1);
  if (numeric && by_rank_) {
    const std::string rank = fmt::format("Rank{}", ++ranks_used_);
    ways[0] = {atom("rank", {left, rank + "a"}), atom("rank", {right, rank + "b"}),
               rank + "a" + sign + rank + "b"};
  } else {
    compared_ = compared_ || numeric;
    ways[0] = {left + sign + right};
  }
  for (const std::string* side : {&left, &right}) {
    if (std::isupper(side->front()) == 0) continue;
    ways[0].push_back(*side + " != null");
    if (!truth) ways.push_back({*side + " = null"});
  }
  return ways;
}

void Writer::comment(std::string_view text) {
  text_ += fmt::format(
      "{}% {}\n",
      text_.empty() || text_.substr(text_.rfind('\n', text_.size() - 2) + 1).starts_with('%') ? "" : "\n",
      printable(text));
}

void Writer::rule(const Words& head, const Words& body) {
  has_disjunction_ = has_disjunction_ || head.size() > 1;
  Words once;
  std::ranges::copy_if(body, std::back_inserter(once),
                       [&](const std::string& each) { return std::ranges::find(once, each) == once.end(); });
  text_ += fmt::format("{}", fmt::join(head, dialect_ == ProgramDialect::Dlv ? " v " : " | "));
  if (!once.empty()) text_ += fmt::format("{}:- {}", head.empty() ? "" : " ", fmt::join(once, ", "));
  text_ += ".\n";
}

void Writer::weak_constraint(const Words& body, std::size_t level) {
  has_costs_ = true;
  line(dialect_ == ProgramDialect::Dlv
           ? fmt::format(":~ {}. [1:{}]", fmt::join(body, ", "), level)
           : fmt::format(":~ {}. [1@{},{}]", fmt::join(body, ", "), level, body.front()));
}

std::string Writer::finish() {
  if (ranks_used_ == 0) return std::move(text_);
  std::vector<std::pair<std::pair<int, mpq_class>, std::string>> sorted;
  for (const auto& [term, value] : numbers_) sorted.emplace_back(magnitude(value), term);
  std::ranges::sort(sorted, [](const auto& a, const auto& b) {
    return a.first.first != b.first.first ? a.first.first < b.first.first : a.first.second < b.first.second;
  });
  comment("The order of the numbers, since some are written as strings.");
  for (std::size_t i = 0; i < sorted.size(); ++i)
    rule({atom("rank", {sorted[i].second, std::to_string(i)})}, {});
  return std::move(text_);
}

}  // namespace credence::commands::program
