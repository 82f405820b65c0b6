# The compiler settings that all targets share, and one static library a layer.

include(CheckCXXCompilerFlag)

add_library(rotini_settings INTERFACE)
target_compile_features(rotini_settings INTERFACE cxx_std_20)
target_include_directories(rotini_settings INTERFACE ${PROJECT_SOURCE_DIR})
# Without errno, square roots vectorize. No function with SIMD arguments crosses a library's
# boundary, so the notes on their calling convention do not apply.
target_compile_options(rotini_settings INTERFACE
  -fno-math-errno -ffp-contract=fast
  -Wall -Wextra -Wpedantic -Wshadow -Wno-psabi -Wno-missing-field-initializers
  $<$<BOOL:${ROTINI_WERROR}>:-Werror>
  $<$<AND:$<BOOL:${ROTINI_UNITY}>,$<CXX_COMPILER_ID:GNU>>:-Wno-subobject-linkage>
  -fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
# A parent project that names no build type still gets a fast solver.
target_compile_options(rotini_settings INTERFACE "$<$<CONFIG:>:-O3;-DNDEBUG>")

if(ROTINI_NATIVE)
  foreach(flag -march=native -mprefer-vector-width=512)
    string(MAKE_C_IDENTIFIER "ROTINI_HAS${flag}" supported)
    check_cxx_compiler_flag(${flag} ${supported})
    if(${supported})
      target_compile_options(rotini_settings INTERFACE ${flag})
    endif()
  endforeach()
endif()

# GCC otherwise copies a struct of packs 16 bytes at a time, and the next load of a pack must wait.
# scripts/lint.sh sets ROTINI_FOR_LINTERS, as clang-tidy does not know these flags.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT ROTINI_FOR_LINTERS)
  check_cxx_compiler_flag("-mmove-max=512 -mstore-max=512" ROTINI_HAS_WIDE_MOVES)
  target_compile_options(rotini_settings INTERFACE
    "$<$<BOOL:${ROTINI_HAS_WIDE_MOVES}>:-mmove-max=512;-mstore-max=512>")
endif()

# Most of a small file's time goes into the headers and templates that all files share. So those
# are precompiled, and the files are compiled in batches.
set(common_headers <algorithm> <any> <array> <cmath> <complex> <deque> <filesystem> <functional> <map>
    <memory> <numeric> <optional> <ranges> <span> <string> <variant> <vector> <fmt/format.h>)
set(ROTINI_BATCH 40 CACHE STRING "Files in a batch. Fewer make a rebuild quicker, and a cold build slower")
# GCC's default heap is so small that a batch spends a tenth of its time on collecting garbage.
target_compile_options(rotini_settings INTERFACE
  $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=600000>)

# The layers also go into the shared library, which shows only what its header declares.
function(rotini_compile_as_layer target)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
    UNITY_BUILD ${ROTINI_UNITY} UNITY_BUILD_BATCH_SIZE ${ROTINI_BATCH})
endfunction()

# rotini_layer(FOLDER link-arguments...) builds the folder's sources as rotini_FOLDER.
function(rotini_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(main|program|allocation|library|plugin/[^/]*)\\.cpp$")
  add_library(rotini_${folder} STATIC ${sources})
  rotini_compile_as_layer(rotini_${folder})
  target_link_libraries(rotini_${folder} PUBLIC rotini_settings ${ARGN})
  # A header can be shared only where the macros agree, and PETSc, HDF5 and -O0 set some.
  if(folder MATCHES "^(phasta_core|element_kernels|io|app)$")
    target_precompile_headers(rotini_${folder} PRIVATE ${common_headers})
  else()
    target_precompile_headers(rotini_${folder} REUSE_FROM rotini_element_kernels)
  endif()
endfunction()
