#include "io/tables/permeabilities.hpp"

#include <gmock/gmock.h>

namespace rotini {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Values = std::vector<double>;

constexpr Grid grid{3, {2, 1, 2}};

std::vector<Values> read(std::string_view text) {
  return read_permeabilities(text, "perm.dat", grid).components;
}

TEST(Permeabilities, PlainNumbersHaveOneComponentAfterAnother) {
  const Values expected{1, 2.5, 300, 300};
  for (const char* text : {"1 2.5 300 300", "# k\n1\t2.5\n\n3e2\n+3.0D+02\n", "1,2.5,\n300,300",
                           "Permeability in mD, 2 x 1 x 2\n\"1\";\"2.5\"\n2*300 /\n"})
    EXPECT_THAT(read(text), ElementsAre(expected)) << text;
  EXPECT_THAT(read("1,2,3,4\n5,6,7,8\n4*9"),
              ElementsAre(Values{1, 2, 3, 4}, Values{5, 6, 7, 8}, Values(4, 9)));
}

TEST(Permeabilities, ADeckHasRepeatsCommentsAndOtherKeywords) {
  const Permeabilities found = read_permeabilities(R"(-- PERMZ 1 2
      NOECHO
      SPECGRID
        2 1 2 1 F /
      PORO
        4*0.2 /
      permx -- mD
        1 2*5 -- 6 7
        8/ and words after the slash
      COPY
        'PERMX' 'PERMZ' /
        PORO NTG /
      /
      MULTIPLY
        PERMZ 0.5 /
      /)",
                                                   "perm.dat", grid);
  EXPECT_THAT(found.components,
              ElementsAre(Values{1, 5, 5, 8}, Values{1, 5, 5, 8}, Values{0.5, 2.5, 2.5, 4}));
  EXPECT_THAT(found.notices, ElementsAre(HasSubstr("no PERMY"), HasSubstr("PORO")));
}

TEST(Permeabilities, AFaultIsNamedByItsLine) {
  const std::vector<std::array<const char*, 3>> faults{
      {"1 2\n3\n", "perm.dat:2", "3 values"},
      {"", "perm.dat:1", "0 values"},
      {"1 2\n3 4 1e300*5", "perm.dat:2", "needs 4"},
      {"1 2\n0 4", "perm.dat:2", "cell (1, 1, 2)"},
      {"1 2\n\n3 nan", "perm.dat:3", "'nan'"},
      {"1,2,#N/A,4", "perm.dat:1", "'#N'"},
      {"1 2 3 4x", "perm.dat:1", "'4x'"},
      {"1,5\n2,5\n", "perm.dat:1", "ambiguous"},
      {"PERMX\n4*1 /\nPERMY\n3*1\n/", "perm.dat:3", "PERMY has 3 values"},
      {"PERMX\n2*1 2* /", "perm.dat:2", "'2*'"},
      {"PERMY 4*1 /", "perm.dat", "no PERMX"},
      {"PERMX 4*1 / \n 5", "perm.dat:2", "no keyword"},
      {"DIMENS 1 2 2 /\nPERMX 4*1 /", "perm.dat:1", "2 x 1 x 2"},
      {"PERMX 4*1 /\nEQUALS\nPERMX 5 1 1 1 1 1 1 /\n/", "perm.dat:3", "EQUALS"},
      {"PERMX 4*1 /\nINCLUDE\n'more.inc' /", "perm.dat:2", "INCLUDE"}};
  for (const auto& [text, place, hint] : faults) {
    EXPECT_THAT([faulty = text] { read(faulty); },
                testing::ThrowsMessage<Error>(AllOf(HasSubstr(place), HasSubstr(hint))))
        << text;
  }
}

}  // namespace
}  // namespace rotini
