#include "io/sources/inferred.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/names.h"
#include "lang/limits.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

Type wider(const Type& a, const Type& b) {
  const auto are = [&](TypeKind x, TypeKind y) {
    return (a.kind == x && b.kind == y) || (a.kind == y && b.kind == x);
  };
  if (a == b) return a;
  if (are(TypeKind::Integer, TypeKind::Double) || are(TypeKind::Decimal, TypeKind::Double))
    return {TypeKind::Double};
  if (are(TypeKind::Date, TypeKind::Timestamp)) return {TypeKind::Timestamp};
  if (are(TypeKind::Decimal, TypeKind::Decimal) || are(TypeKind::Decimal, TypeKind::Integer)) {
    return {TypeKind::Decimal, types::kMaxPrecision, std::max(a.scale, b.scale)};
  }
  return {TypeKind::Text};
}

}  // namespace

void InferredColumn::widen(const InferredColumn& other) {
  if (guess && other.guess) {
    guess->merge(*other.guess);
    type = guess->type();
  } else if (guess && guess->is_empty()) {
    type = other.type;
    guess.reset();
  } else if (!other.guess || !other.guess->is_empty()) {
    type = wider(type, other.type);
    guess.reset();
  }
}

void ColumnUnion::add(std::vector<InferredColumn> own, const std::string& file) {
  const std::vector<std::string> names = base::names_of(columns_);
  const auto is_known = [&](const InferredColumn& each) {
    return base::find_name(names, each.name).has_value();
  };
  if (!names.empty() && !own.empty() && std::ranges::none_of(own, is_known)) {
    throw Error(ErrorKind::Invalid, fmt::format("{} has none of the columns of the files before it", file),
                fmt::format("those have {}; leave it out with a narrower pattern", base::listed(names)));
  }
  for (InferredColumn& column : own) {
    const std::size_t position = base::find_name(names, column.name).value_or(columns_.size());
    if (position == columns_.size()) first_files_.emplace_back();
    if (!column.guess || !column.guess->is_empty())
      first_files_[position].try_emplace(column.type.kind, file);
    position == columns_.size() ? columns_.push_back(std::move(column)) : columns_[position].widen(column);
  }
  check_column_count(columns_.size(), file);
}

std::vector<InferredColumn> ColumnUnion::take(const base::Warn& warn) {
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const TypeKind kind = columns_[i].type.kind;
    const bool may_round = kind == TypeKind::Double && first_files_[i].contains(TypeKind::Decimal);
    if (first_files_[i].size() < 2 || (kind != TypeKind::Text && !may_round)) continue;
    std::vector<std::string> uses;
    for (const auto& [own, file] : first_files_[i]) {
      const std::string type = to_string(Type{own});
      uses.push_back(fmt::format("{} in {}", type.substr(0, type.find('(')), file));
    }
    warn(fmt::format("column {} is {}, and is read as {}; declare it to choose its type", columns_[i].name,
                     base::listed(uses), to_string(columns_[i].type)));
  }
  return std::move(columns_);
}

void check_column_count(std::size_t count, const std::string& source) {
  if (count <= lang::kMaxColumns) return;
  throw Error(ErrorKind::Limit,
              fmt::format("{} has {} columns, and a table may have {}", source, count, lang::kMaxColumns),
              "declare the columns that matter; the others are left out");
}

}  // namespace credence::io
