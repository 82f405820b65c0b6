#include <gtest/gtest.h>

#include "phasta_core/parallel/petsc_session.hpp"
#include "phasta_core/parallel/session.hpp"

int main(int argc, char** argv) {
  const rotini::MpiSession mpi;
  const rotini::PetscSession petsc;
  // The other ranks print only their failures.
  if (!rotini::MpiSession::world().is_root()) GTEST_FLAG_SET(brief, true);
  testing::InitGoogleTest(&argc, argv);
  const int status = RUN_ALL_TESTS();
  return testing::UnitTest::GetInstance()->test_to_run_count() > 0 ? status : 1;
}
