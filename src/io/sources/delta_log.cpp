#include "io/sources/delta_log.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <fstream>
#include <regex>
#include <set>

#include "base/json_text.h"
#include "io/sources/databases/database.h"
#include "io/sources/parquet_files.h"

namespace credence::io {
namespace {

// The files of a log, by the version that each stands for.
struct DeltaLogFiles {
  std::map<std::uint64_t, std::string> commits;
  std::map<std::uint64_t, std::vector<std::string>> checkpoints;  // Those of which all parts are there.
  bool has_named_checkpoint = false;                              // As the feature v2Checkpoint writes them.
};

DeltaLogFiles delta_log_files(const std::filesystem::path& log) {
  static const std::regex form(
      R"(0(\d{19})\.(?:(json)|checkpoint\.(?:\d{10}\.(\d{10})\.)?parquet|(checkpoint\..*\.(?:json|parquet))))");
  DeltaLogFiles files;
  std::map<std::pair<std::uint64_t, std::size_t>, std::vector<std::string>> parts;
  std::error_code ignored;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator(log, ignored)) {
    const std::string name = entry.path().filename();
    std::smatch found;
    if (!std::regex_match(name, found, form)) continue;
    const std::uint64_t version = std::stoull(found[1]);
    if (found[2].matched) {
      files.commits[version] = entry.path();
    } else if (found[4].matched) {
      files.has_named_checkpoint = true;
    } else {
      parts[{version, found[3].matched ? std::stoull(found[3]) : 1}].push_back(entry.path());
    }
  }
  for (auto& [which, paths] : parts) {
    if (paths.size() == which.second) files.checkpoints[which.first] = std::move(paths);
  }
  return files;
}

class DeltaReplay {
 public:
  DeltaReplay(std::string folder, const base::Budget& budget)
      : folder_(std::move(folder)), budget_(&budget) {}

  Listing run() {
    const DeltaLogFiles files = delta_log_files(std::filesystem::path(folder_) / kDeltaLog);
    if (files.has_named_checkpoint) refuse("v2Checkpoint");
    std::uint64_t next = 0;
    if (!files.checkpoints.empty()) {
      read_checkpoint(files.checkpoints.rbegin()->second);
      next = files.checkpoints.rbegin()->first + 1;
    }
    for (auto commit = files.commits.lower_bound(next); commit != files.commits.end(); ++commit, ++next) {
      if (commit->first != next) fail(fmt::format("it lacks version {}", next));
      read_commit(commit->second);
    }
    if (protocol_.is_null() || metadata_.is_null()) fail("it has no protocol or no schema");
    check_features();
    return listing();
  }

  [[noreturn]] void fail(const std::string& fault) const {
    throw Error(ErrorKind::Invalid,
                fmt::format("the log of the Delta table {} is damaged: {}", folder_, fault),
                "get the whole table again");
  }

 private:
  using Json = nlohmann::json;

  [[noreturn]] void refuse(const std::string& feature) const {
    throw Error(ErrorKind::Invalid, ErrorCode::Unsupported,
                fmt::format("the Delta table {} uses {}, which Credence does not read", folder_, feature),
                "copy it to a table without that feature, or export it to Parquet");
  }

  // A checkpoint has null for what a commit leaves out.
  static const Json& member(const Json& object, const std::string& name) {
    static const Json none;
    return object.contains(name) ? object.at(name) : none;
  }

  [[nodiscard]] Json parsed(std::string_view text) const {
    budget_->check();
    if (base::find_json_fault(text)) fail("one of its entries is not JSON");
    return Json::parse(text);
  }

  void apply(const Json& action) {
    if (const Json& added = member(action, "add"); !added.is_null()) live_[path_in(added)] = added;
    if (!member(action, "protocol").is_null()) protocol_ = action.at("protocol");
    if (!member(action, "metaData").is_null()) metadata_ = action.at("metaData");
    if (!member(action, "sidecar").is_null()) refuse("v2Checkpoint");
  }

  static std::string path_in(const Json& file) {
    return without_percent_escapes(file.at("path").get<std::string>());
  }

