#include "formats/spatial/video_boxes.h"

#include "formats/spatial/boxes.h"

namespace ff3d::spatial {
namespace {

using iso::box;
using iso::full_box;
using iso::numbers;

Bytes only_if(bool wanted, const Bytes& bytes) { return wanted ? bytes : Bytes(); }

// Google's have no way to say that the right eye is first.
Bytes google_boxes(const TrackTags& tags) {
    if (tags.packing == Packing::kLayers || !tags.sphere) return {};
    constexpr int kTopBottom = 1, kLeftRight = 2;
    const SphereCrop& crop = *tags.sphere;
    ByteWriter out;
    out.append(only_if(
        !tags.right_first,
        full_box("st3d", {numbers(1, {tags.packing == Packing::kTopBottom ? kTopBottom : kLeftRight})})));
    out.append(
        box("sv3d", {full_box("svhd", {bytes_of({"ff3d\0", 5})}),
                     box("proj", {full_box("prhd", {numbers(4, {tags.pose[0], tags.pose[1], tags.pose[2]})}),
                                  full_box("equi", {numbers(4, {crop[0], crop[1], crop[2], crop[3]})})})}));
    return out.finish();
}

// Empty where Apple has no name for it, or nothing is known.
std::string_view apple_projection(const TrackTags& tags) {
    if (tags.is_fisheye) return "fish";
    if (!tags.sphere) return tags.baseline_micrometres > 0 ? "rect" : "";
    return tags.sphere == kHalfSphere ? "hequ" : tags.sphere == SphereCrop{} ? "equi" : "";
}

}  // namespace

Bytes write_track_boxes(const TrackTags& tags) {
    constexpr int kBothEyes = 3, kReversed = 8;
    const bool has_baseline = tags.baseline_micrometres > 0;
    const Bytes eyes = box(
        "eyes",
        {full_box("stri", {numbers(1, {kBothEyes | (tags.right_first ? kReversed : 0)})}),
         only_if(tags.hero_eye != 0, full_box("hero", {numbers(1, {tags.hero_eye})})),
         only_if(has_baseline, box("cams", {full_box("blin", {numbers(4, {tags.baseline_micrometres})})})),
         only_if(has_baseline || tags.adjustment != 0,
                 box("cmfy", {full_box("dadj", {numbers(4, {tags.adjustment})})}))});
    const std::string_view projection = apple_projection(tags);
    ByteWriter out;
    out.append(google_boxes(tags));
    out.append(box(
        "vexu",
        {eyes, only_if(!projection.empty(), box("proj", {full_box("prji", {bytes_of(projection)})})),
         only_if(
             tags.packing != Packing::kLayers,
             box("pack",
                 {full_box("pkin", {bytes_of(tags.packing == Packing::kTopBottom ? "over" : "side")})}))}));
    out.append(only_if(tags.field_millidegrees > 0, box("hfov", {numbers(4, {tags.field_millidegrees})})));
    return out.finish();
}

}  // namespace ff3d::spatial
