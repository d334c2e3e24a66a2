#include "io/scan/findings.h"

#include <map>

#include "io/cache/remembering_reader.h"

namespace credence::io {

Shelf::Label label_for(const Scan& scan, std::optional<std::size_t> file, const std::string& kind) {
  Shelf::Label label{.kind = kind + " in " + signature_of(scan.columns())};
  if (!file) return label;
  label.file = scan.name_of(*file);
  label.version = scan.files()[*file].version;
  return label;
}

void write_files(const Scan& scan, EntryWriter& entry) {
  entry.number(scan.files().size());
  for (std::size_t file = 0; file < scan.files().size(); ++file) entry.text(scan.identity_of(file));
}

// Both lists are in the order of the paths. A file that has lost its place in that order counts as new, so
// that positions that were ascending stay so.
EarlierFiles::EarlierFiles(const Scan& scan, EntryReader& entry)
    : numbers_(entry.number()), knew_(scan.files().size()) {
  std::multimap<std::string, std::size_t, std::less<>> now;
  for (std::size_t file = 0; file < knew_.size(); ++file) now.emplace(scan.identity_of(file), file);
  are_the_same_ = numbers_.size() == knew_.size();
  for (std::size_t earlier = 0, least = 0; earlier < numbers_.size(); ++earlier) {
    const auto found = now.find(entry.text());
    if (found != now.end() && found->second >= least) {
      numbers_[earlier] = found->second;
      knew_[found->second] = true;
      least = found->second + 1;
      now.erase(found);
    }
    are_the_same_ = are_the_same_ && numbers_[earlier] == earlier;
  }
}

}  // namespace credence::io
