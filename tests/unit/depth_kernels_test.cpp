#include "filters/depth/fuse/fuse_kernels.h"
#include "filters/depth/guided/steady_kernels.h"
#include "filters/depth/guided/vote.h"
#include "filters/depth/stereo/align_kernels.h"
#include "filters/depth/stereo/sgm_kernels.h"
#include "filters/depth/stereo/specks.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

// Hands out random rows with margins, and keeps them alive.
class RandomRows {
public:
    const uint16_t* depth(int width) { return depths_.emplace_back(random_.depth_row(width)).data(); }
    const uint8_t* bytes(int width, int max = 255) {
        uint8_t* row = bytes_.emplace_back(width).data();
        std::generate_n(row - kMargin, width + 2 * kMargin, [&] { return random_.between(0, max); });
        return row;
    }
    std::array<const uint8_t*, 3> three(int width, int max) {
        return {bytes(width, max), bytes(width, max), bytes(width, max)};
    }

private:
    Random random_;
    std::vector<Row<uint16_t>> depths_;
    std::vector<Row<uint8_t>> bytes_;
};

// Gives both the same output row.
template <class Fast, class Plain>
void expect_same_codes(int width, const Fast& fast, const Plain& plain) {
    const Row<uint16_t> fast_row(width), plain_row(width);
    fast(fast_row.data());
    plain(plain_row.data());
    EXPECT_EQ(values(fast_row, width), values(plain_row, width));
}

TEST(GuidedKernels, VoteMatchesItsReference) {
    RandomRows rows;
    for_each_target_and_width([&](int width) {
        const Row<int16_t> slopes(width);
        std::fill_n(slopes.data(), width, -700);
        std::vector<MedianSample> voters(1 + width % kMaxVoters);
        for (MedianSample& voter : voters)
            voter = {rows.depth(width),
                     rows.bytes(width, 30),
                     rows.three(width, 40),
                     3,
                     width % 2 == 0 ? slopes.data() : nullptr,
                     0.4F};
        for (const int mode : {0, 1, 2}) {
            const MedianWindow window{voters,
                                      rows.three(width, 40),
                                      16,
                                      900,
                                      mode > 0 ? voters[0].codes : nullptr,
                                      rows.bytes(width, 1),
                                      mode == 2,
                                      0.4F};
            expect_same_codes(
                width, [&](uint16_t* to) { vote_row(window, width, to); },
                [&](uint16_t* to) { reference::vote_row(window, width, to); });
        }
    });
}

TEST(GuidedKernels, SteadyingMatchesItsReference) {
    RandomRows rows;
    for_each_target_and_width([&](int width) {
        const uint16_t* row = rows.depth(width);
        const std::array<OppositeRows, 2> pairs{{{row - 1, row + 1}, {rows.depth(width), rows.depth(width)}}};
        expect_same_codes(
            width, [&](uint16_t* to) { smooth_surface_row(row, pairs, 9000, width, to); },
            [&](uint16_t* to) { reference::smooth_surface_row(row, pairs, 9000, width, to); });

        std::vector<TimedRow> frames(1 + width % (kMaxPastFrames + 1));
        for (TimedRow& frame : frames) frame = {rows.depth(width), 1.1F, -300};
        const uint8_t* ages = rows.bytes(width, kMaxPastFrames);
        expect_same_codes(
            width, [&](uint16_t* to) { steady_row(frames, ages, 9000, width, to); },
            [&](uint16_t* to) { reference::steady_row(frames, ages, 9000, width, to); });

        const Row<uint8_t> fast(width), plain(width);
        std::copy_n(ages, width, fast.data());
        std::copy_n(ages, width, plain.data());
        const auto now = rows.three(width, 20), before = rows.three(width, 20);
        update_ages(now, before, 35, width, fast.data());
        reference::update_ages(now, before, 35, width, plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));
    });
}

TEST(FuseKernel, MatchesItsReference) {
    RandomRows rows;
    for_each_target_and_width([&](int width) {
        const Row<uint16_t> holes(width);
        std::fill_n(holes.data(), width / 2, 1);
        const std::array<FusionInput, 3> maps{{{holes.data(), rows.depth(width), 16, 2},
                                               {rows.depth(width), rows.depth(width), 17, 2},
                                               {holes.data(), rows.depth(width), 16, 2}}};
        for (const int tolerance : {12000, kMaxCode}) {
            expect_same_codes(
                width, [&](uint16_t* to) { fuse_row(maps, tolerance, width, to); },
                [&](uint16_t* to) { reference::fuse_row(maps, tolerance, width, to); });
        }
    });
}

