# What find_package(Rotini) reads. It gives the target Rotini::rotini.
include(CMakeFindDependencyMacro)
find_dependency(MPI COMPONENTS CXX)
include(${CMAKE_CURRENT_LIST_DIR}/RotiniTargets.cmake)
