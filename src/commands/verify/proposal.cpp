#include "commands/verify/proposal.h"

#include <fmt/format.h>

#include <filesystem>

#include "base/names.h"
#include "io/export/writers.h"
#include "io/sources/reader.h"

namespace credence::commands {

Proposal read_proposal(mesh::Mesh& mesh, catalog::PeerId peer, const std::string& folder) {
  std::error_code fault;
  std::vector<std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder, fault)) {
    if (entry.path().extension() == ".csv" && !entry.path().stem().string().starts_with("_changes"))
      files.push_back(entry.path().filename());
  }
  if (fault)
    throw Error(ErrorKind::Invalid, fmt::format("cannot read the folder {}: {}", folder, fault.message()),
                "credence export --solution writes one");
  std::ranges::sort(files);

  Proposal proposal;
  for (const catalog::TableId id : mesh.repairs.neighborhood(peer)) {
    const catalog::Table& table = mesh.system().tables[id];
    const std::string own_name = io::file_stem(table.name) + ".csv";
    std::optional<std::size_t> found =
        base::find_name(files, io::file_stem(mesh.system().qualified_name(id)) + ".csv");
    if (!found && table.peer == peer) found = base::find_name(files, own_name);
    if (!found && table.peer == peer)
      throw Error(ErrorKind::Invalid, fmt::format("{} has no file {}", folder, own_name),
                  "an empty table needs a file with its header");
    if (!found) continue;
    const catalog::CsvOptions options{.keep_blank_rows = true, .keeps_empty_text = true};
    const auto reader = io::csv_reader(
        (std::filesystem::path(folder) / files[*found]).string(), options,
        {&mesh.budget(), [&](const std::string& warning) { mesh.run.warn(WarningCode::Source, warning); }});
    proposal[id] = reader->load(mesh.engine(), mesh.schema.columns(id), false);
    files.erase(files.begin() + static_cast<std::ptrdiff_t>(*found));
  }
  if (!files.empty())
    mesh.run.warn(WarningCode::Source, fmt::format("{}: no table of the peer's neighborhood goes with {}; a "
                                                   "neighbor's table is called peer.table.csv",
                                                   folder, base::listed(files)));
  return proposal;
}

}  // namespace credence::commands
