#include "mesh/network/offer_format.h"

#include <nlohmann/json.hpp>

#include "types/packing.h"
#include "types/value_text.h"

namespace credence::mesh {

namespace {

constexpr std::string_view kEndMark = "\nend of offer\n";
constexpr int kFormat = 1;

std::optional<mesh::RemoteTable> read_head(std::string_view line) {
  try {
    const nlohmann::json head = nlohmann::json::parse(line);
    mesh::RemoteTable offered{.version = head.at("version"),
                              .consistent = head.at("consistent"),
                              .disputed = head.at("disputed"),
                              .sources = head.at("sources"),
                              .warnings = head.at("warnings"),
                              .closes_at = head.value("closes_at", "")};
    for (const nlohmann::json& column : head.at("columns")) {
      const std::optional<Type> type = type_named(column.at("type"));
      if (!type) return std::nullopt;
      offered.columns.push_back({column.at("name"), *type});
    }
    const bool is_token =
        !offered.version.empty() &&
        std::ranges::all_of(offered.version, [](unsigned char c) { return std::isalnum(c) != 0; });
    return head.at("format") == kFormat && is_token && !offered.columns.empty()
               ? std::optional(std::move(offered))
               : std::nullopt;
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace

std::optional<Type> type_named(const std::string& name) {
  for (int kind = 0; kind <= static_cast<int>(TypeKind::Timestamp); ++kind) {
    const Type type{static_cast<TypeKind>(kind)};
    if (type.kind != TypeKind::Decimal && to_string(type) == name) return type;
  }
  for (int precision = 1; precision <= types::kMaxPrecision; ++precision) {
    for (int scale = 0; scale <= precision; ++scale) {
      if (const Type type{TypeKind::Decimal, precision, scale}; to_string(type) == name) return type;
    }
  }
  return std::nullopt;
}

std::string write_offer(const mesh::RemoteTable& offered) {
  nlohmann::json head{{"format", kFormat},
                      {"version", offered.version},
                      {"consistent", offered.consistent},
                      {"disputed", offered.disputed},
                      {"sources", offered.sources},
                      {"warnings", offered.warnings}};
  if (!offered.closes_at.empty()) head["closes_at"] = offered.closes_at;
  for (const Column& column : offered.columns)
    head["columns"].push_back({{"name", column.name}, {"type", to_string(column.type)}});
  std::string bytes = head.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
  if (offered.consistent) types::pack(offered.core, bytes);
  bytes += kEndMark;
  return bytes;
}

std::optional<mesh::RemoteTable> read_offer(std::string_view bytes) {
  const std::size_t end = bytes.find('\n');
  std::optional<mesh::RemoteTable> offered =
      end == std::string_view::npos ? std::nullopt : read_head(bytes.substr(0, end));
  if (!offered) return std::nullopt;
  bytes.remove_prefix(end + 1);
  if (offered->consistent) {
    std::optional<types::Batch> rows = types::unpack(bytes, types::types_of(offered->columns));
    if (!rows) return std::nullopt;
    offered->core = types::share(std::move(*rows));
  }
  return bytes == kEndMark ? std::move(offered) : std::nullopt;
}

}  // namespace credence::mesh
