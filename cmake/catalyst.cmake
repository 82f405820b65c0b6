# The Catalyst plugin, built if ParaView's headers are there. The solver loads it at run time, and
# links to neither VTK nor Python.
#
# ParaView's own CMake package asks for Qt and a dozen other libraries, so its few that the plugin
# needs are found directly.

file(GLOB paraview_folders /usr/include/paraview-* ${ParaView_ROOT}/include/paraview-*)
find_path(PARAVIEW_INCLUDE_DIR vtkCPProcessor.h HINTS ${paraview_folders})
if(NOT PARAVIEW_INCLUDE_DIR)
  message(STATUS "ParaView's headers were not found, so the Catalyst plugin is not built")
  return()
endif()
string(REGEX MATCH "[0-9]+\\.[0-9]+$" paraview_version ${PARAVIEW_INCLUDE_DIR})

add_library(rotini_catalyst MODULE io/catalyst/plugin/legacy_backend.cpp)
set_target_properties(rotini_catalyst PROPERTIES
  PREFIX "" OUTPUT_NAME catalyst LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/rotini)
target_include_directories(rotini_catalyst SYSTEM PRIVATE ${PARAVIEW_INCLUDE_DIR})
target_link_libraries(rotini_catalyst PRIVATE rotini_settings MPI::MPI_C)
foreach(name vtkPVCatalyst vtkPVPythonCatalyst vtkPythonInterpreter vtkParallelMPI
             vtkCommonDataModel vtkCommonCore vtksys)
  find_library(PARAVIEW_${name} ${name}-pv${paraview_version} HINTS ${ParaView_ROOT}/lib REQUIRED)
  target_link_libraries(rotini_catalyst PRIVATE ${PARAVIEW_${name}})
endforeach()

# ParaView's libraries leave Python's symbols to the program, so the plugin must bring them.
find_library(PARAVIEW_PYTHON_LIBRARY NAMES libpython3.11.so.1.0 libpython3.12.so.1.0
             libpython3.13.so.1.0 REQUIRED DOC "The Python that ParaView was built with")
target_link_libraries(rotini_catalyst PRIVATE
  -Wl,--push-state,--no-as-needed ${PARAVIEW_PYTHON_LIBRARY} -Wl,--pop-state)
add_dependencies(rotini rotini_catalyst)
install(TARGETS rotini_catalyst LIBRARY DESTINATION lib/rotini COMPONENT catalyst)
