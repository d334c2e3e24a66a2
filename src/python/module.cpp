// The module `credence._core`. It stays close to the C++ API; python/credence has what users call, and
// _core.pyi there has these signatures. A choice is passed as its position in the enumeration.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <iomanip>
#include <sstream>

#include "python/columns.h"
#include "python/from_arrow.h"
#include "python/peer.h"
#include "python/to_arrow.h"
#include "render/ranges.h"

namespace credence::python {
namespace {

namespace py = pybind11;

// A message may quote bytes of a file that are not UTF-8.
py::object lenient_text(const std::string& text) {
  return py::reinterpret_steal<py::object>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "backslashreplace"));
}

void raise(const Error& error) {
  const std::optional<Location>& at = error.location();
  const py::object raised =
      py::module_::import("credence.errors")
          .attr("error_of")(
              static_cast<int>(error.kind()), name_of(error.code()), lenient_text(error.what()),
              lenient_text(error.message()), lenient_text(error.hint()),
              at ? py::object(py::make_tuple(lenient_text(at->file), at->line, at->column)) : py::none());
  PyErr_SetObject(py::type::of(raised).ptr(), raised.ptr());
}

std::vector<std::vector<std::string>> first_texts(const Rows& rows, std::size_t most) {
  std::vector<std::vector<std::string>> texts(std::min(most, rows.size()));
  for (std::size_t row = 0; row < texts.size(); ++row) {
    for (const Value& value : rows.row(row))
      texts[row].push_back(std::holds_alternative<Null>(value) ? "NULL" : printable(to_string(value)));
  }
  return texts;
}

Options with_source_options(Options options, std::string text) {
  options.source_options = std::move(text);
  options.spell_source_options = [](const std::string& advised) {
    std::ostringstream argument;
    argument << "options=" << std::quoted(advised);
    return argument.str();
  };
  return options;
}

std::pair<std::string, Warnings> draft(const std::vector<std::string>& inputs, const std::string& folder,
                                       std::string source_options, Options given) {
  Options options = with_source_options(std::move(given), std::move(source_options));
  std::pair<std::string, Warnings> made;
  std::atomic<bool> stop = false;
  options.cancel = &stop;
  options.on_coded_warning = [&](const Warning& each) {
    made.second.emplace_back(printable(each.message), name_of(each.code));
  };
  run_until_signal([&] { made.first = draft_system(inputs, folder, options); }, stop);
  return made;
}

void add_rows(py::module_& module) {
  py::class_<Rows>(module, "Rows")
      .def("__len__", &Rows::size)
      .def("columns", [](const Rows& rows) { return fields_of(rows.columns()); })
      .def("read", &read_column)
      .def("texts", &first_texts)
      .def("arrow_stream", &arrow_stream_of);
  py::class_<RowsBuilder>(module, "RowsBuilder")
      .def(py::init())
      .def("add",
           [](RowsBuilder& builder, const std::string& name, const TypeFields& type, const py::object& values,
              const py::bytes& nulls) {
             const auto [kind, precision, scale] = type;
             add_column(builder, {name, {static_cast<TypeKind>(kind), precision, scale}}, values, nulls);
           })
      .def("add_arrow_stream", &add_arrow_stream)
      .def("add_arrow_array", &add_arrow_array)
      .def("finish", &RowsBuilder::finish);
  py::class_<Answers>(module, "Answers")
      .def_readonly("rows", &Answers::rows)
      .def_readonly("more_possible", &Answers::more_possible)
      .def_readonly("more_could_rank", &Answers::more_could_rank)
      .def_readonly("one_solution", &Answers::one_solution)
      .def_readonly("per", &Answers::per)
      .def("drawn", [](const Answers& report, std::size_t most) {
        render::DrawnReport drawn(report, most);
        return std::tuple(fields_of(drawn.columns), std::move(drawn.rows), std::move(drawn.varying),
                          std::move(drawn.footer));
      });
}

