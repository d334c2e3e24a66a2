#include "server/pg/state.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <sstream>
#include <utility>

#include "server/pg/messages.h"

namespace credence::server::pg {

namespace {

constexpr const char* kIsolation = "transaction_isolation";
constexpr const char* kDefaultIsolation = "default_transaction_isolation";

std::string value_or_empty(const std::map<std::string, std::string>& parameters, const std::string& name) {
  return parameters.contains(name) ? parameters.at(name) : "";
}

// SQL has phrases for some.
std::string setting_named(Words& words) {
  if (words.accept("time zone")) return "timezone";
  if (words.accept("transaction isolation level")) return kIsolation;
  if (words.accept("session authorization")) return "session_authorization";
  if (words.accept("names")) return "client_encoding";
  if (words.accept("schema")) return "search_path";
  return lowered(words.take());
}

}  // namespace

SessionState::SessionState(const Choices& choices, const std::map<std::string, std::string>& parameters,
                           std::int32_t process)
    : initial_(choices, printable(value_or_empty(parameters, "user"))),
      serves_a_foreign_table_(value_or_empty(parameters, "application_name") == "postgres_fdw"),
      process_(process) {
  if (serves_a_foreign_table_) initial_.set("credence.duplicates", "on");
  for (const auto& [spelled, value] : parameters) {
    const std::string name = lowered(spelled);
    if (name == "application_name") initial_.set(name, printable(value.substr(0, 63)));
    if (name.starts_with(kOwnPrefix) || name == "statement_timeout" || name == "client_encoding" ||
        name == "timezone" || name == kDefaultIsolation)
      initial_.set(name, value);
  }
  std::istringstream options(value_or_empty(parameters, "options"));
  for (std::string option; options >> option;) {
    for (std::string more; option.ends_with('\\') && options >> more;)
      option.replace(option.size() - 1, 1, " " + more);
    if (option.starts_with("-c") || option.starts_with("--")) option.erase(0, 2);
    if (!option.empty())
      initial_.set(lowered(option.substr(0, option.find('='))), option.substr(option.find('=') + 1));
  }
  initial_.set(kIsolation, initial_.get(kDefaultIsolation));
  reset();
}

Client SessionState::client() {
  return {.now = status_ == 'I' ? std::chrono::system_clock::now() : began_,
          .time_zone = now_.get("timezone"),
          .user = now_.get("session_authorization"),
          .settings = now_.all(),
          .set = [this](const std::string& name, const std::string& value,
                        bool is_local) { set(lowered(name), value, is_local); },
          .process = process_};
}

std::weak_ptr<const void> SessionState::lifetime() const {
  return marks_.empty() ? nullptr : marks_.back().lifetimes.front();
}

std::optional<Peer>* SessionState::snapshot() {
  if (status_ == 'I') return nullptr;
  has_queried_ = true;
  return now_.get(kIsolation).starts_with("read") ? nullptr : &snapshot_;
}

void SessionState::set(const std::string& name, const std::optional<std::string>& value, bool is_local) {
  SessionSettings changed = now_;
  changed.set(name, value ? *value : initial_.get(name));
  if (has_queried_ && changed.get(kIsolation) != now_.get(kIsolation))
    throw Fault("25001", "SET TRANSACTION ISOLATION LEVEL must be called before any query");
  // Neighbors were asked under the earlier ones.
  if (snapshot_ && changed.choices().semantics != now_.choices().semantics)
    throw Fault("25001", name + " cannot change once a repeatable-read transaction has its snapshot");
  if (name == kIsolation) is_local = true;
  if (!is_local) lasting_.set(name, changed.get(name));
  if (!is_local && name == kDefaultIsolation) lasting_.set(kIsolation, changed.get(name));
  now_ = status_ == 'I' ? lasting_ : changed;
}

void SessionState::set_modes(Words& words, const std::string& setting) {
  for (; !words.at_end(); words.accept(",")) {
    if (words.accept("isolation level")) {
      std::string level = words.take();
      if (level != "serializable") level += " " + words.take();
      set(setting, level, false);
    } else if (!words.accept("read only") && !words.accept("read write") && !words.accept("not deferrable")) {
      words.expect("deferrable");
    }
  }
}

void SessionState::apply_set(Words& words) {
  const bool sets_defaults = words.accept("session characteristics as transaction");
  const bool is_local = !sets_defaults && words.accept("local");
  if (!sets_defaults && !is_local) words.accept("session");
  if (sets_defaults || words.accept("transaction")) {
    set_modes(words, sets_defaults ? kDefaultIsolation : kIsolation);
    return;
  }
  const std::string name = setting_named(words);
  if (!words.accept("to")) words.accept("=");
  if (words.at_end()) throw Fault("42601", "write SET name = value");
  if (words.accept("default") || (name == "timezone" && words.accept("local"))) {
    set(name, std::nullopt, is_local);
    return;
  }
  std::string value;
  while (!words.at_end()) value += words.accept(",") ? ", " : words.take();
  set(name, value, is_local);
}

Result SessionState::show(Words& words) const {
  const bool shows_all = words.accept("all");
  const std::string name = shows_all ? "setting" : setting_named(words);
  words.expect_end();
  const std::map<std::string, std::string> shown =
      shows_all ? now_.all() : std::map{std::pair(name, now_.get(name))};
  RowsBuilder rows;
  if (shows_all) {
    rows.start({"name", {}});
    for (const auto& entry : shown) rows.add(entry.first);
  }
  rows.start({name, {}});
  for (const auto& entry : shown) rows.add(entry.second);
  Result result = Result::of(rows.finish());
  result.tag = "SHOW";
  return result;
}

void SessionState::begin() {
  if (std::exchange(status_, 'T') != 'I') return;
  marks_ = {Mark{"", now_, lasting_}};
  began_ = std::chrono::system_clock::now();
}

void SessionState::need_transaction() const {
  if (status_ == 'I') throw Fault("25P01", "savepoints can only be used in transaction blocks");
}

std::vector<SessionState::Mark>::iterator SessionState::savepoint_named(Words& words) {
  need_transaction();
  words.accept("savepoint");
  const std::string name = words.take();
  words.expect_end();
  const auto found =
      std::find_if(marks_.rbegin(), marks_.rend() - 1, [&](const Mark& mark) { return mark.name == name; });
  if (found == marks_.rend() - 1)
    throw Fault("3B001", fmt::format("savepoint \"{}\" does not exist", name.substr(0, 100)));
  return found.base() - 1;
}

Result SessionState::end(Words& words, bool commits, bool runs) {
  if (!words.accept("transaction")) words.accept("work");
  if (!commits && words.accept("to")) {
    if (!runs) return Result::done("");
    const auto mark = savepoint_named(words);
    now_ = mark->now;
    lasting_ = mark->lasting;
    *mark = {mark->name, now_, lasting_};
    marks_.erase(mark + 1, marks_.end());
    status_ = 'T';
    return Result::done("ROLLBACK");
  }
  const bool chains = words.accept("and chain");
  words.accept("and no chain");
  words.expect_end();
  commits = commits && status_ != 'E';
  if (runs && status_ != 'I') {
    const std::string isolation = now_.get(kIsolation);
    if (!commits) lasting_ = marks_.front().lasting;
    now_ = lasting_;
    status_ = 'I';
    marks_.clear();
    has_queried_ = false;
    snapshot_.reset();
    if (chains) begin();
    if (chains) set(kIsolation, isolation, true);
  }
  return Result::done(commits ? "COMMIT" : "ROLLBACK");
}

void SessionState::apply_reset(Words& words) {
  if (!words.accept("all")) {
    set(setting_named(words), std::nullopt, false);
    return;
  }
  for (const auto& [name, value] : initial_.all()) {
    if (name != kIsolation && (now_.get(lowered(name)) != value || lasting_.get(lowered(name)) != value))
      set(lowered(name), value, false);
  }
}

std::optional<Result> SessionState::apply(const Statement& statement, bool runs) {
  constexpr std::size_t kMostSavepoints = 1000;
  static const std::set<std::string> verbs{"begin", "start", "set", "reset", "savepoint", "release"};
  Words words(statement);
  const std::string verb = statement.is_rules() ? "" : words.take();
  if (verb == "commit" || verb == "end" || verb == "rollback" || verb == "abort")
    return end(words, verb == "commit" || verb == "end", runs);
  if (status_ == 'E')
    throw Fault("25P02", "current transaction is aborted, commands ignored until end of transaction block");
  if (verb == "show") return show(words);
  if (!verbs.contains(verb)) return std::nullopt;
  if (!runs) return Result::done("");

  if (verb == "set") {
    apply_set(words);
    return Result::done("SET");
  }
  if (verb == "reset") {
    apply_reset(words);
    return Result::done("RESET");
  }
  if (verb == "savepoint") {
    need_transaction();
    if (marks_.size() > kMostSavepoints) throw Fault("54000", "too many savepoints");
    marks_.push_back({words.take(), now_, lasting_});
    return Result::done("SAVEPOINT");
  }
  if (verb == "release") {
    const auto first = savepoint_named(words);
    // What was made since lives on with the mark before.
    for (auto mark = first; mark != marks_.end(); ++mark)
      std::ranges::move(mark->lifetimes, std::back_inserter((first - 1)->lifetimes));
    marks_.erase(first, marks_.end());
    return Result::done("RELEASE");
  }
  if (!words.accept("transaction")) words.accept("work");
  begin();
  set_modes(words, kIsolation);
  return Result::done(verb == "begin" ? "BEGIN" : "START TRANSACTION");
}

}  // namespace credence::server::pg
