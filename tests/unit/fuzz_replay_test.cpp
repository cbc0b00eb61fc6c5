#include <filesystem>
#include <fstream>
#include <iterator>

#include "tests/fuzz/targets.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

TEST(Fuzzing, SeedsAreReadAndTheirDamageIsOnlyRefused) {
    Random random;
    for (const auto& entry : fuzz::targets()) {
        for (const Bytes& seed : entry.second.seeds()) {
            EXPECT_EQ(error_of([&] { entry.second.parse(seed); }), "") << entry.first;
            for (int turn = 0; turn < 60; ++turn) {
                const int size = static_cast<int>(seed.size());
                Bytes damaged(seed.begin(), seed.begin() + (turn % 4 == 0 ? random.between(1, size) : size));
                damaged[random.between(0, std::min(static_cast<int>(damaged.size()), 900) - 1)] =
                    random.between(0, 255);
                EXPECT_NO_THROW(error_of([&] { entry.second.parse(damaged); })) << entry.first;
            }
        }
    }
}

// A finding's name starts with its target and a dash.
TEST(Fuzzing, FindingsStayMended) {
    if (!std::filesystem::exists(FF3D_FINDINGS)) GTEST_SKIP() << "the fuzzers have found nothing so far";
    for (const auto& file : std::filesystem::directory_iterator(FF3D_FINDINGS)) {
        const std::string name = file.path().filename();
        std::ifstream in(file.path(), std::ios::binary);
        const Bytes input(std::istreambuf_iterator<char>(in), {});
        EXPECT_NO_THROW(error_of([&] { fuzz::targets().at(name.substr(0, name.find('-'))).parse(input); }))
            << name;
    }
}

}  // namespace
}  // namespace ff3d::test
