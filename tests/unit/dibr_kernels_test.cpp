#include "filters/render/holes/row_fill.h"
#include "filters/render/row/colour_kernels.h"
#include "filters/render/row/edge_kernels.h"
#include "filters/render/row/warp.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

FixedProjection random_projection(Random& random) {
    return FixedProjection({random.real(-40, 40) / kMaxCode, random.real(-20, 20)});
}

Row<int16_t> random_levels(Random& random, int width) {
    Row<int16_t> row(width);
    std::generate_n(row.data() - 1, width + 2,
                    [&] { return std::clamp(random.between(-45000, 45000), INT16_MIN, INT16_MAX); });
    return row;
}

Row<uint16_t> with_holes(Random& random, int width) {
    Row<uint16_t> row = random.depth_row(width);
    for (int x = random.between(0, 9); x < width; x += random.between(1, 70))
        std::fill(row.data() + x, row.data() + std::min(width, x + random.between(1, 45)), kHole);
    return row;
}

TEST(FixedProjection, IsWithinAnEighthOfThePixel) {
    Random random;
    for (int trial = 0; trial < 2000; ++trial) {
        const Projection projection{random.real(-500, 500) / kMaxCode, random.real(-3000, 3000)};
        const int code = random.between(0, kMaxCode);
        EXPECT_NEAR(FixedProjection(projection).shift(code),
                    kPhases * (code * projection.per_code + projection.offset), 0.75);
    }
}

TEST(DibrKernels, WarpMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        for (const int target_width : {width, width / 2 + 1}) {
            const Row<uint16_t> source = random.depth_row(width);
            const FixedProjection projection = random_projection(random);
            const Row<uint16_t> fast(width), plain(width), fast_closed(width), plain_closed(width);
            Runs runs(width);
            warp_depth_row(source.data(), width, projection, runs, fast.data(), target_width);
            reference::warp_depth_row(source.data(), width, projection, plain.data(), target_width);
            EXPECT_EQ(values(fast, target_width), values(plain, target_width));
            close_cracks(fast.data(), target_width, fast_closed.data());
            reference::close_cracks(plain.data(), target_width, plain_closed.data());
            EXPECT_EQ(values(fast_closed, target_width), values(plain_closed, target_width));
        }
    });
}

TEST(DibrKernels, BlendingMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        const Row<uint16_t> first = with_holes(random, width), second = with_holes(random, width),
                            fast(width), plain(width);
        const Row<int16_t> fast_shares(width), plain_shares(width);
        const Blending blending{9000, 12000, 30000, 900};
        blend_depth_rows(first.data(), second.data(), blending, width, fast_shares.data(), fast.data());
        reference::blend_depth_rows(first.data(), second.data(), blending, width, plain_shares.data(),
                                    plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));
        EXPECT_EQ(values(fast_shares, width), values(plain_shares, width));

        const Row<int16_t> other = random_levels(random, width), fast_levels = random_levels(random, width),
                           plain_levels(width);
        std::copy_n(fast_levels.data(), width, plain_levels.data());
        mix_levels(other.data(), fast_shares.data(), width, fast_levels.data());
        reference::mix_levels(other.data(), fast_shares.data(), width, plain_levels.data());
        EXPECT_EQ(values(fast_levels, width), values(plain_levels, width));

        soften_outlines(other.data(), first.data(), width, 700, fast_levels.data());
        reference::soften_outlines(other.data(), first.data(), width, 700, plain_levels.data());
        EXPECT_EQ(values(fast_levels, width), values(plain_levels, width));

        halve_row(first.data(), (width + 1) / 2, fast.data());
        reference::halve_row(first.data(), (width + 1) / 2, plain.data());
        EXPECT_EQ(values(fast, (width + 1) / 2), values(plain, (width + 1) / 2));
    });
}

TEST(DibrKernels, ColourMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        for (const int bits : {8, 10, 16}) {
            const PictureBuffer picture({.model = ColourModel::kGray, .bits = bits}, {width, 3});
            const SamplePlane plane = picture.picture().plane(0);
            random.fill(plane);
            SourceRow fast_source(width), plain_source(width);
            load_levels(plane, 0, fast_source);
            reference::load_levels(plane, 0, plain_source);

            const Row<uint16_t> codes = random.depth_row(width);
            const FixedProjection projection({random.real(-9, 9) / kMaxCode, random.real(-3, 3)});
            Runs runs(width);
            find_runs(codes.data(), width, projection, runs);
            const Row<int16_t> fast(width), plain(width);
            fetch_levels(fast_source, 2, runs, fast.data());
            reference::fetch_levels(plain_source, 2, codes.data(), width, projection, plain.data());
            EXPECT_EQ(values(fast, width), values(plain, width));

            store_levels(fast.data(), plane, 1);
            reference::store_levels(plain.data(), plane, 2);
            EXPECT_EQ(values(plane.crop({0, 1, width, 1})), values(plane.crop({0, 2, width, 1})));
        }
    });
}

TEST(DibrKernels, HoleSmoothingMatchesItsReference) {
    Random random;
    for_each_target_and_width([&](int width) {
        std::vector<Row<int16_t>> levels;
        std::vector<Row<uint16_t>> codes;
        SmoothingWindow window{.reach = width % 2 == 0 ? kSmoothingRows : kSmoothingRows / 2};
        for (SmoothingWindow::Line& line : window.rows) {
            line = {levels.emplace_back(random_levels(random, width)).data(),
                    codes.emplace_back(with_holes(random, width)).data()};
        }
        std::vector<Hole> holes;
        close_depth_holes(codes[kSmoothingRows].data(), width, 9000, Row<int32_t>(width).data(), holes);
        const Row<int16_t> fast = random_levels(random, width), plain(width);
        std::copy_n(fast.data(), width + 1, plain.data());
        smooth_holes(holes, window, fast.data());
        reference::smooth_holes(holes, window, plain.data());
        EXPECT_EQ(values(fast, width + 1), values(plain, width + 1));
    });
}

TEST(DibrKernels, EdgesMatchTheirReferences) {
    Random random;
    for_each_target_and_width([&](int width) {
        std::vector<Row<uint16_t>> owners;
        std::array<const uint16_t*, 5> rows{};
        for (const uint16_t*& row : rows) row = owners.emplace_back(random.depth_row(width)).data();
        const Row<uint16_t> fast(width), plain(width);
        const int reach = random.between(1, kMaxEdgeReach);
        EXPECT_EQ(squared_differences(rows[0], width, reach),
                  reference::squared_differences(rows[0], width, reach));
        const SteepeningRows around{rows[0], rows[1], rows[2], rows[3], rows[4]};
        steepen_depth_row(around, width, {reach, 300}, fast.data());
        reference::steepen_depth_row(around, width, {reach, 300}, plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));
        widen_depth_row(&rows[2], width, {reach, 2, 2000}, fast.data());
        reference::widen_depth_row(&rows[2], width, {reach, 2, 2000}, plain.data());
        EXPECT_EQ(values(fast, width), values(plain, width));
    });
}

}  // namespace
}  // namespace ff3d::test
