#include "app/program.hpp"

int main(int argc, char** argv) { return rotini_program(argc, argv); }
