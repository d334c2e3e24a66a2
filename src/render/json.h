// Writes JSON.

#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "credence/credence.h"
#include "credence/warning.h"

namespace credence::render {

// A JSON value as text. Numbers keep all their digits, which a tree of doubles would lose.
class Json {
 public:
  using Members = std::vector<std::pair<std::string, Json>>;

  // NOLINTBEGIN(google-explicit-constructor): members are written as plain values.
  Json(const std::string& text) : text_(to_json(text)) {}
  Json(const char* text) : text_(to_json(std::string(text))) {}
  Json(std::size_t number) : text_(std::to_string(number)) {}
  Json(bool truth) : text_(truth ? "true" : "false") {}
  // NOLINTEND(google-explicit-constructor)

  static Json raw(std::string text);
  static Json null() { return raw("null"); }
  static Json object(const Members& members);
  template <class Items, class Convert>
  static Json array(const Items& items, Convert convert) {
    std::string text;
    for (const auto& item : items) text += (text.empty() ? "" : ", ") + Json(convert(item)).text_;
    return raw("[" + text + "]");
  }
  template <class Items>
  static Json array(const Items& items) {
    return array(items, [](const auto& item) { return item; });
  }

  // Of an object that has members.
  [[nodiscard]] Json with(const std::string& name, const Json& value) const;

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  Json() = default;

  std::string text_;
};

// An object that starts with `"status": "ok"`.
Json ok(Json::Members members);
Json json_of(const Error& error);
// The reply with the members `warnings` and `warning_codes`, two lists of one length.
Json with_warnings(const Json& reply, std::span<const Warning> warnings);
// Appends one row as an array.
void append_json_row(const Rows& rows, std::size_t row, std::string& out);

}  // namespace credence::render
