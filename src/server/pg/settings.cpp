#include "server/pg/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "server/pg/messages.h"

namespace credence::server::pg {

namespace {

struct Known {
  enum class Change : std::uint8_t { Any, Never, ToTheSame };

  std::string_view name;
  std::string_view value;
  Change change = Change::Any;  // Of those that may have any value, only the time zone bears on a result.
  bool is_reported = false;
};

constexpr auto kKnown = std::to_array<Known>({
    {"server_version", "", Known::Change::Never, true},
    {"server_version_num", "150000", Known::Change::Never},
    {"server_encoding", "UTF8", Known::Change::Never, true},
    {"integer_datetimes", "on", Known::Change::Never, true},
    {"is_superuser", "off", Known::Change::Never, true},
    {"session_authorization", "", Known::Change::Never, true},
    {"in_hot_standby", "off", Known::Change::Never, true},
    {"max_identifier_length", "63", Known::Change::Never},
    {"max_index_keys", "32", Known::Change::Never},
    {"lc_collate", "C", Known::Change::Never},
    {"lc_ctype", "C.UTF-8", Known::Change::Never},
    {"client_encoding", "UTF8", Known::Change::ToTheSame, true},
    {"DateStyle", "ISO, MDY", Known::Change::ToTheSame, true},
    {"standard_conforming_strings", "on", Known::Change::ToTheSame, true},
    {"TimeZone", "UTC", Known::Change::Any, true},
    {"IntervalStyle", "postgres", Known::Change::Any, true},
    {"application_name", "", Known::Change::Any, true},
    {"default_transaction_read_only", "on", Known::Change::Any, true},
    {"default_transaction_isolation", "read committed"},
    {"transaction_isolation", "read committed"},
    {"transaction_read_only", "on"},
    {"search_path", "public"},
    {"bytea_output", "hex"},
    {"client_min_messages", "notice"},
    {"default_table_access_method", "heap"},
    {"default_tablespace", ""},
    {"extra_float_digits", "1"},
    {"idle_in_transaction_session_timeout", "0"},
    {"jit", "off"},
    {"lc_messages", "C"},
    {"lock_timeout", "0"},
    {"row_security", "on"},
});

const Known& known(const std::string& name) {
  const auto* found = std::ranges::find_if(
      kKnown, [&](const Known& each) { return lowered(std::string(each.name)) == name; });
  if (found != kKnown.end()) return *found;
  throw Fault(
      "42704", fmt::format("unrecognized configuration parameter \"{}\"", name.substr(0, 100)),
      fmt::format("there are statement_timeout and credence.{}", fmt::join(kChoiceNames, ", credence.")));
}

std::optional<std::chrono::duration<double>> parse_timeout(std::string_view text) {
  static const std::map<std::string_view, double> units{
      {"", 1e-3}, {"ms", 1e-3}, {"s", 1}, {"min", 60}, {"h", 3600}};
  std::uint32_t number = 0;
  const auto [end, fault] = std::from_chars(text.begin(), text.end(), number);
  std::string_view unit(end, text.end());
  if (unit.starts_with(' ')) unit.remove_prefix(1);
  if (fault != std::errc() || !units.contains(unit))
    throw Fault("22023", "statement_timeout is a whole number of ms, s, min or h");
  return number == 0 ? std::nullopt : std::optional(std::chrono::duration<double>(number * units.at(unit)));
}

// PostgreSQL, too, looks only at the letters and digits of an encoding's name.
bool says_the_same(const std::string& name, std::string value) {
  if (name == "datestyle") return value == "iso" || value.starts_with("iso,");
  std::erase_if(value, [](unsigned char c) { return std::isalnum(c) == 0; });
  return name == "client_encoding" ? value == "utf8" || value == "unicode" || value == "sqlascii"
                                   : value == "on" || value == "true";
}

}  // namespace

SessionSettings::SessionSettings(Choices choices, const std::string& user) : choices_(std::move(choices)) {
  for (const Known& each : kKnown) values_.emplace(each.name, each.value);
  values_["server_version"] = fmt::format("15.0 (Credence {})", version());
  values_["session_authorization"] = user;
}

void SessionSettings::set(const std::string& name, const std::string& value) {
  constexpr std::size_t kLongest = 1000;
  const std::string plain = lowered(value);
  if (value.size() > kLongest || printable(value) != value)
    throw Fault("22023", "a setting is a short line of UTF-8 text");
  if (name.starts_with(kOwnPrefix) && choices_.set(name.substr(kOwnPrefix.size()), plain)) return;
  if (name == "statement_timeout") {
    timeout_ = parse_timeout(plain);
    return;
  }
  const Known& setting = known(name);
  const bool is_isolation = name.ends_with("transaction_isolation");
  if (is_isolation && plain != "read committed" && plain != "read uncommitted" &&
      plain != "repeatable read" && plain != "serializable")
    throw Fault("22023", fmt::format("{} cannot be '{}'", name, value));
  if (setting.change == Known::Change::Any) {
    values_[std::string(setting.name)] = is_isolation ? plain : value;
  } else if (setting.change == Known::Change::Never) {
    throw Fault("55P02", fmt::format("parameter \"{}\" cannot be changed", name));
  } else if (!says_the_same(name, plain)) {
    throw Fault("0A000", fmt::format("{} cannot be changed", name), "text is UTF8, and dates are ISO");
  }
}

std::string SessionSettings::get(const std::string& name) const {
  if (name == "statement_timeout") return timeout_ ? fmt::format("{:.0f}ms", timeout_->count() * 1000) : "0";
  const std::optional<std::string> own =
      name.starts_with(kOwnPrefix) ? choices_.get(name.substr(kOwnPrefix.size())) : std::nullopt;
  return own ? *own : values_.at(std::string(known(name).name));
}

std::map<std::string, std::string> SessionSettings::all() const {
  std::map<std::string, std::string> all = values_;
  all["statement_timeout"] = get("statement_timeout");
  for (const std::string_view own : kChoiceNames)
    all[fmt::format("{}{}", kOwnPrefix, own)] = choices_.get(own).value_or("");
  return all;
}

std::map<std::string, std::string> SessionSettings::reported() const {
  std::map<std::string, std::string> told;
  for (const Known& each : kKnown) {
    if (each.is_reported) told.insert(*values_.find(std::string(each.name)));
  }
  return told;
}

}  // namespace credence::server::pg
