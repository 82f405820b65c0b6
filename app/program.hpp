#pragma once

/// The whole of the program `rotini`, which returns its exit status. The library exports it, so
/// that a package needs the solver only once for each kind of processor.
extern "C" [[gnu::visibility("default")]] int rotini_program(int argc, char** argv);
