#include "server/http/arguments.h"

#include <fmt/format.h>

#include "credence/error.h"

namespace credence::server {

namespace {

std::optional<std::string> text_of(const nlohmann::json& value) {
  if (value.is_null()) return std::nullopt;
  return value.is_string() ? value.get<std::string>() : value.dump();
}

}  // namespace

Arguments::Arguments(const httplib::Request& request) {
  const auto shallow = [](int depth, nlohmann::json::parse_event_t /*event*/,
                          const nlohmann::json& /*value*/) {
    if (depth > 2) throw Error(ErrorKind::Usage, "the body is nested too deeply");
    return true;
  };
  if (!request.body.empty()) all_ = nlohmann::json::parse(request.body, shallow, false);
  if (!all_.is_object())
    throw Error(ErrorKind::Usage, "the body is not a JSON object", "/v1/openapi.json describes the routes");
  // The library would cut a value at its first equals sign.
  const std::string& target = request.target;
  for (std::size_t mark = target.find('?'); mark != std::string::npos; mark = target.find('&', mark + 1)) {
    const std::string pair = target.substr(mark + 1, target.find('&', mark + 1) - mark - 1);
    const std::size_t sign = std::min(pair.find('='), pair.size());
    if (sign > 0)
      all_[httplib::detail::decode_url(pair.substr(0, sign), true)] =
          httplib::detail::decode_url(pair.substr(std::min(sign + 1, pair.size())), true);
  }
}

std::optional<std::string> Arguments::text(const std::string& name) {
  const nlohmann::json value = take(name);
  if (value.is_structured()) throw Error(ErrorKind::Usage, name + " must be a single value");
  return text_of(value);
}

std::optional<std::string> Arguments::text_or_list(const std::string& name) {
  const nlohmann::json value = take(name);
  return value.is_structured() ? value.dump() : text_of(value);
}

std::string Arguments::required(const std::string& name) {
  const std::optional<std::string> value = text(name);
  if (!value) throw Error(ErrorKind::Usage, name + " is missing");
  return *value;
}

bool Arguments::flag(const std::string& name) {
  const std::string value = text(name).value_or("false");
  if (value != "true" && value != "false") throw Error(ErrorKind::Usage, name + " must be true or false");
  return value == "true";
}

std::size_t Arguments::count(const std::string& name, std::size_t otherwise, std::size_t most) {
  const std::optional<std::string> digits = text(name);
  if (!digits) return otherwise;
  if (digits->empty() || digits->size() > 15 || digits->find_first_not_of("0123456789") != std::string::npos)
    throw Error(ErrorKind::Usage, name + " must be a whole number");
  return std::min<std::size_t>(std::stoull(*digits), most);
}

std::vector<std::optional<std::string>> Arguments::list(const std::string& name) {
  const nlohmann::json values = take(name);
  if (!values.is_array() && !values.is_null()) throw Error(ErrorKind::Usage, name + " must be an array");
  std::vector<std::optional<std::string>> texts;
  for (const nlohmann::json& value : values) texts.push_back(text_of(value));
  return texts;
}

void Arguments::check_all_used() const {
  if (!all_.empty())
    throw Error(ErrorKind::Usage, fmt::format("this route takes no '{}'", all_.begin().key().substr(0, 100)),
                "/v1/openapi.json describes the routes");
}

nlohmann::json Arguments::take(const std::string& name) {
  nlohmann::json value = all_.value(name, nlohmann::json());
  all_.erase(name);
  return value;
}

}  // namespace credence::server
