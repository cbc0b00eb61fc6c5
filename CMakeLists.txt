cmake_minimum_required(VERSION 3.20)
project(ff3d VERSION 0.1.0 LANGUAGES C CXX)

option(FF3D_TESTS "Build the unit tests" OFF)
option(FF3D_WERROR "Treat compiler warnings as errors" OFF)
set(FF3D_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
set(FF3D_BIN_DIR "" CACHE PATH "Where ffmpeg, ffprobe and ffplay are; adds the command-line tests")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy>=1.0.3)
pkg_check_modules(PHOTO REQUIRED IMPORTED_TARGET expat libjpeg libopenjp2>=2.5 zlib OpenEXR>=3.1)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash>=0.8)
find_package(nlohmann_json 3.9 REQUIRED)

# Without fused multiply-adds, float arithmetic gives the same bits on every instruction set.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow)
if(FF3D_WERROR)
  add_compile_options(-Werror)
endif()
if(FF3D_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=${FF3D_SANITIZE} -fno-sanitize-recover=all)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${FF3D_SANITIZE})
  if(FF3D_SANITIZE MATCHES fuzzer)
    add_compile_definitions(HWY_COMPILE_ONLY_STATIC)
  endif()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*.cpp filters/*.cpp formats/*.cpp vulkan/*.cpp)
add_library(ff3d STATIC ${sources})

# Only Vulkan's headers are needed here: the loader is opened at run time.
find_path(VULKAN_HEADERS vulkan/vulkan_core.h REQUIRED)
find_program(GLSLANG glslangValidator REQUIRED)
file(GLOB shaders CONFIGURE_DEPENDS vulkan/shaders/*.comp)
file(GLOB shader_parts CONFIGURE_DEPENDS vulkan/shaders/*.glsl)
foreach(shader ${shaders})
  get_filename_component(name ${shader} NAME_WE)
  add_custom_command(OUTPUT ${name}.spv.inc
    COMMAND ${GLSLANG} --quiet --target-env vulkan1.1 -x -o ${name}.spv.inc ${shader}
    DEPENDS ${shader} ${shader_parts} VERBATIM)
  target_sources(ff3d PRIVATE ${PROJECT_BINARY_DIR}/${name}.spv.inc)
endforeach()
target_include_directories(ff3d SYSTEM PRIVATE ${PROJECT_BINARY_DIR} ${VULKAN_HEADERS})
target_include_directories(ff3d PUBLIC . include)
target_link_libraries(ff3d PUBLIC PkgConfig::HWY PRIVATE nlohmann_json::nlohmann_json PkgConfig::PHOTO
  PkgConfig::XXHASH ${CMAKE_DL_LIBS})
# Debian's xxHash chooses its instruction set at run time only through functions of other names.
include(CheckLibraryExists)
check_library_exists(xxhash XXH3_64bits_dispatch "${XXHASH_LIBDIR}" XXHASH_DISPATCHES)
if(XXHASH_DISPATCHES)
  set_source_files_properties(core/checksum.cpp PROPERTIES COMPILE_DEFINITIONS FF3D_XXHASH_DISPATCH)
endif()
# The portable target is Highway's 128-bit emulation, because its scalar target lacks shuffles.
target_compile_definitions(ff3d PUBLIC HWY_BROKEN_EMU128=0 "HWY_DISABLED_TARGETS=HWY_SSSE3")
set_source_files_properties(core/version.cpp
  PROPERTIES COMPILE_DEFINITIONS FF3D_VERSION="${PROJECT_VERSION}")

file(CONFIGURE OUTPUT ff3d.pc @ONLY CONTENT [[
prefix=${pcfiledir}/../..

Name: ff3d
Description: 3D video for FFmpeg
Version: @PROJECT_VERSION@
Requires: expat libhwy libjpeg libopenjp2 libxxhash OpenEXR zlib
Cflags: -I${prefix}/include
Libs: -L${prefix}/lib -lff3d -lstdc++ -lm -ldl
]])
install(TARGETS ff3d DESTINATION lib)
install(DIRECTORY include/ DESTINATION include)
install(FILES ${PROJECT_BINARY_DIR}/ff3d.pc DESTINATION lib/pkgconfig)

if(FF3D_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
