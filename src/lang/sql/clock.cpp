#include "lang/sql/clock.h"

#include <absl/time/time.h>
#include <fmt/core.h>

#include <algorithm>

#include "base/unicode.h"
#include "types/value_text.h"

namespace credence::lang::sql {
namespace {

// `GMT-01:00`, as JDBC sends it. POSIX counts such hours to the west.
std::optional<absl::TimeZone> fixed_zone(std::string_view name) {
  if (!name.starts_with("utc") && !name.starts_with("gmt")) return std::nullopt;
  name.remove_prefix(3);
  if (name.empty()) return absl::UTCTimeZone();
  const std::size_t colon = std::min(name.find(':'), name.size());
  const auto hours = types::parse_integer(name.substr(1, colon - 1));
  const auto minutes = colon == name.size() ? 0 : types::parse_integer(name.substr(colon + 1));
  if ((name[0] != '+' && name[0] != '-') || !hours || !minutes || *hours < 0 || *hours > 15 || *minutes < 0 ||
      *minutes > 59)
    return std::nullopt;
  return absl::FixedTimeZone(static_cast<int>(((*hours * 60) + *minutes) * (name[0] == '+' ? -60 : 60)));
}

absl::TimeZone zone_of(const Client& client, const base::Span& span) {
  const std::string& name = client.time_zone;
  std::string folded = base::fold_case(name);
  if (folded == "etc/utc") folded = "utc";
  if (const std::optional<absl::TimeZone> fixed = fixed_zone(folded)) return *fixed;
  // The library would take a path too.
  const bool is_name = !name.starts_with('/') && std::ranges::all_of(name, [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '/' || c == '_' || c == '-' || c == '+';
  });
  absl::TimeZone zone;
  if (!is_name || !absl::LoadTimeZone(name, &zone))
    span.fail(fmt::format("the time zone '{}' is not known", name), "name one such as UTC or Europe/Oslo");
  return zone;
}

Timestamp on_clocks(Timestamp utc, const Client& client, const base::Span& span) {
  const absl::Time moment = absl::FromUnixMicros(utc.microseconds);
  const std::int64_t ahead =
      absl::ToCivilSecond(moment, zone_of(client, span)) - absl::ToCivilSecond(moment, absl::UTCTimeZone());
  const Timestamp local{utc.microseconds + (ahead * 1'000'000)};
  if (!types::is_calendar_day(types::day_of(local)))
    span.fail("this time is outside the years 1 to 9999", "write an earlier or later one");
  return local;
}

std::optional<TypeKind> clock_type(const Node& node) {
  if (node.node_case == PG_QUERY__NODE__NODE_FUNC_CALL) {
    const std::string name = built_in_name({node.func_call->funcname, node.func_call->n_funcname});
    const bool is_plain = node.func_call->n_args == 0 && node.func_call->over == nullptr;
    if (is_plain && (name == "now" || name == "transaction_timestamp")) return TypeKind::Timestamp;
  }
  if (node.node_case != PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION) return std::nullopt;
  switch (node.sqlvalue_function->op) {
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_DATE: return TypeKind::Date;
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_TIMESTAMP:
    case PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_LOCALTIMESTAMP: return TypeKind::Timestamp;
    default: return std::nullopt;
  }
}

}  // namespace

std::optional<Value> read_clock(const Node& node, const Client& client, const base::Span& span) {
  const std::optional<TypeKind> type = clock_type(node);
  if (!type) return std::nullopt;
  const absl::Time now = absl::FromChrono(client.now.value_or(std::chrono::system_clock::now()));
  const Timestamp local = on_clocks({absl::ToUnixMicros(now)}, client, span);
  return type == TypeKind::Date ? Value(Date{static_cast<std::int32_t>(types::day_of(local))}) : Value(local);
}

Timestamp local_time(std::string_view text, const Client& client, const base::Span& span) {
  const std::string_view bare = base::trim(text);
  const std::optional<Timestamp> utc =
      bare.ends_with('Z') ? types::parse_timestamp(bare.substr(0, bare.size() - 1)) : types::in_utc(bare);
  if (utc) return on_clocks(*utc, client, span);
  const std::optional<Timestamp> local = types::parse_timestamp(bare);
  if (!local)
    span.fail(fmt::format("'{}' is not a value of type timestamptz", text), "write '2024-01-31 09:30:00+01'");
  return *local;
}

bool keeps_utc(const Client& client, const base::Span& span) {
  const absl::TimeZone zone = zone_of(client, span);
  absl::TimeZone::CivilTransition next;
  return zone.At(absl::UnixEpoch()).offset == 0 && !zone.NextTransition(absl::UnixEpoch(), &next);
}

}  // namespace credence::lang::sql
