include(CMakePackageConfigHelpers)

# Every shared library beyond the C and C++ runtimes is installed in a private folder, so an installation
# runs wherever it is unpacked. OpenSSL is the system's, so that its fixes arrive.
# RPATH, unlike RUNPATH, also serves those libraries' own dependencies.
set_target_properties(credence PROPERTIES INSTALL_RPATH "$ORIGIN/credence")
target_link_options(credence PRIVATE LINKER:--disable-new-dtags)
install(TARGETS credence EXPORT credence RUNTIME_DEPENDENCY_SET bundled)
install(RUNTIME_DEPENDENCY_SET bundled DESTINATION ${CMAKE_INSTALL_LIBDIR}/credence
  PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+|ssl|crypto|asan|ubsan|tsan)\\.so")
install(DIRECTORY include/credence TYPE INCLUDE)

if(CREDENCE_BUILD_COMMAND)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(credence_command PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib};$ORIGIN/${bin_to_lib}/credence")
  target_link_options(credence_command PRIVATE LINKER:--disable-new-dtags)
  install(TARGETS credence_command RUNTIME_DEPENDENCY_SET bundled)
  install(FILES docs/credence.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES scripts/credence.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME credence)
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/credence)
install(EXPORT credence NAMESPACE credence:: FILE credence-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(credence-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/credence-config-version.cmake DESTINATION ${package_folder})
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
install(CODE "
  set(private_folder ${CMAKE_INSTALL_LIBDIR}/credence)
  set(licence_folder ${CMAKE_INSTALL_DOCDIR}/licences)
  set(linked libcadical.a libpg_query.a nlohmann/json.hpp CLI/CLI.hpp)")
install(SCRIPT ${CMAKE_CURRENT_LIST_DIR}/Licences.cmake)
if(DUCKDB_LICENCE)
  install(FILES ${DUCKDB_LICENCE} DESTINATION ${CMAKE_INSTALL_DOCDIR}/licences RENAME duckdb.txt)
endif()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The Credence authors")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libc6 (>= 2.36), libgcc-s1, libstdc++6 (>= 12), libssl3")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libpq5, libmariadb3, libarchive13, tzdata")
include(CPack)
