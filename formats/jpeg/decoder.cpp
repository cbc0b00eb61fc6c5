#include "formats/jpeg/decoder.h"

#include <algorithm>

#include "formats/jpeg/dct.h"
#include "formats/jpeg/metadata.h"

namespace ff3d::jpeg {
namespace {

Plane<uint8_t> reconstruct(const Component& component, PlaneBuffer<uint8_t>& buffer, Executor& executor) {
    const Plane<uint8_t> plane =
        buffer.reshape({kBlockSide * component.grid.width, kBlockSide * component.grid.height});
    executor.for_bands(component.grid.height, [&](int begin, int end) {
        for (int index = begin * component.grid.width; index < end * component.grid.width; ++index) {
            Matrix block;
            for (int i = 0; i < kBlockArea; ++i)
                block[i] = std::clamp(component.blocks[index][i] * component.steps[i], -2048, 2047);
            inverse_dct(block);
            std::array<uint8_t, kBlockArea> samples;
            for (int i = 0; i < kBlockArea; ++i) samples[i] = std::clamp(block[i] + 128, 0, 255);
            uint8_t* corner = &plane.at(index % component.grid.width * kBlockSide,
                                        index / component.grid.width * kBlockSide);
            for (int y = 0; y < kBlockSide; ++y)
                std::copy_n(&samples[kBlockSide * y], kBlockSide, corner + y * plane.stride);
        }
    });
    return plane;
}

}  // namespace

Decoded decode(ByteSpan jpeg, Executor& executor) {
    const Header header = read_header(jpeg);
    const Coefficients coefficients = read_coefficients(jpeg);
    require_intact(
        header.size == coefficients.size && header.sampling.size() == coefficients.components.size(),
        "the JPEG's header contradicts itself");
    Decoded result{{header.format(), coefficients.size}, coefficients.damage};
    const PictureFormat& format = result.picture().format;
    Size finest;
    for (const Component& component : coefficients.components) {
        finest = {std::max(finest.width, component.sampling.width),
                  std::max(finest.height, component.sampling.height)};
    }
    PlaneBuffer<uint8_t> buffer;
    for (int index = 0; index < format.planes(); ++index) {
        const Component& component = coefficients.components[index];
        const Plane<uint8_t> from = reconstruct(component, buffer, executor);
        const Plane<uint8_t> to = result.picture().plane(index).as<uint8_t>();
        const Size rate{component.sampling.width << format.shift_x(index),
                        component.sampling.height << format.shift_y(index)};
        for (int y = 0; y < to.height; ++y) {
            const uint8_t* row = from.clamped_row(y * rate.height / finest.height);
            if (rate.width == finest.width) {
                std::copy_n(row, to.width, to.row(y));
            } else {
                for (int x = 0; x < to.width; ++x) to.at(x, y) = row[x * rate.width / finest.width];
            }
        }
    }
    return result;
}

Decoded decode_upright(ByteSpan jpeg, Executor& executor) {
    Decoded stored = decode(jpeg, executor);
    return {turned_upright(std::move(stored.buffer), orientation_of(read_header(jpeg)), executor),
            stored.damage};
}

PictureBuffer turned_upright(PictureBuffer stored, int orientation, Executor& executor) {
    if (orientation == 1) return stored;
    const Picture& picture = stored.picture();
    const Placement whole{{0, 0, picture.size.width, picture.size.height}, 1, orientation};
    PictureBuffer upright(whole.upright_format(picture.format), whole.upright_size());
    extract_view(picture, whole, upright.picture(), executor);
    return upright;
}

Size Placement::upright_size() const {
    return transposes(orientation) ? Size{area.height, area.width} : area.size();
}

PictureFormat Placement::upright_format(const PictureFormat& stored) const {
    const bool turned = orientation != 1;
    const auto on_grid = [&](int start, int length, int shift) {
        return shift == 0 || (start % 2 == 0 && (!turned || length % 2 == 0));
    };
    if (on_grid(area.x, area.width, stored.chroma_shift_x) &&
        on_grid(area.y, area.height, stored.chroma_shift_y) &&
        (row_step == 1 || stored.chroma_shift_y == 0) &&
        (!transposes(orientation) || stored.chroma_shift_x == stored.chroma_shift_y))
        return stored;
    PictureFormat full = stored;
    full.chroma_shift_x = full.chroma_shift_y = 0;
    return full;
}

void extract_view(const Picture& stored, const Placement& placement, const Picture& to, Executor& executor) {
    const Rect area = placement.area;
    const int turn = placement.orientation;
    if (turn == 1 && placement.row_step == 1 && to.format == stored.format)
        return copy_picture(stored.crop(area), to);
    const bool mirror_x = mirrors_columns(turn), mirror_y = mirrors_rows(turn);
    for (int index = 0; index < to.format.planes(); ++index) {
        const int to_x = to.format.shift_x(index), to_y = to.format.shift_y(index),
                  from_x = stored.format.shift_x(index), from_y = stored.format.shift_y(index);
        const auto copy_rows = [=]<class T>(Plane<T> target, int begin, int end) {
            const Plane<T> source = stored.plane(index).as<T>();
            // In strips, because a turned row crosses many rows of the source.
            constexpr int kStrip = 64;
            for (int left = 0; left < target.width; left += kStrip) {
                for (int y = begin; y < end; ++y) {
                    for (int x = left; x < std::min(left + kStrip, target.width); ++x) {
                        int column = x << to_x, row = y << to_y;
                        if (transposes(turn)) std::swap(column, row);
                        column = area.x + (mirror_x ? area.width - 1 - column : column);
                        row = area.y + placement.row_step * (mirror_y ? area.height - 1 - row : row);
                        target.at(x, y) = source.at(column >> from_x, row >> from_y);
                    }
                }
            }
        };
        executor.for_bands(to.plane(index).height, [&](int begin, int end) {
            to.plane(index).visit([&](auto target) { copy_rows(target, begin, end); });
        });
    }
}

}  // namespace ff3d::jpeg
