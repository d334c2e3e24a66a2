#include "io/sources/json/members.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/json_text.h"
#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/reader.h"

namespace credence::io {

JsonMembers::JsonMembers(std::vector<std::string> columns, bool takes_all) : takes_all_(takes_all) {
  for (std::string& name : columns) {
    const std::string folded = base::fold_case(name);
    for (std::size_t dot = folded.find('.'); dot != std::string::npos; dot = folded.find('.', dot + 1))
      ways_.emplace(folded.substr(0, dot), false);
    add(std::move(name));
  }
}

std::size_t JsonMembers::add(std::string name) {
  positions_.emplace(base::fold_case(base::trim(name)), columns_.size());
  columns_.push_back(std::move(name));
  is_met_.push_back(false);
  values_.emplace_back();
  return columns_.size() - 1;
}

JsonMembers::Use JsonMembers::use_of(const std::string& name) {
  constexpr std::size_t kMostRemembered = 2000;
  if (const auto known = met_.find(name); known != met_.end()) return known->second;
  const std::string folded = base::fold_case(base::trim(name));
  Use use;
  if (const auto way = ways_.find(folded); way != ways_.end()) use.has_had_value = &way->second;
  if (const auto column = positions_.find(folded); column != positions_.end() || takes_all_)
    use.column = column == positions_.end() ? add(name) : column->second;
  if (use.column) is_met_[*use.column] = true;
  if (use.column || use.has_had_value != nullptr || met_.size() < kMostRemembered) met_.emplace(name, use);
  return use;
}

void JsonMembers::visit(const Block& object, std::string_view value, const std::string& prefix) {
  for (const base::JsonPart& part : base::json_parts(value)) {
    const std::string name = prefix + base::json_unquoted(part.name);
    const auto [column, has_had_value] = use_of(name);
    if (has_had_value != nullptr && part.value != "null") *has_had_value = true;
    if (has_had_value != nullptr && part.value.starts_with('{')) visit(object, part.value, name + ".");
    if (!column) continue;
    const std::size_t position = *column;
    if (!values_[position].empty()) {
      throw Error(ErrorKind::Invalid, fmt::format("this object has '{}' twice", name),
                  "rename one of them; names ignore letter case", object.locate(part.name));
    }
    if (part.value != "null") values_[position] = part.value;
  }
}

std::span<const std::string_view> JsonMembers::values_in(const Block& object) {
  std::ranges::fill(values_, std::string_view());
  visit(object, object.text, "");
  return values_;
}

void JsonMembers::check_all_are_met(const std::string& file) const {
  std::vector<std::string> names;
  names.reserve(met_.size());
  for (const auto& [name, use] : met_) names.push_back(name);
  std::ranges::sort(names);
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const auto is_below_null = [&, folded = base::fold_case(columns_[i])](const auto& way) {
      return folded.starts_with(way.first + ".") && !way.second && base::find_name(names, way.first);
    };
    if (!is_met_[i] && std::ranges::none_of(ways_, is_below_null)) position_of(columns_[i], names, file);
  }
}

}  // namespace credence::io
