find_package(GTest REQUIRED)
find_package(Threads REQUIRED)
include(GoogleTest)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp unit/*.c)
add_library(fuzz_targets OBJECT fuzz/targets.cpp fuzz/exr_target.cpp fuzz/mvd_targets.cpp fuzz/phone_targets.cpp
  fuzz/plain_coders.cpp)
target_link_libraries(fuzz_targets PUBLIC ff3d PkgConfig::PHOTO)
add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cpp)
target_link_libraries(fuzzer PRIVATE fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)

add_executable(unit_tests ${unit_sources})
target_compile_definitions(unit_tests PRIVATE FF3D_FINDINGS="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/findings"
  FF3D_FILES="${CMAKE_CURRENT_SOURCE_DIR}/files")
target_link_libraries(unit_tests PRIVATE fuzz_targets GTest::gtest_main Threads::Threads)
target_compile_options(unit_tests PRIVATE -O1)
gtest_discover_tests(unit_tests TEST_PREFIX unit. DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

set(FF3D_PYTHON python3 CACHE STRING "The Python that has pytest and numpy")
file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
function(add_cli_tests prefix programs)
  foreach(file ${cli_tests})
    get_filename_component(name ${file} NAME_WE)
    string(REPLACE test_ ${prefix}. name ${name})
    add_test(NAME ${name} COMMAND ${FF3D_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "FF3D_BIN=${programs};${ARGN}" TIMEOUT 1800
      SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")
  endforeach()
endfunction()

if(FF3D_BIN_DIR)
  add_cli_tests(cli ${FF3D_BIN_DIR})
endif()
if(FF3D_NEWER_BIN_DIR)
  add_cli_tests(newer ${FF3D_NEWER_BIN_DIR} FF3D_OTHER_BIN=${FF3D_BIN_DIR})
endif()
