// Where a result or an export goes: what kind of place an address names, and what may be replaced there.

#pragma once

#include <filesystem>

#include "mesh/mesh.h"

namespace credence::commands {

// Making one reads no data, so a bad address is refused before the work begins.
class Destination {
 public:
  // For the result of a query.
  Destination(const std::string& address, const PublishOptions& options);
  // For an export of so many tables and views.
  Destination(const std::string& address, const ExportOptions& options, std::size_t tables);

  // Whether `_changes` and `_reasons` go with the tables. The last table is then `_changes`.
  [[nodiscard]] bool takes_lists() const { return takes_lists_; }
  // Returns where they are now, in words that hold no password.
  std::string write(mesh::Mesh& mesh, std::vector<Table> tables) const;

 private:
  enum class Kind : std::uint8_t { Postgres, Mysql, File, Folder };

  // Returns whether it is that of a server.
  bool read_address(const std::string& address);
  void check_into() const;
  void check_file(mesh::Mesh& mesh, const std::filesystem::path& file, bool was_exported) const;
  std::string write_to_server(mesh::Mesh& mesh, const std::vector<Table>& tables) const;
  void write_rows(mesh::Mesh& mesh, const std::filesystem::path& file, const Rows& rows) const;
  void write_file(mesh::Mesh& mesh, const std::filesystem::path& file,
                  const std::vector<Table>& tables) const;
  void write_folder(mesh::Mesh& mesh, const std::filesystem::path& folder,
                    const std::vector<Table>& tables) const;

  PublishOptions options_;
  std::string address_;
  Kind kind_ = Kind::File;
  ExportOptions::Format format_ = ExportOptions::Format::Csv;
  bool takes_lists_ = false;
};

}  // namespace credence::commands
