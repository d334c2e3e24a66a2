#include "io/sources/workbook/workbook.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "base/unicode.h"
#include "credence/error.h"
#include "io/sources/workbook/xml.h"
#include "types/value_text.h"

namespace credence::io {
namespace {

constexpr std::size_t kMostSheetRows = 1'048'576;
constexpr std::size_t kMostSheetColumns = 16'384;

// Collects the runs of one text. Characters that XML cannot hold are written like _x000D_.
class RichText {
 public:
  void on_start(const XmlElement& element) { is_phonetic_ = is_phonetic_ || element.is("rPh"); }
  void on_end(const XmlElement& element, std::string_view text) {
    if (element.is("t") && !is_phonetic_) append(text);
    is_phonetic_ = is_phonetic_ && !element.is("rPh");
  }
  std::string take() { return std::exchange(text_, {}); }

  void append(std::string_view text) {
    constexpr char32_t kReplacement = 0xFFFD;
    while (!text.empty()) {
      std::optional<char32_t> code = take_escape(text);
      if (!code) {
        const std::string_view plain = text.substr(0, text.find("_x", 1));
        text_ += plain;
        text.remove_prefix(plain.size());
        continue;
      }
      // A character beyond 16 bits is escaped as its two halves in UTF-16.
      if (std::string_view rest = text; *code >> 10U == 0xD800U >> 10U) {
        if (const std::optional<char32_t> low = take_escape(rest); low && *low >> 10U == 0xDC00U >> 10U) {
          code = 0x10000U + ((*code & 0x3FFU) << 10U) + (*low & 0x3FFU);
          text = rest;
        }
      }
      const bool is_character = utf8proc_codepoint_valid(static_cast<utf8proc_int32_t>(*code));
      text_ += base::encoded(is_character ? *code : kReplacement);
    }
  }

 private:
  static std::optional<char32_t> take_escape(std::string_view& text) {
    constexpr std::size_t kEscape = 7;
    const std::string_view escape = text.substr(0, kEscape);
    std::uint16_t code = 0;
    if (escape.size() < kEscape || !escape.starts_with("_x") || escape.back() != '_' ||
        std::from_chars(&escape[2], &escape.back(), code, 16).ptr != &escape.back())
      return std::nullopt;
    text.remove_prefix(kEscape);
    return code;
  }

  std::string text_;
  bool is_phonetic_ = false;
};

struct CellPlace {
  std::size_t row = 0;
  std::size_t column = 0;
};

// What a reference such as AB12 lacks is 0.
CellPlace place_of(std::string_view reference) {
  CellPlace place;
  for (const char c : reference.substr(0, 12)) {
    if (c >= 'A' && c <= 'Z') place.column = (place.column * 26) + static_cast<std::size_t>(c - 'A' + 1);
    if (c >= '0' && c <= '9') place.row = (place.row * 10) + static_cast<std::size_t>(c - '0');
  }
  return place;
}

// What a sheet's cells need from the rest of the workbook.
struct SheetContext {
  std::string file;
  std::vector<std::string> strings;
  std::vector<NumberStyle> styles;
  bool counts_from_1904 = false;
  bool computes_on_load = false;
  char decimal_mark = '.';
  const base::Budget* budget = nullptr;
};

class SheetReader {
 public:
  explicit SheetReader(SheetContext book) : book_(std::move(book)) {}

  void on_start(const XmlElement& element) {
    inline_.on_start(element);
    if (element.is("row")) {
      at_ = {element["r"].empty() ? at_.row + 1 : place_of(element["r"]).row, 0};
    } else if (element.is("c")) {
      at_.column = element["r"].empty() ? at_.column + 1 : place_of(element["r"]).column;
      cell_ = {std::string(element["t"]), types::parse_integer(element["s"]).value_or(0)};
    } else if (element.is("f")) {
      cell_.is_formula = true;
    } else if (element.is("mergeCell")) {
      const std::string_view range = element["ref"];
      fill_down(place_of(range.substr(0, range.find(':'))), place_of(range.substr(range.find(':') + 1)).row);
    }
  }

