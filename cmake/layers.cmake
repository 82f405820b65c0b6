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

# Reading these takes a third of a build, unless they are precompiled.
set(common_headers <algorithm> <array> <cmath> <filesystem> <functional> <map> <memory> <numeric>
    <optional> <span> <string> <variant> <vector> <fmt/core.h>)

# rotini_layer(FOLDER link-arguments...) builds the folder's sources as rotini_FOLDER.
function(rotini_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(main|allocation|library|plugin/[^/]*)\\.cpp$")
  add_library(rotini_${folder} STATIC ${sources})
  # The layers also go into the shared library, which shows only what its header declares.
  set_target_properties(rotini_${folder} PROPERTIES POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_link_libraries(rotini_${folder} PUBLIC rotini_settings ${ARGN})
  target_precompile_headers(rotini_${folder} PRIVATE ${common_headers})
endfunction()