  // Its removals only record what is gone already.
  void read_checkpoint(const std::vector<std::string>& paths) {
    ParquetFiles files(paths, *budget_);
    for (const std::string& path : paths) {
      const types::Batch actions = files.connection().fetch(
          fmt::format("SELECT CAST(to_json(entry) AS text) FROM {} AS entry", ParquetFiles::from(path)), 1);
      for (std::size_t row = 0; row < actions.size; ++row) apply(parsed(actions.columns[0].text(row)));
    }
  }

  // A commit's actions have no order, and it may remove a file only to add it with other attributes.
  void read_commit(const std::string& path) {
    std::ifstream file(path);
    std::vector<Json> actions;
    for (std::string line; std::getline(file, line);) {
      if (!base::bare_json(line).empty()) actions.push_back(parsed(line));
    }
    if (!file.eof() || actions.empty()) fail(path + " is empty or cannot be read");
    for (const Json& action : actions) {
      if (!member(action, "remove").is_null()) live_.erase(path_in(action.at("remove")));
    }
    for (const Json& action : actions) apply(action);
  }

  // The features that a table only allows are refused where they are used.
  void check_features() const {
    static const std::set<std::string> known{"columnMapping",       "deletionVectors", "timestampNtz",
                                             "vacuumProtocolCheck", "variantType",     "variantType-preview"};
    const int version = protocol_.at("minReaderVersion");
    if (version > 3) refuse(fmt::format("version {} of the protocol", version));
    for (const Json& feature : member(protocol_, "readerFeatures")) {
      if (!known.contains(feature.get<std::string>())) refuse(feature.get<std::string>());
    }
    const Json& mapping = member(member(metadata_, "configuration"), "delta.columnMapping.mode");
    if (!mapping.is_null() && mapping != "none") refuse("columnMapping");
    for (const auto& [path, file] : live_) {
      if (!member(file, "deletionVector").is_null()) refuse("deletionVectors");
      if (path.starts_with('/') || path.find(":/") < path.find('/') ||
          ("/" + path).find("/../") != std::string::npos)
        refuse("files outside its folder, as a shallow clone does");
    }
  }

  [[nodiscard]] Type type_in(const Json& field) const {
    static const std::map<std::string, std::string> in_sql{
        {"long", "bigint"}, {"short", "smallint"}, {"byte", "tinyint"}, {"timestamp_ntz", "timestamp"}};
    if (!field.at("type").is_string()) {
      if (field.at("type").dump().find(R"(ype":"variant")") != std::string::npos) refuse("variantType");
      return {TypeKind::Text};
    }
    const std::string name = field.at("type");
    if (name == "variant") refuse("variantType");
    return type_for_sql(in_sql.contains(name) ? in_sql.at(name) : name).value_or(Type());
  }

  [[nodiscard]] Listing listing() const {
    std::vector<InferredColumn> columns;
    const Json schema = parsed(metadata_.at("schemaString").get<std::string>());
    for (const Json& field : schema.at("fields"))
      columns.push_back({{field.at("name"), type_in(field)}, std::nullopt});
    Listing made{.infers_partitions = true, .schema = std::move(columns)};
    for (const auto& [path, file] : live_) {
      ListedFile& listed = made.files.emplace_back(ListedFile{std::filesystem::path(folder_) / path});
      for (const Json& name : member(metadata_, "partitionColumns")) {
        const Json& value = member(member(file, "partitionValues"), name);
        listed.partitions.push_back({name, value.is_null() ? "" : value.get<std::string>()});
      }
    }
    return made;
  }

  std::string folder_;
  const base::Budget* budget_;
  std::map<std::string, Json> live_;  // The `add` of each file that is in the table.
  Json protocol_;
  Json metadata_;
};

}  // namespace

Listing read_delta_log(const std::string& folder, const base::Budget& budget) {
  DeltaReplay replay(folder, budget);
  try {
    return replay.run();
  } catch (const nlohmann::json::exception& error) {
    replay.fail(error.what());
  }
}

}  // namespace credence::io
