// The module `credence._core`. It stays close to the C++ API; python/credence has what users call, and
// _core.pyi there has these signatures. A choice is passed as its position in the enumeration.

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <iomanip>
#include <sstream>

#include "python/columns.h"
#include "python/open_system.h"
#include "render/cells.h"
#include "render/reports.h"

namespace credence::python {
namespace {

namespace py = pybind11;

using TypeFields = std::tuple<std::uint8_t, int, int>;
using Rendered = std::pair<std::string, std::string>;  // As JSON, and as text.

// One peer of an open system, under one semantics and time limit.
struct Asked {
  std::shared_ptr<OpenSystem> system;
  std::string peer;
  Semantics semantics;
  std::optional<double> timeout;

  template <class Question>
  auto ask(Question question) const {
    std::optional<decltype(question(std::declval<Peer>()))> result;
    system->ask(peer, semantics, timeout, [&](const Peer& asked) { result = question(asked); });
    return std::move(result).value();  // NOLINT(bugprone-unchecked-optional-access): `ask` sets it or throws.
  }
};

std::vector<std::tuple<std::string, TypeFields, std::string>> fields_of(const std::vector<Column>& columns) {
  std::vector<std::tuple<std::string, TypeFields, std::string>> fields;
  for (const auto& [name, type] : columns)
    fields.emplace_back(name, TypeFields{static_cast<std::uint8_t>(type.kind), type.precision, type.scale},
                        to_string(type));
  return fields;
}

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

void add_rows(py::module_& module) {
  py::class_<Rows>(module, "Rows")
      .def("__len__", &Rows::size)
      .def("columns", [](const Rows& rows) { return fields_of(rows.columns()); })
      .def("read", &read_column);
  py::class_<RowsBuilder>(module, "RowsBuilder")
      .def(py::init())
      .def("add",
           [](RowsBuilder& builder, const std::string& name, const TypeFields& type, const py::object& values,
              const py::bytes& nulls) {
             const auto [kind, precision, scale] = type;
             add_column(builder, {name, {static_cast<TypeKind>(kind), precision, scale}}, values, nulls);
           })
      .def("finish", &RowsBuilder::finish);
  py::class_<Answers>(module, "Answers")
      .def_readonly("rows", &Answers::rows)
      .def_readonly("more_possible", &Answers::more_possible)
      .def_readonly("more_could_rank", &Answers::more_could_rank)
      .def_readonly("one_solution", &Answers::one_solution)
      .def_readonly("per", &Answers::per);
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
  module.def("array_text", &array_text);
}

void add_system(py::module_& module) {
  py::class_<OpenSystem, std::shared_ptr<OpenSystem>>(module, "System")
      .def("local_peers", [](const OpenSystem& open) { return open.system().local_peers(); })
      .def("take_warnings", &OpenSystem::take_warnings)
      .def("peer", [](std::shared_ptr<OpenSystem> open, std::string peer,
                      std::array<std::uint8_t, 3> semantics, std::optional<double> timeout) {
        return Asked{std::move(open),
                     std::move(peer),
                     {static_cast<RepairKind>(semantics[0]), static_cast<TrustKind>(semantics[1]),
                      static_cast<Transport>(semantics[2])},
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
    options.source_options = std::move(source_options);
    options.spell_source_options = [](const std::string& text) {
      std::ostringstream argument;
      argument << "options=" << std::quoted(text);
      return argument.str();
    };
    return std::make_shared<OpenSystem>(
        [&](Options own) { return System::over(source, keys, std::move(own)); }, options);
  });
}

void add_peer(py::module_& module) {
  py::class_<Asked>(module, "Peer")
      .def("tables",
           [](const Asked& asked) { return asked.ask([](const Peer& peer) { return peer.tables(); }); })
      .def("views",
           [](const Asked& asked) { return asked.ask([](const Peer& peer) { return peer.views(); }); })
      .def("columns",
           [](const Asked& asked, const std::string& table) {
             return asked.ask([&](const Peer& peer) { return fields_of(peer.columns(table)); });
           })
      .def("query",
           [](const Asked& asked, const std::string& text, const std::vector<Parameter>& parameters,
              std::uint8_t answers, bool duplicates, const RangeOptions& ranges) {
             const QueryOptions options{.answers = static_cast<Certainty>(answers),
                                        .parameters = parameters,
                                        .duplicates = duplicates,
                                        .ranges = ranges};
             return asked.ask([&](const Peer& peer) { return peer.query(text, options); });
           })
      .def("core",
           [](const Asked& asked, const std::string& table) {
             return asked.ask([&](const Peer& peer) { return peer.core(table).rows; });
           })
      .def("check",
           [](const Asked& asked, std::size_t samples) {
             return asked.ask([&](const Peer& peer) {
               const std::vector<Report> reports{peer.check(samples)};
               return Rendered{render::json_of(reports).text(), render::text_of(reports)};
             });
           })
      .def("explain",
           [](const Asked& asked, const std::string& query, const ArrayItems& row, std::size_t limit) {
             return asked.ask([&](const Peer& peer) {
               const Explanation explanation = peer.explain(query, row, {limit});
               return Rendered{render::json_of(explanation).text(),
                               render::text_of(explanation, peer.name())};
             });
           })
      .def("explain_cells",
           [](const Asked& asked, const std::string& query, const ArrayItems& row, const RangeOptions& ranges,
              const std::optional<std::string>& column, std::size_t limit) {
             return asked.ask([&](const Peer& peer) {
               const CellExplanation cells = peer.explain_cells(query, row, {ranges, column, limit});
               return Rendered{render::json_of(cells).text(), render::text_of(cells)};
             });
           })
      .def("conflict",
           [](const Asked& asked) {
             return asked.ask([&](const Peer& peer) {
               const std::optional<Conflict> conflict = peer.conflict();
               return Rendered{render::json_of(conflict).text(), render::text_of(conflict, peer.name())};
             });
           })
      .def("export", [](const Asked& asked, const std::string& path, std::optional<std::uint8_t> format,
                        bool solution, bool neighborhood, bool spreadsheet) {
        ExportOptions options{std::nullopt, solution, neighborhood, spreadsheet};
        if (format) options.format = static_cast<ExportOptions::Format>(*format);
        return asked.ask([&](const Peer& peer) {
          const Exported exported = peer.export_to(path, options);
          return Rendered{render::json_of(exported).text(), render::text_of(exported)};
        });
      });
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
  add_rows(module);
  add_arguments(module);
  add_system(module);
  add_peer(module);
}
