// Reads the objects of a JSON file as rows. A number keeps the digits that it is written with, a nested value
// is JSON text, and a string may spell a date or a number in any way that a cell of a CSV file may.

#include "io/sources/reader.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/json_text.h"
#include "base/names.h"
#include "base/unicode.h"
#include "io/sources/csv/survey.h"
#include "io/sources/json/members.h"

namespace credence::io {
namespace {

// The text of a value, or nothing for null.
std::optional<std::string> text_of_json(std::string_view value, const catalog::CsvOptions& options) {
  if (value.empty()) return std::nullopt;
  if (value.starts_with('{') || value.starts_with('[')) return base::compact_json(value);
  std::string text = value.starts_with('"') ? base::json_unquoted(value) : std::string(value);
  return std::ranges::count(options.nulls, text) > 0 ? std::nullopt : std::optional(std::move(text));
}

// What the values of one member show about its type, besides what `ColumnSurvey` finds in its strings.
struct MemberSurvey {
  TypeGuess others;
  std::size_t strings = 0;
  std::size_t moments = 0;  // Among the first strings.
  bool has_blank = false;

  static constexpr std::size_t kSampled = 100;

  void observe_string(std::string_view text) {
    has_blank = has_blank || base::trim(text).empty();
    if (base::trim(text).empty() || ++strings > kSampled) return;
    if (standard_moment(text, {false, ShortYear::Last}) || standard_moment(text, {true, ShortYear::Last}))
      ++moments;
  }
  [[nodiscard]] bool is_mostly_moments() const { return 2 * moments > std::min(strings, kSampled); }
};

class JsonRows final : public engine::RowSource {
 public:
  JsonRows(JsonObjects& objects, const catalog::CsvOptions& options, const std::vector<Column>& columns,
           std::vector<Spelling> spellings, bool numbered)
      : objects_(&objects),
        options_(&options),
        columns_(&columns),
        spellings_(std::move(spellings)),
        members_(base::names_of(columns), false),
        types_(loaded_types(columns, numbered)),
        batch_(types_),
        trial_(types_) {}

  [[nodiscard]] std::vector<Type> types() const override { return types_; }
  std::unique_ptr<Cursor> open() override {
    return engine::cursor_over([this] { return next(); });
  }
  [[nodiscard]] std::size_t skipped() const { return skipped_ + objects_->skipped(); }

 private:
  const types::Batch* next() {
    constexpr std::size_t kBatchRows = 8192;
    for (batch_.clear(); batch_.size < kBatchRows && objects_->next();) {
      const std::span<const std::string_view> values = members_.values_in(objects_->object());
      trial_.clear();
      if (options_->skips_bad_rows && convert(values, trial_)) {
        ++skipped_;
      } else if (const std::optional<std::size_t> misfit = convert(values, batch_)) {
        fail_cell(text_of_json(values[*misfit], *options_).value_or(""), (*columns_)[*misfit],
                  objects_->object().locate(values[*misfit]));
      }
    }
    return batch_.size > 0 ? &batch_ : nullptr;
  }

  // Returns the first column whose value does not fit, if there is one.
  std::optional<std::size_t> convert(std::span<const std::string_view> values, types::Batch& batch) const {
    for (std::size_t i = 0; i < values.size(); ++i) {
      types::Cells& cells = batch.columns[i];
      const std::optional<std::string> text = text_of_json(values[i], *options_);
      if (!text) {
        cells.push_null();
      } else if (values[i].starts_with('"') ? !push_spelled(*text, spellings_[i], cells)
                                            : !push_without_loss(*text, cells)) {
        return i;
      }
    }
    if (types_.size() > values.size())
      batch.columns.back().push_word(static_cast<std::int64_t>(objects_->number()));
    ++batch.size;
    return std::nullopt;
  }

  JsonObjects* objects_;
  const catalog::CsvOptions* options_;
  const std::vector<Column>* columns_;
  std::vector<Spelling> spellings_;
  JsonMembers members_;
  std::vector<Type> types_;
  types::Batch batch_;
  types::Batch trial_;
  std::size_t skipped_ = 0;
};

class JsonReader final : public Reader {
 public:
  JsonReader(base::FileName file, catalog::CsvOptions options, ReadContext context)
      : file_(std::move(file)), options_(std::move(options)), context_(std::move(context)) {}

