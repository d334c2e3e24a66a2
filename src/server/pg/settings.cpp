#include "server/pg/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>
#include <sstream>
#include <utility>

#include "server/pg/messages.h"

namespace credence::server::pg {

namespace {

constexpr std::string_view kOwnPrefix = "credence.";

std::string lowered(std::string text) {
  std::ranges::transform(text, text.begin(),
                         [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  return text;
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

}  // namespace

const std::map<std::string, std::string>& SessionState::reported() {
  static const std::map<std::string, std::string> all{
      {"server_version", fmt::format("15.0 (Credence {})", version())},
      {"server_encoding", "UTF8"},
      {"client_encoding", "UTF8"},
      {"DateStyle", "ISO, MDY"},
      {"TimeZone", "UTC"},
      {"integer_datetimes", "on"},
      {"standard_conforming_strings", "on"},
      {"default_transaction_read_only", "on"}};
  return all;
}

void SessionState::start(const std::map<std::string, std::string>& parameters) {
  for (const auto& [name, value] : parameters) {
    if (name.starts_with(kOwnPrefix) || name == "statement_timeout" || name == "client_encoding")
      set(initial_, name, value);
    std::istringstream options(name == "options" ? value : "");
    for (std::string option; options >> option;) {
      if (option.starts_with("-c") || option.starts_with("--")) option.erase(0, 2);
      if (!option.empty())
        set(initial_, lowered(option.substr(0, option.find('='))), option.substr(option.find('=') + 1));
    }
  }
  now_ = lasting_ = initial_;
}

void SessionState::set(Values& values, const std::string& name,
                       const std::optional<std::string>& value) const {
  // These do not bear on any result here.
  static const std::set<std::string> harmless{"application_name",   "client_min_messages",
                                              "extra_float_digits", "search_path",
                                              "timezone",           "time",
                                              "intervalstyle",      "transaction",
                                              "characteristics",    "default_transaction_read_only"};
  const std::string plain = lowered(value.value_or(""));
  if (name.starts_with(kOwnPrefix) && initial_.choices.get(name.substr(kOwnPrefix.size()))) {
    const std::string own = name.substr(kOwnPrefix.size());
    values.choices.set(own, value ? plain : initial_.choices.get(own).value_or(""));
  } else if (name == "statement_timeout") {
    values.timeout = value ? parse_timeout(plain) : initial_.timeout;
  } else if (name == "client_encoding" || name == "datestyle" || name == "standard_conforming_strings") {
    const bool is_ours = !value || plain.starts_with("utf") || plain == "unicode" || plain == "sql_ascii" ||
                         plain.starts_with("iso,") || plain == "iso" || plain == "on";
    if (!is_ours)
      throw Fault("0A000", fmt::format("{} cannot be changed", name), "text is UTF8, and dates are ISO");
  } else if (harmless.contains(name)) {
    values.others[name] = value.value_or("");
  } else {
    throw Fault(
        "42704", fmt::format("unrecognized configuration parameter \"{}\"", name),
        fmt::format("there are statement_timeout and credence.{}", fmt::join(kChoiceNames, ", credence.")));
  }
}

void SessionState::apply_set(std::span<const std::string> words) {
  const bool is_local = words.size() > 1 && words[0] == "local";
  if (is_local || (words.size() > 1 && words[0] == "session")) words = words.subspan(1);
  if (words.size() < 3) throw Fault("42601", "write SET name = value");
  const std::optional<std::string> value = words[2] == "default" ? std::nullopt : std::optional(words[2]);
  Values changed = now_;
  set(changed, lowered(words[0]), value);
  if (!is_local) set(lasting_, lowered(words[0]), value);
  if (!is_local || status_ != 'I') now_ = changed;
}

Result SessionState::show(const std::string& name) const {
  std::map<std::string, std::string> all = now_.others;
  all.insert({{"transaction", "read committed"},
              {"transaction_isolation", "read committed"},
              {"search_path", "public"},
              {"statement_timeout", now_.timeout ? fmt::format("{}ms", now_.timeout->count() * 1000) : "0"}});
  for (const auto& [known, value] : reported()) all.emplace(lowered(known), value);
  for (const std::string_view own : kChoiceNames)
    all.emplace(fmt::format("{}{}", kOwnPrefix, own), now_.choices.get(own).value_or(""));
  if (!all.contains(name))
    throw Fault("42704", fmt::format("unrecognized configuration parameter \"{}\"", name));
  Result result = Result::texts({name}, {{all.at(name)}});
  result.tag = "SHOW";
  return result;
}

void SessionState::begin_transaction(std::span<const std::string> words) {
  // Each statement sees the sources as they are then, which is all that read committed promises.
  if (std::ranges::count(words, "repeatable") + std::ranges::count(words, "serializable") > 0)
    throw Fault("0A000", "only read committed transactions are supported");
  if (std::exchange(status_, 'T') == 'I') before_ = lasting_;
}

void SessionState::end_transaction(bool commits) {
  if (status_ != 'I' && !commits) lasting_ = before_;
  now_ = lasting_;
  status_ = 'I';
}

std::optional<Result> SessionState::apply(const Statement& statement, bool runs) {
  const std::vector<std::string>& words = statement.words;
  const std::string& verb = words.front();
  const std::string object = words.size() > 1 ? words[1] : "";
  if (object == "(" || object == ":") return std::nullopt;  // The head of a rule.
  if ((verb == "commit" || verb == "end" || verb == "rollback" || verb == "abort") && object != "to") {
    const bool commits = status_ != 'E' && (verb == "commit" || verb == "end");
    if (runs) end_transaction(commits);
    return Result::done(commits ? "COMMIT" : "ROLLBACK");
  }
  if (status_ == 'E')
    throw Fault("25P02", "current transaction is aborted, commands ignored until end of transaction block");
  if (verb == "show") return show(object);
  if (verb != "begin" && verb != "start" && verb != "set" && verb != "reset" && verb != "discard")
    return std::nullopt;
  if (!runs) return Result::done("");

  if (verb == "begin" || verb == "start") {
    begin_transaction(words);
    return Result::done("BEGIN");
  }
  if (verb == "set") {
    apply_set(std::span(words).subspan(1));
  } else if (object == "all") {
    now_ = lasting_ = initial_;
  } else {
    apply_set(std::vector<std::string>{object, "to", "default"});
  }
  return Result::done(verb == "set" ? "SET" : "RESET");
}

}  // namespace credence::server::pg
