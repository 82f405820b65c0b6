find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/library_test\\.cpp$")
add_executable(rotini_tests ${sources})
target_link_libraries(rotini_tests PRIVATE rotini_app GTest::gmock rapidcheck ZLIB::ZLIB)
target_precompile_headers(rotini_tests PRIVATE ${common_headers} <gmock/gmock.h>)
# Test code gains nothing from optimization but a longer build.
target_compile_options(rotini_tests PRIVATE $<IF:$<CONFIG:Sanitize>,-O0,-O1>)
target_compile_definitions(rotini_tests PRIVATE ROTINI_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# This one sees only what a user of the library does.
add_executable(rotini_library_test app/library_test.cpp)
target_link_libraries(rotini_library_test PRIVATE Rotini::rotini GTest::gmock PkgConfig::PETSC)
target_compile_options(rotini_library_test PRIVATE -O1)

set(environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1
  OMPI_MCA_rmaps_base_oversubscribe=1 OPENBLAS_NUM_THREADS=1 RC_PARAMS=seed=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none # tests share the cores
  ROTINI=$<TARGET_FILE:rotini> ROTINI_SHARED=${PROJECT_SOURCE_DIR}/../shared
  PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts:${CMAKE_CURRENT_SOURCE_DIR}/support
  PYTHONDONTWRITEBYTECODE=1)

function(rotini_test name)
  cmake_parse_arguments(test "" "RANKS;LABEL" "COMMAND" ${ARGN})
  add_test(NAME ${name} COMMAND ${test_COMMAND})
  # Open MPI removes its folder as a job ends, which would fail another job that is just starting.
  set(own_folder OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/mpi/${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment};${own_folder}" TIMEOUT 600)
  if(test_RANKS)
    set_tests_properties(${name} PROPERTIES PROCESSORS ${test_RANKS})
  endif()
  if(test_LABEL)
    set_tests_properties(${name} PROPERTIES
      LABELS ${test_LABEL} SKIP_REGULAR_EXPRESSION "\\[  SKIPPED \\]")
  endif()
endfunction()

# One CTest test a suite. Suites named Parallel* also run on 2 and 3 ranks, and those named
# External* read other people's files from ../shared, if it is there.
foreach(source ${sources})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  file(STRINGS ${source} lines REGEX "^(TEST(_F|_P)?|RC_GTEST_PROP)\\(")
  list(TRANSFORM lines REPLACE "^[A-Z_]+\\(([A-Za-z0-9]+),.*" "\\1")
  list(APPEND suites ${lines})
endforeach()
list(REMOVE_DUPLICATES suites)
foreach(suite ${suites})
  set(run $<TARGET_FILE:rotini_tests> --gtest_filter=${suite}.*:*/${suite}.*)
  if(suite MATCHES "^External")
    rotini_test(${suite} LABEL external COMMAND ${run})
  else()
    rotini_test(${suite} COMMAND ${run})
  endif()
  if(suite MATCHES "^Parallel")
    foreach(ranks 2 3)
      rotini_test(${suite}.on_${ranks}_ranks RANKS ${ranks}
                  COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${run})
    endforeach()
  endif()
endforeach()

foreach(suite ParallelGmres ParallelRemesh)
  rotini_test(${suite}.on_4_ranks RANKS 4 COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 4
              $<TARGET_FILE:rotini_tests> --gtest_filter=${suite}.*)
endforeach()
rotini_test(library RANKS 3 COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3
            $<TARGET_FILE:rotini_library_test>)

# These drive the program as a user does. Each mostly keeps one core busy.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  string(REGEX MATCH "external" label ${name})
  rotini_test(${name} LABEL "${label}" COMMAND ${Python3_EXECUTABLE} ${script})
endforeach()

rotini_test(coarse_validation RANKS 2 LABEL validation
            COMMAND ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/validation/validate.py --coarse)
