// Reads the command line into a plain value.

#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "credence/system.h"
#include "render/checking.h"
#include "server/serve.h"

namespace credence::cli {

enum class Command : std::uint8_t {
  Query,
  Core,
  Solutions,
  Init,
  Check,
  Explain,
  Export,
  Verify,
  Program,
  Rewrite,
  Plan,
  Serve,
  Shell,
  Decide
};
enum class Format : std::uint8_t { Table, Csv, Json, Junit };

// How a hint names the ways to ask for more.
struct Phrases {
  std::string asks_for_possible = "add --possible to see";  // Before "them".
  std::string asks_for_ranges = "--ranges";
};

struct Arguments {
  Command command = Command::Query;
  std::string system;  // Or a source, with `keys`.
  std::vector<Key> keys;
  std::string peer;
  Options options{.scans_in_place = true};
  Semantics semantics;
  bool stats = false;
  bool spreadsheet = false;

  std::optional<std::string> query;
  std::optional<std::string> query_file;
  Certainty answers = Certainty::Certain;
  RangeOptions ranges;
  std::optional<std::string> table;
  std::optional<std::size_t> limit;
  bool neighborhood = false;
  bool count = false;
  bool duplicates = false;
  bool quiet = false;
  Phrases phrases;

  std::vector<std::string> inputs;
  std::optional<std::string> path;  // To write to, or of a candidate.
  bool graph = false;
  render::CheckOptions checking;
  std::vector<std::optional<std::string>> row;
  std::optional<std::string> column;
  bool impact = false;
  Choice choice;  // Without a rival, the conflict is only shown.
  bool has_rival = false;
  std::optional<std::string> undo;
  std::optional<std::string> keep_where;
  BulkChoice bulk;
  std::optional<std::size_t> suggest;
  ExportOptions exporting;
  PublishOptions writing;
  server::Settings serving;
  ProgramOptions program;
  std::optional<std::string> models;
  SqlDialect sql_dialect = SqlDialect::Postgres;
};

std::optional<Format> format_named(const std::string& name);
// The format that the command line asks for. It is needed even if the command line is bad.
Format requested_format(std::span<const char* const> words);

// Nothing if help or the version was asked for, which is then in `text`. Throws on a bad command line.
std::optional<Arguments> parse_arguments(std::span<const char* const> words, std::string& text);

}  // namespace credence::cli
