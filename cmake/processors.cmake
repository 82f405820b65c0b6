# For a package: the library again for each newer level of x86-64. The program is then only a call
# into the library, and the system's loader picks the best copy that the processor can run from the
# folders glibc-hwcaps/LEVEL.

include(ExternalProject)

file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(rotini PROPERTIES INSTALL_RPATH $ORIGIN/${to_libraries})

string(REPLACE ";" "|" prefixes "${CMAKE_PREFIX_PATH}")
set(library librotini.so.${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
set(earlier rotini_library) # one build at a time, as each takes all the cores
foreach(level ${ROTINI_LEVELS})
  set(folder ${PROJECT_BINARY_DIR}/${level})
  ExternalProject_Add(${level} DEPENDS ${earlier} SOURCE_DIR ${PROJECT_SOURCE_DIR} BINARY_DIR ${folder}
    LIST_SEPARATOR |
    CMAKE_ARGS --log-level=WARNING -DROTINI_NATIVE=OFF
      "-DCMAKE_CXX_FLAGS=${CMAKE_CXX_FLAGS} -march=${level} -mprefer-vector-width=512"
      "-DCMAKE_SHARED_LINKER_FLAGS=${CMAKE_SHARED_LINKER_FLAGS} -s"
      -DCMAKE_BUILD_TYPE=${CMAKE_BUILD_TYPE} -DCMAKE_BUILD_WITH_INSTALL_RPATH=ON
      -DCMAKE_C_COMPILER=${CMAKE_C_COMPILER} -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}
      -DCMAKE_CXX_COMPILER_LAUNCHER=${CMAKE_CXX_COMPILER_LAUNCHER}
      -DCMAKE_INSTALL_RPATH_USE_LINK_PATH=${CMAKE_INSTALL_RPATH_USE_LINK_PATH}
      -DCMAKE_PREFIX_PATH=${prefixes} -DMPI_CXX_COMPILER=${MPI_CXX_COMPILER}
      -DMPI_C_COMPILER=${MPI_C_COMPILER}
    BUILD_COMMAND ${CMAKE_COMMAND} --build . --target rotini_library
    BUILD_ALWAYS ON USES_TERMINAL_BUILD ON INSTALL_COMMAND "")
  install(FILES ${folder}/lib/librotini.so.${PROJECT_VERSION} RENAME ${library}
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/glibc-hwcaps/${level})
  set(earlier ${level})
endforeach()