  std::vector<InferredColumn> infer() override {
    JsonMembers members({}, true);
    std::vector<ColumnSurvey> strings;
    std::vector<MemberSurvey> surveys;
    for_each_value(members, [&](std::size_t column, std::string_view value, const Locate& locate) {
      if (strings.size() <= column) check_column_count(members.columns().size(), file_.shown);
      while (strings.size() <= column)
        strings.emplace_back(members.columns()[strings.size()], std::nullopt, options_);
      surveys.resize(strings.size());
      const bool is_nested = value.starts_with('{') || value.starts_with('[');
      const std::optional<std::string> text = is_nested ? "{}" : text_of_json(value, options_);
      if (text && !value.starts_with('"')) surveys[column].others.observe(*text);
      if (!text || !value.starts_with('"')) return;
      surveys[column].observe_string(*text);
      strings[column].observe(*text, locate);
    });
    if (surveys.empty()) {
      if (!options_.rows.empty())
        return {};  // An empty page of a reply leaves the columns to the other files.
      throw Error(ErrorKind::Invalid, file_.shown + " has no columns", "declare them");
    }
    std::vector<InferredColumn> columns;
    for (std::size_t i = 0; i < surveys.size(); ++i) {
      const TypeGuess guess = guess_for(members.columns()[i], surveys[i], strings[i], strings);
      columns.push_back({{members.columns()[i], guess.type()}, guess});
    }
    return columns;
  }

  void read(const Sink& sink, const std::vector<Column>& columns, bool numbered) override {
    JsonMembers members(base::names_of(columns), false);
    std::vector<ColumnSurvey> strings;
    strings.reserve(columns.size());
    for (const Column& column : columns) strings.emplace_back(column.name, column.type, options_);
    const std::size_t rows =
        for_each_value(members, [&](std::size_t column, std::string_view value, const Locate& locate) {
          if (!value.starts_with('"') || columns[column].type.kind == TypeKind::Text) return;
          if (const std::optional<std::string> text = text_of_json(value, options_))
            strings[column].observe(*text, locate);
        });
    // A file without any row may not know its columns.
    if (rows > 0) members.check_all_are_met(file_.shown);
    std::vector<Spelling> spellings;
    for (const ColumnSurvey& column : strings) {
      const ColumnSurvey::Reading reading = column.conclude(strings, ',');
      std::ranges::for_each(reading.remarks, context_.warn);
      spellings.push_back(reading.spelling);
    }
    JsonObjects objects(file_, options_, *context_.budget);
    JsonRows source(objects, options_, columns, std::move(spellings), numbered);
    sink(source);
    if (source.skipped() > 0)
      context_.warn(fmt::format("{}: skipped {} that did not fit the table", file_.shown,
                                base::counted(source.skipped(), "row")));
  }

  [[nodiscard]] std::string place_prefix() const override {
    return file_.shown +
           (JsonObjects(file_, options_, *context_.budget).has_one_on_each_line() ? ":" : " row ");
  }

 private:
  // Returns the number of rows.
  std::size_t for_each_value(
      JsonMembers& members,
      const std::function<void(std::size_t, std::string_view, const Locate&)>& use) const {
    JsonObjects objects(file_, options_, *context_.budget);
    std::size_t rows = 0;
    for (; objects.next(); ++rows) {
      for (std::size_t column = 0; const std::string_view& value : members.values_in(objects.object()))
        use(column++, value, [&] { return objects.object().locate(value); });
    }
    const bool may_be_wrapped = rows == 1 && objects.has_one_on_each_line() &&
                                !file_.shown.ends_with(".jsonl") && !file_.shown.ends_with(".ndjson");
    if (const std::string path = may_be_wrapped ? likely_rows(file_, options_.encoding) : ""; !path.empty()) {
      context_.warn(
          fmt::format("{0} is read as one row; if the rows are those of {1}, write with (rows '{1}')",
                      file_.shown, path));
    }
    return rows;
  }

  // JSON knows its numbers from its strings, so strings become numbers only where the options name a decimal
  // mark. Dates it has only as strings.
  [[nodiscard]] TypeGuess guess_for(const std::string& name, const MemberSurvey& member,
                                    const ColumnSurvey& strings, const std::vector<ColumnSurvey>& all) const {
    TypeGuess guess = member.others;
    if (member.strings == 0 && !member.has_blank) return guess;
    const auto explain = [&](const std::string& reason) {
      if (member.is_mostly_moments())
        context_.warn(fmt::format("{}: column {} is read as text, since {}", file_.shown, name, reason));
    };
    const bool may_be_typed =
        strings.holds_numbers() ? options_.decimal_comma.has_value() : member.is_mostly_moments();
    try {
      const ColumnSurvey::Reading reading =
          may_be_typed ? strings.conclude(all, ',') : ColumnSurvey::Reading();
      std::ranges::for_each(reading.remarks, context_.warn);
      if (may_be_typed) guess.merge(reading.guess);
      if (member.has_blank) explain("it has an empty string; if that means no value, write with (null '')");
      if (may_be_typed && !member.has_blank) return guess;
    } catch (const Error& doubt) {
      explain(doubt.message() + "; " + doubt.hint());
    }
    guess.observe("text", true);
    return guess;
  }

  base::FileName file_;
  catalog::CsvOptions options_;
  ReadContext context_;
};

}  // namespace

std::unique_ptr<Reader> json_reader(base::FileName file, const catalog::CsvOptions& options,
                                    const ReadContext& context) {
  return std::make_unique<JsonReader>(std::move(file), options, context);
}

}  // namespace credence::io
