#include "filters/render/layout/composer.h"
#include "filters/render/layout/display.h"
#include "filters/render/layout/framing.h"
#include "filters/render/layout/region.h"
#include "tests/unit/support.h"

namespace ff3d::test {
namespace {

void fill_flat(const Picture& picture, int value) {
    for (int plane = 0; plane < 3; ++plane)
        fill_plane(picture.plane(plane).as<uint8_t>(), static_cast<uint8_t>(value));
}

TEST(Layout, QuiltsStartAtTheBottomLeft) {
    EXPECT_EQ(tile_in({4096, 4096}, {5, 9}, 0, true), (Rect{0, 4096 - 455, 819, 455}));
    EXPECT_EQ(tile_in({4096, 4096}, {5, 9}, 44, true), (Rect{4 * 819, 1, 819, 455}));
    EXPECT_EQ(quilt_name_tag({8, 6}, 0.75), "_qs8x6a0.75");
}

TEST(Layout, OddTilesAreReadWithoutTheirNeighboursColour) {
    const Layout layout = plan_layout({.kind = LayoutKind::kQuilt, .grid = {3, 3}}, {9, 7});
    const PictureBuffer quilt(kYuv420, layout.canvas), tile(kYuv420, layout.view);
    const auto flat = [](int index, const Picture& space) {
        return fill_flat(space, 20 + 25 * index), space;
    };
    Composer(layout, {}).compose(kYuv420, flat, quilt.picture(), serial());
    for (int index = 0; index < 9; ++index) {
        copy_region(quilt.picture(), layout.tile(index), tile.picture(), 0, 0, serial());
        EXPECT_EQ(values(tile.picture()), std::vector(size_t{9 * 7 + 2 * 5 * 4}, 20 + 25 * index));
    }
}

TEST(Framing, PicturesKeepTheirShapeOnEveryDisplay) {
    for (const Display& display : kDisplays) {
        for (const Fit fit : {Fit::kCrop, Fit::kPad}) {
            const Framing framing = plan_framing(
                {.layout = {LayoutKind::kQuilt}, .display = display.name, .fit = fit}, {1440, 1080}, 4.0 / 3);
            EXPECT_EQ(framing.layout.canvas, display.quilt);
            EXPECT_NEAR(framing.view_aspect(), display.aspect, 1e-9);
            EXPECT_NEAR(framing.pixel_aspect * framing.scaled.width / framing.scaled.height, 16.0 / 9, 0.01);
            EXPECT_EQ(framing.window.size(), fit == Fit::kCrop ? framing.layout.view : framing.scaled);
        }
    }
}

TEST(Anaglyph, GivesEachEyeItsChannels) {
    const PictureBuffer left(kRgb, {5, 3}), right(kRgb, {5, 3}), mixed(kRgb, {5, 3});
    Random random;
    random.fill(left.picture());
    random.fill(right.picture());
    mix_anaglyph(left.picture(), right.picture(), AnaglyphKind::kColour, mixed.picture(), serial());
    for (int plane = 0; plane < 3; ++plane)
        EXPECT_EQ(values(mixed.picture().plane(plane)),
                  values((plane == 2 ? left : right).picture().plane(plane)));
}

}  // namespace
}  // namespace ff3d::test
