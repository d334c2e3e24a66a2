find_package(Threads REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(absl REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(SQLite3 3.39 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)
find_package(OpenSSL 3 REQUIRED)
# Only its header: the library is loaded when a source needs it.
find_path(LIBPQ_INCLUDE_DIR libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)

# A library that ships no CMake package, as the target `credence_<name>`.
function(credence_find_library name header library)
  string(TOUPPER ${name} upper)
  find_path(${upper}_INCLUDE_DIR ${header} REQUIRED)
  find_library(${upper}_LIBRARY ${library} REQUIRED)
  add_library(credence_${name} INTERFACE IMPORTED)
  target_include_directories(credence_${name} INTERFACE ${${upper}_INCLUDE_DIR})
  target_link_libraries(credence_${name} INTERFACE ${${upper}_LIBRARY})
endfunction()

credence_find_library(gmp gmpxx.h gmp)
credence_find_library(cadical cadical.hpp cadical)
# Static, so that the copies of protobuf-c and PostgreSQL inside it stay hidden.
credence_find_library(pg_query pg_query.h libpg_query.a)
include(${CMAKE_CURRENT_LIST_DIR}/DuckDB.cmake)
credence_find_library(duckdb duckdb.h duckdb)
