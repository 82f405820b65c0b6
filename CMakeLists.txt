cmake_minimum_required(VERSION 3.22)
project(Rotini VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Stabilized finite elements for incompressible flow")

option(ROTINI_NATIVE "Tune for the processor that builds it" ON)
set(ROTINI_LEVELS "" CACHE STRING "Levels of x86-64, such as x86-64-v3, to build the library for as well")
option(ROTINI_WERROR "Treat warnings as errors" OFF)
option(ROTINI_UNITY "Compile the files of a layer in batches" ON)
option(ROTINI_TESTS "Build the tests and the benchmarks" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
option(CMAKE_INSTALL_RPATH_USE_LINK_PATH "Installed files remember where their libraries are" ON)

include(cmake/dependencies.cmake)
include(cmake/layers.cmake)

rotini_layer(phasta_core
  PUBLIC MPI::MPI_C fmt::fmt
  PRIVATE PkgConfig::PETSC METIS::METIS PkgConfig::LAPACKE BLAS::BLAS PkgConfig::MUPARSER)
rotini_layer(element_kernels PUBLIC rotini_phasta_core
  PRIVATE PkgConfig::LAPACKE BLAS::BLAS PkgConfig::FFTW)
rotini_layer(bc PUBLIC rotini_phasta_core)
rotini_layer(time_integration PUBLIC rotini_phasta_core)
rotini_layer(solvers PUBLIC rotini_element_kernels rotini_bc rotini_time_integration
  PRIVATE MUMPS::complex METIS::METIS)
rotini_layer(io
  PUBLIC rotini_solvers
  PRIVATE tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json ZLIB::ZLIB HDF5::HDF5
          PkgConfig::DEFLATE pugixml::pugixml ${CMAKE_DL_LIBS})
rotini_layer(app PUBLIC rotini_io PRIVATE CLI11::CLI11)
target_compile_definitions(rotini_app PRIVATE ROTINI_VERSION="${PROJECT_VERSION}")
# Optimizing what does no numerical work only lengthens the build.
target_compile_options(rotini_bc PRIVATE $<$<CONFIG:Release,>:-O2>)
target_compile_options(rotini_io PRIVATE $<IF:$<CONFIG:Sanitize,Debug>,-O0,-O1>)
target_compile_options(rotini_app PRIVATE $<IF:$<CONFIG:Sanitize,Debug>,-O0,-O1>)
# The element loops are large, and a batch of them would change what the compiler inlines.
file(GLOB_RECURSE element_loops element_kernels/*.cpp)
set_source_files_properties(${element_loops} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(ROTINI_LEVELS "")
elseif(ROTINI_LEVELS AND ROTINI_NATIVE)
  message(FATAL_ERROR "ROTINI_LEVELS is for a build that runs anywhere. Add -DROTINI_NATIVE=OFF.")
endif()
add_executable(rotini app/main.cpp app/allocation.cpp)
if(ROTINI_LEVELS)
  target_link_libraries(rotini PRIVATE rotini_settings rotini_library)
else()
  target_sources(rotini PRIVATE app/program.cpp)
  target_link_libraries(rotini PRIVATE rotini_app)
endif()

add_library(rotini_library SHARED app/library.cpp app/program.cpp)
add_library(Rotini::rotini ALIAS rotini_library)
set_target_properties(rotini_library PROPERTIES OUTPUT_NAME rotini EXPORT_NAME rotini
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_compile_options(rotini_library PRIVATE -O1)
target_compile_features(rotini_library PUBLIC cxx_std_17)
target_include_directories(rotini_library
  INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/app/include>)
target_link_libraries(rotini_library PUBLIC MPI::MPI_CXX PRIVATE rotini_app)

include(cmake/catalyst.cmake)
include(cmake/install.cmake)
if(ROTINI_LEVELS)
  include(cmake/processors.cmake)
endif()

if(ROTINI_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
