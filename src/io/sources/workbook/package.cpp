#include "io/sources/workbook/package.h"

#include <algorithm>
#include <filesystem>

#include "base/unicode.h"
#include "io/sources/listing.h"
#include "io/sources/workbook/xml.h"

namespace credence::io {

Package::Package(base::FileName file) : file_(std::move(file)) {
  for (const std::string& member : base::zip_members(file_))
    members_[base::fold_case(without_percent_escapes(member))] = member;
}

base::FileName Package::part(const std::string& name) const {
  const auto found = members_.find(base::fold_case(name));
  return {file_.shown, file_.path, found == members_.end() ? name : found->second};
}

std::vector<Package::Relationship> Package::relationships(const std::string& source,
                                                          const base::Budget& budget) const {
  const std::filesystem::path own = "/" + source;
  const std::string list =
      (own.parent_path() / "_rels" / (own.filename().string() + ".rels")).relative_path();
  std::vector<Relationship> all;
  if (!members_.contains(base::fold_case(list))) return all;
  read_xml(part(list), {[&](const XmlElement& element) {
             const std::string_view type = element["Type"];
             all.push_back({std::string(element["Id"]), std::string(type.substr(type.rfind('/') + 1)),
                            (own.parent_path() / without_percent_escapes(element["Target"]))
                                .lexically_normal()
                                .relative_path()});
           }},
           budget);
  return all;
}

// Other office documents have a main part too, but no sheets.
std::string Package::workbook_part() const {
  const base::Budget unlimited;
  std::string main = "xl/workbook.xml";
  for (const Relationship& each : relationships("", unlimited)) {
    if (each.kind == "officeDocument") main = each.part;
  }
  const std::string folded = base::fold_case(main);
  if (!members_.contains(folded) || !folded.ends_with(".xml")) return {};
  const std::vector<Relationship> inner = relationships(main, unlimited);
  return folded.starts_with("xl/") || std::ranges::count(inner, "worksheet", &Relationship::kind) > 0 ? main
                                                                                                      : "";
}

}  // namespace credence::io
