#include "commands/verify/models.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <sstream>

#include "base/names.h"
#include "commands/program/program.h"
#include "commands/program/writer.h"
#include "io/sources/cell_text.h"

namespace credence::commands {
namespace {

struct Model {
  std::string atoms;     // With blanks between them.
  std::size_t line = 0;  // It is 0 in JSON.
};

[[noreturn]] void fail_unfinished(const std::string& origin) {
  throw Error(
      ErrorKind::Invalid,
      fmt::format(
          "{} is not the whole output of clingo, since it does not say whether the program has models",
          origin),
      "run clingo as the program's header says, and keep all that it prints");
}

bool is_verdict(std::string_view word) {
  return word == "SATISFIABLE" || word == "UNSATISFIABLE" || word == "OPTIMUM FOUND";
}

std::vector<Model> models_in_json(std::string_view output, const std::string& origin) {
  try {
    const nlohmann::json all = nlohmann::json::parse(output);
    if (!is_verdict(all.at("Result").get<std::string>())) fail_unfinished(origin);
    std::vector<Model> models;
    for (const nlohmann::json& witness : all.at("Call").at(0).value("Witnesses", nlohmann::json::array()))
      models.push_back(
          {fmt::format("{}", fmt::join(witness.at("Value").get<std::vector<std::string>>(), " "))});
    return models;
  } catch (const nlohmann::json::exception&) {
    fail_unfinished(origin);
  }
}

std::vector<Model> models_in_text(std::string_view output, const std::string& origin) {
  std::istringstream lines{std::string(output)};
  std::vector<Model> models;
  bool is_whole = false;
  bool is_model = false;
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    line = base::trim(line);
    if (is_model) models.push_back({line, number});
    is_whole = is_whole || (!is_model && is_verdict(line));
    is_model = !is_model && line.starts_with("Answer:");
  }
  if (!is_whole) fail_unfinished(origin);
  return models;
}

// Reads the atoms of one model into the peer's tables.
class ModelReader {
 public:
  ModelReader(mesh::Mesh& mesh, catalog::PeerId peer, const program::Writer& names, const Model& model,
              std::string place)
      : mesh_(&mesh), rest_(model.atoms), place_(std::move(place)) {
    for (const catalog::TableId table : mesh.system().peers[peer].tables)
      tables_.try_emplace(names.predicate(table), table,
                          types::Batch(types::types_of(mesh.schema.columns(table))));
  }

  // Nothing if the model says that the peer has no solution.
  std::optional<Proposal> read() {
    while (!(rest_ = rest_.substr(std::min(rest_.find_first_not_of(' '), rest_.size()))).empty()) {
      const std::string name = word();
      if (name == program::kInconsistent) return std::nullopt;
      const auto table = tables_.find(name);
      if (table == tables_.end())
        fail(fmt::format("'{}' is no table of the peer", name.substr(0, 100)),
             name == "ans" ? "these are answers; print the program without a query"
                           : "give the same --peer as for the program");
      read_row(table->second.first, table->second.second);
    }
    Proposal proposal;
    for (const auto& [name, table] : tables_) proposal[table.first] = mesh_->engine().upload(table.second);
    return proposal;
  }

 private:
  [[noreturn]] void fail(
      const std::string& fault,
      const std::string& hint = "the system file may have changed since the program was printed") const {
    throw Error(ErrorKind::Invalid, fmt::format("{}: {}", place_, fault), hint);
  }

  bool accept(char sign) {
    if (!rest_.starts_with(sign)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string word() {
    const std::string_view found = rest_.substr(0, rest_.find_first_of("(), "));
    rest_.remove_prefix(found.size());
    return std::string(found);
  }

  // Nothing for null.
  std::optional<std::string> term() {
    if (!accept('"')) {
      std::string bare = word();
      return bare == "null" ? std::nullopt : std::optional(std::move(bare));
    }
    std::string text;
    while (!accept('"')) {
      const bool is_escaped = accept('\\');
      if (rest_.empty()) fail("a string has no end");
      text += is_escaped && rest_.front() == 'n' ? '\n' : rest_.front();
      rest_.remove_prefix(1);
    }
    return text;
  }

  void read_row(catalog::TableId table, types::Batch& rows) {
    const std::vector<Column>& columns = mesh_->schema.columns(table);
    const std::string misfit = fmt::format("a row of {} does not have {}", mesh_->system().tables[table].name,
                                           base::counted(columns.size(), "value"));
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (!accept(i == 0 ? '(' : ',')) fail(misfit);
      const std::optional<std::string> text = term();
      if (!text) {
        rows.columns[i].push_null();
      } else if (columns[i].type.kind == TypeKind::Text) {
        rows.columns[i].push_text(*text);
      } else if (!io::push_without_loss(*text, rows.columns[i])) {
        fail(io::bad_cell_message(*text, columns[i]));
      }
    }
    if (!accept(')')) fail(misfit);
    ++rows.size;
  }

  mesh::Mesh* mesh_;
  std::string_view rest_;
  std::string place_;
  std::map<std::string, std::pair<catalog::TableId, types::Batch>> tables_;  // By their predicates.
};

}  // namespace

std::vector<Verdict> verify_models(mesh::Mesh& mesh, catalog::PeerId peer, std::string_view output,
                                   const std::string& origin) {
  const std::vector<Model> models =
      base::trim(output).starts_with('{') ? models_in_json(output, origin) : models_in_text(output, origin);
  mesh.repairs.constraints(peer);
  mesh.repairs.prepare(peer, {});
  if (models.empty())
    mesh.run.warn(WarningCode::Program,
                  fmt::format("{} has no model, although the peer has a solution", origin));
  const program::Writer names(mesh.system(), ProgramDialect::Clingo, false);
  std::vector<Verdict> verdicts;
  for (const Model& model : models) {
    const std::string place = fmt::format(
        "{}{}: model {}", origin, model.line > 0 ? fmt::format(":{}", model.line) : "", verdicts.size() + 1);
    const std::optional<Proposal> proposal = ModelReader(mesh, peer, names, model, place).read();
    verdicts.push_back(proposal ? verify(mesh, peer, *proposal) : Verdict{Verdict::Reason::Different});
  }
  return verdicts;
}

}  // namespace credence::commands