void add_arguments(py::module_& module) {
  py::class_<Options>(module, "Options")
      .def(py::init([](std::map<std::string, Rows> frames, std::optional<std::uint64_t> memory_limit,
                       unsigned threads, std::string engine, std::string cache) {
        return Options{.memory_limit = memory_limit,
                       .threads = threads,
                       .engine = std::move(engine),
                       .frames = std::move(frames),
                       .cache = std::move(cache)};
      }));
  py::class_<RangeOptions>(module, "RangeOptions")
      .def(py::init<std::optional<std::vector<std::string>>, double>());
  py::class_<Key>(module, "Key").def(py::init<std::string, std::vector<std::string>, std::string>());
  py::class_<Parameter>(module, "Parameter")
      .def(py::init([](std::optional<std::string> text, std::optional<std::uint8_t> kind, bool is_array,
                       bool has_zone) {
        return Parameter{std::move(text), kind ? std::optional(static_cast<TypeKind>(*kind)) : std::nullopt,
                         is_array, has_zone};
      }));
  py::class_<PublishOptions>(module, "PublishOptions").def(py::init<std::string, bool, bool>());
  py::class_<QueryOptions>(module, "QueryOptions")
      .def(py::init(
          [](std::vector<Parameter> parameters, std::uint8_t answers, bool duplicates, RangeOptions ranges) {
            return QueryOptions{.answers = static_cast<Certainty>(answers),
                                .parameters = std::move(parameters),
                                .duplicates = duplicates,
                                .ranges = std::move(ranges)};
          }));
  module.def("array_text", &array_text);
}

void add_system(py::module_& module) {
  py::class_<OpenSystem, std::shared_ptr<OpenSystem>>(module, "System")
      .def("local_peers", [](const OpenSystem& open) { return open.system().local_peers(); })
      .def("take_warnings", &OpenSystem::take_warnings)
      .def("peer", [](std::shared_ptr<OpenSystem> open, std::string peer,
                      std::array<std::uint8_t, 4> semantics, std::optional<double> timeout) {
        return Asked{std::move(open),
                     std::move(peer),
                     {static_cast<RepairKind>(semantics[0]), static_cast<TrustKind>(semantics[1]),
                      static_cast<Transport>(semantics[2]), static_cast<Cycles>(semantics[3])},
                     timeout};
      });
  module.def("open", [](const std::string& path, const Options& options) {
    return std::make_shared<OpenSystem>([&](Options own) { return System::open(path, std::move(own)); },
                                        options);
  });
  module.def("parse", [](const std::string& text, const std::string& path, const Options& options) {
    return std::make_shared<OpenSystem>(
        [&](Options own) { return System::parse(text, path, std::move(own)); }, options);
  });
  module.def("over", [](const std::string& source, const std::vector<Key>& keys, std::string source_options,
                        Options options) {
    return std::make_shared<OpenSystem>(
        [&](Options own) { return System::over(source, keys, std::move(own)); },
        with_source_options(std::move(options), std::move(source_options)));
  });
  module.def("draft", &draft);
}

}  // namespace
}  // namespace credence::python

// NOLINTNEXTLINE(readability-identifier-naming,misc-use-anonymous-namespace,misc-const-correctness,modernize-avoid-c-arrays)
PYBIND11_MODULE(_core, module) {
  using namespace credence;
  using namespace credence::python;
  // NOLINTNEXTLINE(performance-unnecessary-value-param): that is the type of a translator.
  pybind11::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const Error& error) {
      python::raise(error);
    }
  });
  module.attr("version") = version();
  module.attr("repair_names") = kRepairNames;
  module.attr("trust_names") = kTrustNames;
  module.attr("transport_names") = kTransportNames;
  module.attr("cycles_names") = kCyclesNames;
  add_rows(module);
  add_arguments(module);
  add_system(module);
  add_peer(module);
}
