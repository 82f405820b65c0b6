# What `cmake --install` copies, and the Debian packages that CPack makes of it. The plugin and the
# examples have fixed places under the prefix, where io/installation.cpp looks for them.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME solver)

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/rotini)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/inputs ${PROJECT_BINARY_DIR}/share/rotini/examples SYMBOLIC)

install(TARGETS rotini)
install(TARGETS rotini_library EXPORT Rotini INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY app/include/ TYPE INCLUDE)
install(DIRECTORY inputs/ DESTINATION share/rotini/examples
        PATTERN results EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN *.msh EXCLUDE)
install(FILES scripts/resubmit.sbatch DESTINATION share/rotini)
install(FILES README.md DESTINATION share/doc/rotini)
install(FILES LICENSE DESTINATION share/doc/rotini RENAME copyright)
install(DIRECTORY docs DESTINATION share/doc/rotini)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Rotini)
install(EXPORT Rotini NAMESPACE Rotini:: FILE RotiniTargets.cmake DESTINATION ${config_folder})
write_basic_package_version_file(RotiniConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/RotiniConfig.cmake ${PROJECT_BINARY_DIR}/RotiniConfigVersion.cmake
        DESTINATION ${config_folder})

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Rotini project")
set(CPACK_PACKAGE_DESCRIPTION "Solves flow and transport in parallel, from a gmsh mesh and a case file.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_ROTINI_NATIVE ${ROTINI_NATIVE})
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/check_package.cmake)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_SOLVER_PACKAGE_NAME rotini)
set(CPACK_DEBIAN_SOLVER_PACKAGE_DEPENDS "openmpi-bin, gmsh")
set(CPACK_DEBIAN_SOLVER_PACKAGE_SUGGESTS "rotini-catalyst, paraview, libopenmpi-dev")
# A package of its own, so that the solver does not need ParaView.
set(CPACK_DEBIAN_CATALYST_PACKAGE_NAME rotini-catalyst)
set(CPACK_DEBIAN_CATALYST_PACKAGE_DEPENDS "rotini (= ${PROJECT_VERSION}), python3-paraview")
set(CPACK_DEBIAN_CATALYST_PACKAGE_RECOMMENDS "xvfb, xauth, libgl1-mesa-dri") # to draw without a display
set(CPACK_DEBIAN_CATALYST_DESCRIPTION "The plugin that shows a run through ParaView Catalyst.")
include(CPack)