  void on_end(const XmlElement& element, std::string_view text) {
    inline_.on_end(element, text);
    if (element.is("v")) cell_.value = text;
    if (!element.is("c")) return;
    if (at_.row == 0 || at_.row > kMostSheetRows || at_.column == 0 || at_.column > kMostSheetColumns)
      fail("lies outside any sheet");
    std::string value = text_of_cell();
    const bool is_text = cell_.type == "s" || cell_.type == "str" || cell_.type == "inlineStr";
    if (result() == Result::Missing) value = cell_.value.empty() ? "=" : "0";
    if (!value.empty()) cells_[at_.row][at_.column] = {std::move(value), is_text, result()};
  }

  Workbook::Cells take() { return std::move(cells_); }

 private:
  using Result = Workbook::Cell::Result;

  struct Stored {
    std::string type;
    std::int64_t style = 0;
    bool is_formula = false;
    std::string value;
  };

  [[noreturn]] void fail(const std::string& fault) const {
    throw Error(ErrorKind::Invalid,
                fmt::format("{}: the cell in row {}, column {} {}", book_.file, at_.row, at_.column, fault),
                "open the file in a spreadsheet, and save it again");
  }

  [[nodiscard]] Result result() const {
    if (cell_.type == "e") return Result::Error;
    if (!cell_.is_formula) return Result::Known;
    const bool is_placeholder = book_.computes_on_load && cell_.value == "0" && cell_.type != "b";
    if (is_placeholder || (cell_.value.empty() && cell_.type != "str" && cell_.type != "inlineStr"))
      return Result::Missing;
    return book_.computes_on_load ? Result::Doubtful : Result::Known;
  }

  std::string text_of_cell() {
    if (cell_.type == "str") inline_.append(cell_.value);
    if (std::string own = inline_.take(); cell_.type == "str" || cell_.type == "inlineStr") return own;
    if (cell_.value.empty() || cell_.type == "e" || cell_.type == "d") return cell_.value;
    if (cell_.type == "b") return cell_.value == "1" || cell_.value == "true" ? "true" : "false";
    if (cell_.type != "s") return number_text();
    const auto index = static_cast<std::size_t>(types::parse_integer(cell_.value).value_or(-1));
    if (index >= book_.strings.size()) fail("names a text that is not there");
    return book_.strings[index];
  }

  [[nodiscard]] std::string number_text() const {
    const std::optional<double> number = types::parse_double(cell_.value);
    if (!number) fail("is no number");
    const auto index = static_cast<std::size_t>(cell_.style);
    const NumberStyle style = index < book_.styles.size() ? book_.styles[index] : NumberStyle::Number;
    // A clock's format hides the days. A few of them are a sum of hours, and a year's worth is a date.
    constexpr double kLongestDuration = 366;
    if (style == NumberStyle::Moment || (style == NumberStyle::Time && *number > kLongestDuration))
      return moment_text(*number, book_.counts_from_1904);
    if (style != NumberStyle::Number) return time_text(*number);
    if (cell_.value.find_first_not_of("-0123456789") == std::string::npos) return cell_.value;
    // A spreadsheet computes to 15 digits. The others are the noise of binary fractions.
    std::string text = cell_.is_formula ? fmt::format("{:.15g}", *number) : fmt::format("{}", *number);
    std::ranges::replace(text, '.', book_.decimal_mark);
    return text;
  }

  void fill_down(CellPlace first, std::size_t last_row) {
    if (!cells_.contains(first.row) || !cells_[first.row].contains(first.column)) return;
    for (std::size_t row = first.row + 1; row <= std::min(last_row, kMostSheetRows); ++row) {
      book_.budget->check();
      cells_[row][first.column] = cells_[first.row][first.column];
    }
  }

