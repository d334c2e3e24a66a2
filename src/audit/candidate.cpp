#include "audit/candidate.h"

#include <fmt/format.h>

#include <filesystem>

#include "model/names.h"
#include "store/sources/reader.h"
#include "store/writers.h"

namespace credence::audit {

Candidate read_candidate(mesh::Mesh& mesh, model::PeerId peer, const std::string& folder) {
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

  Candidate candidate;
  for (const model::TableId id : mesh.neighborhood(peer)) {
    const model::Table& table = mesh.system().tables[id];
    const std::string own_name = store::file_stem(table.name) + ".csv";
    std::optional<std::size_t> found =
        model::find_name(files, store::file_stem(mesh.system().qualified_name(id)) + ".csv");
    if (!found && table.peer == peer) found = model::find_name(files, own_name);
    if (!found && table.peer == peer)
      throw Error(ErrorKind::Invalid, fmt::format("{} has no file {}", folder, own_name),
                  "an empty table needs a file with its header");
    if (!found) continue;
    const model::CsvOptions options{.keep_blank_rows = true, .keeps_empty_text = true};
    const auto reader =
        store::csv_reader(std::filesystem::path(folder) / files[*found], options,
                          {&mesh.budget(), [&](const std::string& warning) { mesh.warn(warning); }});
    candidate[id] = reader->load(mesh.engine(), mesh.columns(id), false);
    files.erase(files.begin() + static_cast<std::ptrdiff_t>(*found));
  }
  if (!files.empty())
    mesh.warn(fmt::format(
        "{}: no table of the peer's neighborhood goes with {}; a neighbor's table is called peer.table.csv",
        folder, model::listed(files)));
  return candidate;
}

}  // namespace credence::audit
