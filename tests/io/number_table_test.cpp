#include "io/tables/number_table.hpp"

#include "io/case/case_file.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// A case whose inlet has this table, with more keys beside `file`.
Case case_with(const std::string& bytes, const std::string& keys = "") {
  return parse_case(
      "mesh.file = 'unused'\nfluid.viscosity = 1\ntime.scheme = 'steady'\n"
      "boundary.in = { type = 'flow-rate', flow_rate = { file = 'q.csv'" +
          keys + " } }",
      "case.toml", {}, [&](const InputFile& file) { return decode_text(bytes, file.origin); });
}

Waveform flow_of(const std::string& bytes, const std::string& keys = "") {
  return case_with(bytes, keys).problem.boundaries.named.at(0).as<FlowRate>()->flow_rate;
}

TEST(FlowTables, ReadTheSameHoweverTheyWereSaved) {
  const std::vector<Waveform::Sample> expected{{0, 1.5}, {0.25, -20}, {1, 1.5}};
  for (const char* text :
       {"0,1.5\n0.25,-20\n1,1.5", "t,Q\r\n0, 1.5\r\n0.25, -20\r\n1, 1.5\r\n",
        "\uFEFF0;1,5\r\n0,25;-20\r\n1;1,5\r\n;\r\n",
        "sep=;\nPatient 12, 3 cycles\n\nZeit (s);Fluss (ml/s)\n0;1,5;\n0,25;-2E+1;\n1;1,5;\n",
        "time s\tflow 1\n0\t1,5\n0,25\t-20\n1\t1,5\n",
        "\"t\",\"Q\"\n\"0\",\"1,5\"\n\"0,25\",\"-20\"\n1,\"1,5\"\n",
        "#  Time (sec)   Flow (cc/sec)\n  0.0   1.5D0\n  0.25  -20. # peak\n  1.0   +1.5\n",
        "3 16\n0 1.5\n0.25 -20\n1 1.5\n", "Q,Time (s)\n1.5,0\n-20,0.25\n1.5,1\n",
        ",t,Q\n0,0,1.5\n1,0.25,-20\n2,1,1.5\n",
        "Heart rate,60\nt,Q,note\n0,1.5,end of diastole\n0.25,-20,\n1,1.5,\n",
        "0\t\t1.5 #start\n0.25\t-20\n1\t\t1.5\n", "3\n0 1,5\n0,25 \u221220\n1 1,5\n",
        "3, 16\n0.0, 1.5\n0.25, -20\n1.0, 1.5\n"}) {
    EXPECT_EQ(flow_of(text).samples, expected) << text;
  }
  EXPECT_EQ(flow_of("t,p,Q\n0,9,-3\n0.25,9,40\n1,9,-3", ", column = 'Q', scale = -0.5").samples,
            expected);
  EXPECT_EQ(flow_of("0,9,1.5\n0.25,9,-20", ", column = 3, period = 1").samples, expected);
  EXPECT_EQ(flow_of("0\t\t1.5\t7\n0.25\t\t-20\t7\n1\t\t1.5\t7", ", column = 3").samples, expected);
  EXPECT_EQ(flow_of("# t Q p\ns mL/s Pa\n0 1.5 7\n0.25 -20 7\n1 1.5 7", ", column = 'Q'").samples,
            expected);
}

TEST(FlowTables, RepeatAlongStraightLines) {
  const Waveform flow = flow_of("1 0\n2 4\n4 0");
  for (const auto& [time, value] : {std::pair(1.5, 2), {3, 2}, {4, 0}, {11, 4}, {0, 2}, {-1, 4}})
    EXPECT_NEAR(flow(time), value, 1e-12) << time;
}

TEST(FlowTables, AreRefusedWhereTheyCouldBeMisread) {
  for (const auto& [text, place, cause] :
       {std::tuple("0,0,1,5\n0,5,2,5\n1,0,1,5", "q.csv", "decimal marks"),
        {"0,1\n0,5,2\n1,1", "q.csv:2", "ambiguous"},
        {"0;1\n0.5;1,234\n1;1", "q.csv:2", "both points and commas"},
        {"0\t1,234.5\n1\t2", "q.csv:1", "thousands"},
        {"0,1\n0.5,#N/A\n1,1", "q.csv:2", "not a number"},
        {"0,1.o\n0.5,2\n1,1", "q.csv:1", "not a number"},
        {"0,1\n0.5,\n1,1", "q.csv:2", "is empty"},
        {"t,Q\n0,NaN\n0.5,2\n1,1", "q.csv:2", "not a number"},
        {"t;Q\n0;\n0.5;2\n1;1", "q.csv:2", "is empty"},
        {"t,Q\nn/a,1\n0.5,2\n1,1", "q.csv:2", "not a number"},
        {"0\t900\n1\t1,200\n2\t900", "q.csv:2", "thousands"},
        {"0,1\n0.5,2\n0.5,1", "q.csv:3", "rise"},
        {"t,Q\n", "q.csv", "no row"},
        {"0,1", "q.csv", "only one row"}}) {
    EXPECT_THAT(message_of([bytes = text] { case_with(bytes); }),
                AllOf(HasSubstr(place), HasSubstr(cause)));
  }
}

TEST(FlowTables, GetANoticeForAnOutflowOrAJump) {
  EXPECT_THAT(case_with("0 -1\n1 -2\n2 -1").notices, testing::ElementsAre(HasSubstr("scale = -1")));
  EXPECT_THAT(case_with("0 1\n1 2").notices, testing::ElementsAre(HasSubstr("jumps from 2 to 1")));
  EXPECT_THAT(case_with("0 -1\n1 -2\n2 -1", ", scale = -1").notices, testing::IsEmpty());
}

}  // namespace
}  // namespace rotini::test
