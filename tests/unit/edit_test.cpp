#include "core/checksum.h"
#include "core/flat_scene.h"
#include "filters/edit/edit_kernels.h"
#include "filters/edit/floating.h"
#include "filters/edit/view_editor.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

TEST(EditKernels, MatchTheirReferences) {
    for_each_target_and_width([](int width) {
        Random random(width);
        const Row<uint16_t> a = random.depth_row(width), b = random.depth_row(width),
                            c = random.depth_row(width);
        a[width / 2] = b[width / 3] = 0;
        std::vector<uint8_t> mask(width);
        for (uint8_t& value : mask) value = random.between(126, 129);
        const auto compare = [&](const auto& fast, const auto& plain, const auto&... arguments) {
            std::vector<uint16_t> first = values(c, width), second = first;
            fast(arguments..., width, first.data());
            plain(arguments..., width, second.data());
            EXPECT_EQ(first, second);
        };
        compare(reverse_row, reference::reverse_row, a.data());
        compare(recode_row, reference::recode_row, a.data(), Recoding{1.3F, -900, a[0], 1});
        compare(mix_rows, reference::mix_rows, a.data(), b.data(), 0.3F, true);
        compare(mix_rows, reference::mix_rows, a.data(), b.data(), 0.7F, false);
        compare(median_of_rows, reference::median_of_rows, a.data(), b.data(), c.data());
        compare(cover_row, reference::cover_row, a.data(), mask.data(), 128);

        std::vector<float> numbers(2 * static_cast<size_t>(width)), sums(width), plain_sums(width);
        for (float& number : numbers) number = random.real(0, 1);
        add_pairs(numbers.data(), width, sums.data());
        reference::add_pairs(numbers.data(), width, plain_sums.data());
        EXPECT_EQ(sums, plain_sums);
        for (const PictureFormat& format : {kGray, kRgbaDeep}) {
            const PictureBuffer fast(format, {width, 1}), plain(format, {width, 1});
            random.fill(fast.picture());
            copy_picture(fast.picture(), plain.picture());
            blend_row(sums.data(), numbers.data(), fast.picture().plane(0), 0);
            reference::blend_row(sums.data(), numbers.data(), plain.picture().plane(0), 0);
            EXPECT_EQ(values(fast.picture()), values(plain.picture()));
        }
    });
}

TEST(Checksum, NoticesAnySampleAndAnyMove) {
    const PictureBuffer buffer(kYuv422Deep, {37, 21});
    const Picture& picture = buffer.picture();
    Random random;
    random.fill(picture);
    const uint64_t original = checksum(picture, serial());
    ThreadExecutor threads(3);
    EXPECT_EQ(checksum(picture, threads), original);
    for (int index = 0; index < 3; ++index) {
        const Plane<uint16_t> plane = picture.plane(index).as<uint16_t>();
        for (int sample = 0; sample < plane.width * plane.height; ++sample) {
            uint16_t& value = plane.at(sample % plane.width, sample / plane.width);
            value ^= 1;
            EXPECT_NE(checksum(picture, serial()), original);
            value ^= 1;
        }
    }
    const Plane<uint16_t> luma = picture.plane(0).as<uint16_t>();
    std::swap_ranges(luma.row(3), luma.row(3) + luma.width, luma.row(4));
    EXPECT_NE(checksum(picture, serial()), original);
}

