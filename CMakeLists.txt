cmake_minimum_required(VERSION 3.25)
project(credence VERSION 0.2.0 DESCRIPTION "Certain answers from databases that disagree" LANGUAGES CXX)

option(CREDENCE_BUILD_COMMAND "Build the credence command" ${PROJECT_IS_TOP_LEVEL})
option(CREDENCE_BUILD_PYTHON "Build the Python module" OFF)
option(CREDENCE_BUILD_TESTS "Build the tests and the benchmark" OFF)
option(CREDENCE_INSTALL "Add the install and package rules" ${PROJECT_IS_TOP_LEVEL})
option(CREDENCE_SMALL_UNITS "Under CMAKE_UNITY_BUILD, compile only a few files as one" OFF)
option(CREDENCE_WARNINGS_AS_ERRORS "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

add_library(credence_warnings INTERFACE)
# Designated initialisers leave out, on purpose, the members that have defaults.
target_compile_options(credence_warnings INTERFACE
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wno-missing-field-initializers
  $<$<BOOL:${CREDENCE_WARNINGS_AS_ERRORS}>:-Werror>)
# GCC 12 gives these falsely inside std::variant and std::string.
target_compile_options(credence_warnings INTERFACE
  $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-restrict -Wno-stringop-overflow>)

# With CMAKE_UNITY_BUILD each top folder is one translation unit, so library headers are parsed once for it.
# A build that runs only once is faster still with the larger units of CMAKE_UNITY_BUILD_BATCH_SIZE.
function(credence_unity_by_folder target)
  if(CMAKE_UNITY_BUILD_BATCH_SIZE)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  if(CREDENCE_SMALL_UNITS)
    target_precompile_headers(${target} PRIVATE <algorithm> <chrono> <filesystem> <functional> <map> <memory> <mutex>
      <optional> <ranges> <set> <span> <string> <variant> <vector> <fmt/format.h>)
  endif()
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    string(REGEX MATCH "(src/lang/sql|src/commands/(introspect|conflicts|impact|decide)|src/server/pg|(src|tests)/[a-z]+)/[a-z_/]+\\.cpp$" folder ${source})
    string(MAKE_C_IDENTIFIER "${CMAKE_MATCH_1}" folder)
    if(CREDENCE_SMALL_UNITS)
      # By folder and first letter, so that a new file moves no other to another unit.
      cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE path)
      foreach(letters a-c d-g h-o p-r s-z)
        string(REGEX REPLACE "/[${letters}][a-z_]*\\.cpp$" "/${letters}" path ${path})
      endforeach()
      string(MAKE_C_IDENTIFIER ${path} folder)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
endfunction()

# The library's code, also linked straight into the tests, which reach below the public API.
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.cpp)
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS src/cli/*.cpp src/server/*.cpp)
file(GLOB render_sources CONFIGURE_DEPENDS src/render/*.cpp)
file(GLOB python_sources CONFIGURE_DEPENDS src/python/*.cpp)
list(REMOVE_ITEM library_sources ${command_sources} ${render_sources} ${python_sources})
add_library(credence_objects OBJECT ${library_sources})
target_include_directories(credence_objects PUBLIC include src)
target_include_directories(credence_objects SYSTEM PUBLIC ${LIBPQ_INCLUDE_DIR} ${LIBARCHIVE_INCLUDE_DIR} ${LIBMARIADB_INCLUDE_DIR})
target_link_libraries(credence_objects
  PUBLIC credence_duckdb credence_cadical credence_pg_query fmt::fmt absl::flat_hash_map absl::inlined_vector absl::node_hash_map absl::time
    credence_xlsxwriter EXPAT::EXPAT OpenSSL::SSL
    credence_gmp PkgConfig::re2 PkgConfig::utf8proc nlohmann_json::nlohmann_json PkgConfig::httplib SQLite::SQLite3 ZLIB::ZLIB Threads::Threads ${CMAKE_DL_LIBS}
  PRIVATE credence_warnings)
target_compile_definitions(credence_objects PRIVATE CREDENCE_VERSION="${PROJECT_VERSION}")
credence_unity_by_folder(credence_objects)

# Shared, so that its users need none of its dependencies to build.
add_library(credence SHARED)
add_library(credence::credence ALIAS credence)
target_link_libraries(credence PRIVATE credence_objects)
target_link_options(credence PRIVATE LINKER:--exclude-libs,ALL)
target_compile_features(credence PUBLIC cxx_std_20)
target_include_directories(credence PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(credence PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# The reports as text and JSON, for the command and for Python.
add_library(credence_render STATIC EXCLUDE_FROM_ALL ${render_sources})
target_include_directories(credence_render PUBLIC src)
target_link_libraries(credence_render PUBLIC credence credence_warnings fmt::fmt)
credence_unity_by_folder(credence_render)

if(CREDENCE_BUILD_COMMAND)
  find_package(CLI11 2.1 REQUIRED)
  credence_find_library(edit histedit.h edit)
  # All of the command but its entry point, which the tests replace with one of their own.
  list(FILTER command_sources EXCLUDE REGEX "/cli/main\\.cpp$")
  add_library(credence_front OBJECT ${command_sources})
  target_link_libraries(credence_front PUBLIC credence_render credence_edit CLI11::CLI11 nlohmann_json::nlohmann_json
    PkgConfig::httplib OpenSSL::SSL Threads::Threads)
  add_executable(credence_command src/cli/main.cpp)
  target_link_libraries(credence_command PRIVATE credence_front)
  include(cmake/Embed.cmake)
  set_target_properties(credence_command PROPERTIES OUTPUT_NAME credence)
  credence_unity_by_folder(credence_front)
endif()

if(CREDENCE_BUILD_PYTHON)
  include(cmake/Python.cmake)
endif()
if(CREDENCE_INSTALL)
  include(cmake/Install.cmake)
endif()
if(CREDENCE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_executable(plain_duckdb bench/plain_duckdb.cpp)
  target_link_libraries(plain_duckdb PRIVATE credence_duckdb credence_warnings)
endif()
