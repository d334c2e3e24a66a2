find_package(GTest REQUIRED)
find_package(Python3 3.11 REQUIRED)
include(GoogleTest)

file(GLOB test_sources CONFIGURE_DEPENDS */*.cpp)
add_executable(credence_tests ${test_sources})
target_include_directories(credence_tests PRIVATE .)
target_link_libraries(credence_tests PRIVATE credence_objects credence_warnings GTest::gtest_main)
credence_unity_by_folder(credence_tests)
gtest_discover_tests(credence_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

add_executable(credence_batch batch.cpp)
target_link_libraries(credence_batch PRIVATE credence_front)

# Every case runs in every build, with all shortcuts and threads, and again with no shortcut on one thread. A process
# for each run also shows the exit codes, which is needed only once.
file(GLOB case_folders CONFIGURE_DEPENDS LIST_DIRECTORIES true conformance/*)
list(FILTER case_folders EXCLUDE REGEX "/run$")
set(run_cases Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/conformance/run)
set(in_batches --batch $<TARGET_FILE:credence_batch>)
foreach(folder IN LISTS case_folders)
  cmake_path(GET folder FILENAME name)
  if(CMAKE_BUILD_TYPE STREQUAL Release)
    add_test(NAME conformance.${name} COMMAND ${run_cases} $<TARGET_FILE:credence_command> ${folder})
  else()
    add_test(NAME conformance.${name} COMMAND ${run_cases} ${in_batches} ${folder})
  endif()
  add_test(NAME conformance.${name}.without_shortcuts COMMAND ${run_cases} ${in_batches} ${folder})
  set_tests_properties(conformance.${name} PROPERTIES PROCESSORS 2 ENVIRONMENT CREDENCE_ASSERT=1)
  set_tests_properties(conformance.${name}.without_shortcuts PROPERTIES PROCESSORS 2
    ENVIRONMENT "CREDENCE_ASSERT=1;CREDENCE_FLAGS=--disable all --threads 1")
endforeach()

# Small systems reach the code for large ones only where the thresholds between methods are lowered.
add_test(NAME low_thresholds.conformance COMMAND ${run_cases} ${in_batches}
  ${CMAKE_CURRENT_SOURCE_DIR}/conformance/analytics ${CMAKE_CURRENT_SOURCE_DIR}/conformance/faults
  ${CMAKE_CURRENT_SOURCE_DIR}/conformance/ranges)
add_test(NAME low_thresholds.properties COMMAND credence_tests --gtest_filter=Property.*)
set_tests_properties(low_thresholds.conformance low_thresholds.properties PROPERTIES
  ENVIRONMENT "CREDENCE_ASSERT=1;CREDENCE_LOW_THRESHOLDS=1;CREDENCE_SYSTEMS=15")

file(GLOB command_tests CONFIGURE_DEPENDS cli/test_*.py)
list(FILTER command_tests EXCLUDE REGEX "/test_python[a-z_]*\\.py$")
function(credence_command_test name interpreter)
  add_test(NAME cli.${name} COMMAND ${interpreter} -B -m unittest ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set(environment CREDENCE_ASSERT=1 CREDENCE=$<TARGET_FILE:credence_command> CREDENCE_TESTS=$<TARGET_FILE:credence_tests>
    CREDENCE_BATCH=$<TARGET_FILE:credence_batch> ${ARGN})
  set_tests_properties(cli.${name} PROPERTIES ENVIRONMENT "${environment}")
endfunction()
foreach(file IN LISTS command_tests)
  cmake_path(GET file STEM name)
  credence_command_test(${name} Python3::Interpreter)
endforeach()
# A sanitized module would need a sanitized interpreter.
if(CREDENCE_BUILD_PYTHON)
  foreach(name test_python test_python_pipeline)
    credence_command_test(${name} ${Python_EXECUTABLE} PYTHONPATH=${PROJECT_BINARY_DIR}/python)
  endforeach()
endif()

# Each was written against one release, and must stay as it is.
function(credence_released_test name release expected)
  add_test(NAME released.${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/released/${release}
    COMMAND bash -c "set -o pipefail; \"$@\" | diff ${expected} -" bash ${ARGN} ${CMAKE_CURRENT_BINARY_DIR}/released-${name})
endfunction()
foreach(release 0.1.0 0.2.0)
  add_executable(released_${release} released/${release}/program.cpp)
  target_link_libraries(released_${release} PRIVATE credence)
  credence_released_test(cpp.${release} ${release} program.txt $<TARGET_FILE:released_${release}>)
endforeach()
if(CREDENCE_BUILD_PYTHON)
  credence_released_test(python.0.2.0 0.2.0 program.py.txt
    env PYTHONPATH=${PROJECT_BINARY_DIR}/python ${Python_EXECUTABLE} -B program.py)
endif()

foreach(part page conflicts deciding freshness reading)
  add_test(NAME page.${part} COMMAND node --test tests/${part}.test.js WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/web)
  set_tests_properties(page.${part} PROPERTIES ENVIRONMENT "CREDENCE=$<TARGET_FILE:credence_command>")
endforeach()

# Small and untimed: it checks that Credence, the rewriting and clingo give the same answers.
add_test(NAME bench.agreement
  COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/bench/run.py --build ${PROJECT_BINARY_DIR}
    --data ${PROJECT_BINARY_DIR}/bench --rows 1000 --rounds 1 --clingo-limit 10000 --part floor --part clingo --part formulas
    --part tpch --part rewrite --part tangles --part widths --part audits --part parquet --part lake --part reconcile --part deciding)

# The longest start first, so that no core idles at the end.
set_tests_properties(cli.test_engine cli.test_network cli.test_dialect cli.test_sources PROPERTIES COST 100)

if(CREDENCE_INSTALL)
  set(ways install packages fetch)
  if(CREDENCE_BUILD_PYTHON)
    list(APPEND ways wheel pip_from_git)
  endif()
  foreach(how IN LISTS ways)
    add_test(NAME package.${how}
      COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/check ${how} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${CREDENCE_DOWNLOAD_DIR})
    # These write the build folder's install manifest, and the others take turns to share their objects.
    if(how MATCHES "install|packages|wheel")
      set_tests_properties(package.${how} PROPERTIES RESOURCE_LOCK install)
    else()
      set_tests_properties(package.${how} PROPERTIES COST 100 RESOURCE_LOCK compiler_cache)
    endif()
  endforeach()
endif()
