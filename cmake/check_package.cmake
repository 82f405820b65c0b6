# CPack runs this before it makes a package.
if(CPACK_ROTINI_NATIVE)
  message(FATAL_ERROR "This build is tuned for one processor, and its package would fail on others. "
                      "Run scripts/package.sh, or configure with -DROTINI_NATIVE=OFF.")
endif()
