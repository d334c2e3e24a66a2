# The module under the Python package. The whole package is laid out in the build folder's python/, from where the
# tests import it.
find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)

set(package_folder ${PROJECT_BINARY_DIR}/python/credence)
Python_add_library(credence_python MODULE WITH_SOABI ${python_sources})
target_link_libraries(credence_python PRIVATE credence_render pybind11::headers)
credence_unity_by_folder(credence_python)
set_target_properties(credence_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package_folder} INSTALL_RPATH "$ORIGIN/lib;$ORIGIN/lib/credence")
target_link_options(credence_python PRIVATE LINKER:--disable-new-dtags)

file(MAKE_DIRECTORY ${package_folder})
file(GLOB package_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/python/credence python/credence/*.py)
foreach(file IN LISTS package_files)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/credence/${file} ${package_folder}/${file} SYMBOLIC)
endforeach()

# Only setup.py asks for this component.
install(TARGETS credence_python LIBRARY DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