  SheetContext book_;
  CellPlace at_;
  Stored cell_;
  RichText inline_;
  Workbook::Cells cells_;
};

}  // namespace

Workbook::Workbook(base::FileName file, const base::Budget& budget)
    : package_(std::move(file)), budget_(&budget) {
  const std::string main = package_.workbook_part();
  std::map<std::string, std::string, std::less<>> sheet_parts;
  for (const auto& [id, kind, part] : package_.relationships(main, budget)) {
    if (kind == "worksheet") sheet_parts.emplace(id, part);
    if (kind == "sharedStrings") strings_part_ = part;
    if (kind == "styles") styles_part_ = part;
  }
  read_xml(package_.part(main), {[&](const XmlElement& element) {
             const auto is_set = [&](std::string_view flag) {
               return element[flag] == "1" || element[flag] == "true";
             };
             counts_from_1904_ = counts_from_1904_ || is_set("date1904");
             computes_on_load_ = computes_on_load_ || is_set("fullCalcOnLoad");
             const auto found = sheet_parts.find(element["id"]);
             if (element.is("sheet") && found != sheet_parts.end())
               sheets_.push_back(
                   {std::string(element["name"]), found->second, element["state"].ends_with("idden")});
           }},
           budget);
}

std::vector<std::string> Workbook::shared_strings() const {
  std::vector<std::string> strings;
  if (strings_part_.empty()) return strings;
  RichText current;
  read_xml(package_.part(strings_part_),
           {[&](const XmlElement& element) { current.on_start(element); },
            [&](const XmlElement& element, std::string_view text) {
              current.on_end(element, text);
              if (element.is("si")) strings.push_back(current.take());
            }},
           *budget_);
  return strings;
}

std::vector<NumberStyle> Workbook::styles() const {
  std::vector<NumberStyle> of_cells;
  if (styles_part_.empty()) return of_cells;
  std::map<std::int64_t, NumberStyle> custom;
  bool is_for_cells = false;
  read_xml(package_.part(styles_part_),
           {[&](const XmlElement& element) {
              const std::int64_t format = types::parse_integer(element["numFmtId"]).value_or(0);
              is_for_cells = is_for_cells || element.is("cellXfs");
              if (element.is("numFmt")) custom.emplace(format, style_of_format(element["formatCode"]));
              if (element.is("xf") && is_for_cells)
                of_cells.push_back(custom.contains(format) ? custom.at(format) : built_in_style(format));
            },
            [&](const XmlElement& element, std::string_view /*text*/) {
              is_for_cells = is_for_cells && !element.is("cellXfs");
            }},
           *budget_);
  return of_cells;
}

Workbook::Cells Workbook::cells_of(const Sheet& sheet, char decimal_mark) const {
  SheetReader reader({package_.shown(), shared_strings(), styles(), counts_from_1904_, computes_on_load_,
                      decimal_mark, budget_});
  read_xml(package_.part(sheet.part),
           {[&](const XmlElement& element) { reader.on_start(element); },
            [&](const XmlElement& element, std::string_view text) { reader.on_end(element, text); }},
           *budget_);
  return reader.take();
}

std::vector<Workbook::Area> Workbook::totals_in(const Sheet& sheet) const {
  std::vector<Area> areas;
  const auto add_totals = [&](const XmlElement& element) {
    const auto rows = static_cast<std::size_t>(types::parse_integer(element["totalsRowCount"]).value_or(0));
    const std::string_view range = element["ref"];
    const CellPlace last = place_of(range.substr(range.find(':') + 1));
    if (element.is("table") && rows > 0 && rows < last.row)
      areas.push_back(
          {last.row + 1 - rows, place_of(range.substr(0, range.find(':'))).column, last.row, last.column});
  };
  for (const Package::Relationship& each : package_.relationships(sheet.part, *budget_)) {
    if (each.kind == "table") read_xml(package_.part(each.part), {add_totals}, *budget_);
  }
  return areas;
}

}  // namespace credence::io