TEST(SgmKernels, CensusMatchesItsReference) {
    RandomRows rows;
    for_each_target_and_width([&](int width) {
        std::array<const uint16_t*, 2 * kCensusReach + 1> around{};
        std::generate(around.begin(), around.end(), [&] { return rows.depth(width); });
        const PlaneBuffer<uint8_t> buffer({width, 2 * kCensusBytes});
        const Plane<uint8_t>& bytes = buffer.plane();
        census_row(&around[kCensusReach], width, {bytes.row(0), bytes.row(1), bytes.row(2), bytes.row(3)});
        reference::census_row(&around[kCensusReach], width,
                              {bytes.row(4), bytes.row(5), bytes.row(6), bytes.row(7)});
        for (int byte = 0; byte < kCensusBytes; ++byte)
            EXPECT_EQ(values(bytes.row(byte), width), values(bytes.row(kCensusBytes + byte), width));
    });
}

// Takes a row through the costs, both passes and the pick; returns the sums that are searched, then the
// picks.
std::vector<uint16_t> match_row(const CostRow& row, const uint8_t* penalties, bool fast) {
    const int cells = row.width * row.disparities;
    const Row<uint8_t> costs(cells), means(cells);
    const Row<uint16_t> sums(cells), picks(row.width);
    (fast ? cost_row : reference::cost_row)(row, {24, 12, 40}, costs.data());
    std::vector<PathRow> paths;
    paths.reserve(7);
    for (int index = 0; index < 7; ++index) paths.emplace_back(row.width, row.disparities);
    for (const int direction : {1, -1}) {
        const PathRow* before = &paths[direction > 0 ? 1 : 4];
        const PathRow* after = &paths[direction > 0 ? 4 : 1];
        (fast ? follow_paths : reference::follow_paths)(
            {costs.data(),
             row.width,
             row.disparities,
             row.used,
             direction,
             14,
             {penalties, penalties + 1, penalties + 2, penalties + 3},
             {before, before + 1, before + 2},
             {paths.data(), after, after + 1, after + 2},
             means.data(),
             row.hints},
            direction > 0 ? nullptr : sums.data());
    }
    (fast ? pick_row : reference::pick_row)(sums.data(), row.hints, row.width, row.disparities, row.used, 12,
                                            picks.data());
    std::vector<uint16_t> result = values(picks, row.width);
    for (int x = 0; x < row.width; ++x)
        result.insert(result.end(), &sums[x * row.disparities + row.hints[x].begin()],
                      &sums[x * row.disparities + row.hints[x].end(row.used)]);
    return result;
}

TEST(SgmKernels, MatchingMatchesItsReference) {
    Random random;
    RandomRows rows;
    for_each_target_and_width([&](int width) {
        for (const int used : {1, 19, 64, 101}) {
            CostRow row{{}, {}, width - 1 - used / 3, width, round_up(used, kDisparityBlock), used};
            for (int feature = 0; feature < kFeatures; ++feature) {
                row.own[feature] = rows.bytes(width, feature < kCensusBytes ? 255 : 14);
                row.mirrored[feature] = rows.bytes(width, feature < kCensusBytes ? 255 : 14);
            }
            std::vector<Hint> hints(width);
            for (Hint& hint : hints) {
                hint.first_block = random.between(0, row.disparities / kDisparityBlock - 1);
                hint.end_block = random.between(hint.first_block + 1, row.disparities / kDisparityBlock);
                hint.strength = random.between(0, 8);
                hint.index = static_cast<int16_t>(random.between(-100, 200));
            }
            row.hints = hints.data();
            const uint8_t* penalties = rows.bytes(width, 120);
            EXPECT_EQ(match_row(row, penalties, true), match_row(row, penalties, false)) << used;
        }
    });
}

TEST(AlignKernels, MatchTheirReferences) {
    Random random;
    for_each_target_and_width([&](int width) {
        const PlaneBuffer<float> buffer({width, 4});
        const Plane<float>& area = buffer.plane();
        for (int y = 0; y < 4; ++y)
            std::generate_n(area.row(y), width + 4, [&] { return random.real(0, 255); });
        const Row<float> fast(width), plain(width);
        // The sums run in another order.
        const auto expect_close = [&] {
            for (int x = 0; x < width; ++x) EXPECT_NEAR(fast[x], plain[x], 2e-3);
        };
        std::array<float, 16> patch{};
        std::generate(patch.begin(), patch.end(), [&] { return random.real(-1, 1); });
        correlate_patch(area, patch, fast.data());
        reference::correlate_patch(area, patch, plain.data());
        expect_close();
        interpolate_slanted({area.row(0), area.row(1), area.row(2), area.row(3)}, 0.9F, -0.002F, width,
                            fast.data());
        reference::interpolate_slanted({area.row(0), area.row(1), area.row(2), area.row(3)}, 0.9F, -0.002F,
                                       width, plain.data());
        expect_close();
    });
}

TEST(Specks, OnlySmallIslandsGo) {
    std::array<uint16_t, 15> map{5, 9, 5, 0, 7, 5, 9, 6, 0, 7, 5, 5, 5, 0, 0};
    remove_specks({map.data(), 5, 5, 3}, 0, 1, 3);
    EXPECT_EQ(map, (std::array<uint16_t, 15>{5, 0, 5, 0, 0, 5, 0, 6, 0, 0, 5, 5, 5, 0, 0}));
}

}  // namespace
}  // namespace ff3d::test
