#include "io/sources/json/members.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/json_text.h"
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

void JsonMembers::visit(const Block& object, std::string_view value, const std::string& prefix) {
  constexpr std::size_t kMostRemembered = 2000;
  for (const base::JsonPart& part : base::json_parts(value)) {
    const std::string name = prefix + base::json_unquoted(part.name);
    const std::string folded = base::fold_case(base::trim(name));
    const auto known = positions_.find(folded);
    if (const auto way = ways_.find(folded); way != ways_.end()) {
      way->second = way->second || part.value != "null";
      met_.try_emplace(folded, name);
      if (part.value.starts_with('{')) visit(object, part.value, name + ".");
    }
    if (known == positions_.end() && !takes_all_) {
      if (met_.size() < kMostRemembered) met_.try_emplace(folded, name);
      continue;
    }

    const std::size_t position = known == positions_.end() ? add(name) : known->second;
    is_met_[position] = true;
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
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (is_met_[i]) names.push_back(columns_[i]);
  }
  for (const auto& [folded, name] : met_) names.push_back(name);
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const auto is_below_null = [&, folded = base::fold_case(columns_[i])](const auto& way) {
      return folded.starts_with(way.first + ".") && !way.second && met_.contains(way.first);
    };
    if (!is_met_[i] && std::ranges::none_of(ways_, is_below_null)) position_of(columns_[i], names, file);
  }
}

}  // namespace credence::io
