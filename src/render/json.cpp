#include "render/json.h"

namespace credence::render {

namespace {

const char* status_of(ErrorKind kind) {
  switch (kind) {
    case ErrorKind::Inconsistent: return "inconsistent";
    case ErrorKind::Limit: return "limit";
    case ErrorKind::Unreachable: return "unreachable";
    case ErrorKind::Cancelled: return "interrupted";
    case ErrorKind::Invalid:
    case ErrorKind::Usage: break;
  }
  return "error";
}

}  // namespace

Json Json::raw(std::string text) {
  Json json;
  json.text_ = std::move(text);
  return json;
}

Json Json::object(const Members& members) {
  std::string text;
  for (const auto& [name, value] : members)
    text += (text.empty() ? "" : ", ") + to_json(name) + ": " + value.text_;
  return raw("{" + text + "}");
}

Json Json::with(const std::string& name, const Json& value) const {
  return raw(text_.substr(0, text_.size() - 1) + ", " + to_json(name) + ": " + value.text_ + "}");
}

Json ok(Json::Members members) {
  members.insert(members.begin(), {"status", "ok"});
  return Json::object(members);
}

Json with_warnings(const Json& reply, std::span<const Warning> warnings) {
  return reply.with("warnings", Json::array(warnings, [](const Warning& each) { return each.message; }))
      .with("warning_codes",
            Json::array(warnings, [](const Warning& each) { return std::string(name_of(each.code)); }));
}

Json json_of(const Error& error) {
  Json::Members members{{"status", status_of(error.kind())},
                        {"code", std::string(name_of(error.code()))},
                        {"message", error.what()},
                        {"summary", error.message()}};
  if (const std::optional<Location>& at = error.location())
    members.insert(members.end(),
                   {{"file", at->file}, {"line", at->line}, {"column", at->column}, {"length", at->length}});
  if (const auto* stopped = dynamic_cast<const RangeOutOfReach*>(&error)) {
    const Bounds& bounds = stopped->bounds();
    members.emplace_back("bounds", Json::object({{"column", bounds.column},
                                                 {"at_least", Json::raw(to_json(bounds.at_least))},
                                                 {"at_most", Json::raw(to_json(bounds.at_most))}}));
  }
  if (!error.hint().empty()) members.emplace_back("hint", error.hint());
  return Json::object(members);
}

void append_json_row(const Rows& rows, std::size_t row, std::string& out) {
  out += '[';
  for (std::size_t i = 0; i < rows.columns().size(); ++i) {
    if (i > 0) out += ", ";
    if (rows.columns()[i].type.kind != TypeKind::Integer || !rows.append_text(row, i, out))
      out += to_json(rows.at(row, i));
  }
  out += ']';
}

}  // namespace credence::render