TEST(Placement, APointStillProjectsToItsPixel) {
    const Size size{200, 100};
    SceneInfo scene = even_row(kGray, size, 1, true);
    const Camera camera{{300, 310, 2, 90, 55}, rotation_about({0.1, -0.2, 0.05}), {1, 2, 3}};
    scene.rig = {{{"only", camera, 0.0}}, true, 300, 0};
    const Vector3 point = camera.point_at(40, 70, 9);
    for (const Placement& placement :
         {Placement::of_window({10, 20, 50, 60}, size), Placement::turn(size, {90, 300}, 2.1),
          Placement::flip(size, true, false), Placement::flip(size, false, true),
          Placement::flip(size, true, true), Placement::transposition()}) {
        const SceneInfo placed = placed_scene(scene, placement, size);
        placed.validate();
        // A mirror image shows the world mirrored, in x or in y.
        Vector3 shown = point;
        if (placement.determinant() < 0) (placement.xx < 0 ? shown.x : shown.y) *= -1;
        const Vector3 seen = placed.rig.cameras[0].camera.project(shown);
        EXPECT_NEAR(seen.z, 9, 1e-9);
        EXPECT_NEAR(seen.x / seen.z, placement.xx * 40 + placement.xy * 70 + placement.dx, 1e-9);
        EXPECT_NEAR(seen.y / seen.z, placement.yx * 40 + placement.yy * 70 + placement.dy, 1e-9);
    }
}

TEST(Placement, AMirrorReversesAnUnevenRow) {
    SceneInfo scene = even_row(kGray, {20, 10}, 3, false);
    scene.views[2] = {4, {5, 5}};
    scene.base = 0;
    const SceneInfo mirrored = placed_scene(scene, Placement::flip(scene.size, true, false), scene.size);
    EXPECT_EQ(mirrored.views, (std::vector<ViewInfo>{{0, {5, 5}}, {3}, {4}}));
    EXPECT_EQ(mirrored.base, 2);
    EXPECT_ERROR(placed_scene(scene, Placement::turn(scene.size, scene.size, 0.02), scene.size),
                 "dibr=views=1");
}

TEST(ViewEditor, ADissolveNeverMixesWithUnknown) {
    const auto origin = std::make_shared<const SceneInfo>(even_row(kGray, {2, 1}, 1, true));
    std::array<uint16_t, 2> first{77, kMaxCode}, second{kMaxCode, 0};
    const EditedView a{{2, 1}, origin, 0, {}, {{first.data(), 2, 2, 1}, {0, 10}, 77}};
    const EditedView b{{2, 1}, origin, 0, {}, {{second.data(), 2, 2, 1}, {-6, 2}}};
    ViewEditor editor;
    const DepthMap early = editor.mixed(a, b, 0.25).depth, late = editor.mixed(a, b, 0.75).depth;
    EXPECT_EQ(early.codes.at(0, 0), early.unknown);
    EXPECT_NEAR(early.range.disparity(early.codes.at(1, 0)), 6, 1e-3);
    EXPECT_NEAR(late.range.disparity(late.codes.at(0, 0)), 2, 1e-3);
}

TEST(SteadyDisparity, IsNeverBehindTheNeedAndMovesSlowly) {
    Random random;
    std::vector<double> needs(300);
    for (double& need : needs) need = random.between(0, 60) == 0 ? random.real(0, 18) : 0;
    SteadyDisparity steady;
    double previous = 0;
    for (size_t frame = 0, added = 0; frame < needs.size(); ++frame) {
        for (; added < std::min(frame + SteadyDisparity::kFramesAhead + 1, needs.size()); ++added)
            steady.add(needs[added], added > 0);
        const double chosen = steady.next();
        EXPECT_GE(chosen, needs[frame] - 1e-9);
        EXPECT_LE(std::abs(chosen - previous), frame > 0 ? 2 : 18);
        previous = chosen;
    }
}

TEST(FlatScene, ItsMarkDescribesItsNeighbours) {
    SceneInfo info = even_row(kYuv420, {40, 20}, 3, false);
    info.views[1].depth_size = {10, 5};
    info.range = {2, 9};
    const std::vector<uint8_t> mark = write_flat_mark(info);
    EXPECT_EQ(ff3d_mvd_header(mark.data(), mark.size()), nullptr);
    EXPECT_EQ(read_scene_info(mark), info);
    const PictureBuffer title(kRgb, {80, 40});
    PlaneBuffer<uint16_t> depth;
    const Scene flat = flat_scene(info, title.picture(), depth);
    EXPECT_EQ(flat.info.range.disparity(flat.depths[1].at(9, 4)), 0);
    EXPECT_EQ(flat.textures[2].data, title.picture().data);
}

}  // namespace
}  // namespace ff3d::test
