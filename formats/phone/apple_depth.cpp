#include "formats/jpeg/metadata.h"
#include "formats/phone/contents.h"

namespace ff3d::phone {
namespace {

uint32_t four_letter_code(std::string_view letters) { return ByteReader(bytes_of(letters), letters).u32(); }

}  // namespace

// The portrait matte calls itself depth too, but has a subtype and no range of floats.
std::optional<DepthScale> apple_depth_scale(const Xmp& xmp) {
    constexpr std::string_view kSpace = "http://ns.apple.com/pixeldatainfo/1.0/";
    const std::string_view type = xmp.text(kSpace, "AuxiliaryImageType");
    const std::optional<double> low = xmp.number(kSpace, "FloatMinValue"),
                                high = xmp.number(kSpace, "FloatMaxValue");
    if (!low || !high || !xmp.text(kSpace, "AuxiliaryImageSubType").empty() ||
        !(type.empty() || type == "disparity" || type == "depth"))
        return std::nullopt;
    // The native format is four letters as a number. These two hold distances, as half and as whole floats.
    const double format = xmp.number(kSpace, "NativeFormat").value_or(0);
    return DepthScale{*low, *high, format == four_letter_code("hdep") || format == four_letter_code("fdep")};
}

double apple_field_of_view(const Xmp& xmp, int orientation) {
    constexpr std::string_view kSpace = "http://ns.apple.com/depthData/1.0/";
    const double focal = xmp.number(kSpace, "IntrinsicMatrix").value_or(0);
    const double width = xmp.number(kSpace, jpeg::transposes(orientation) ? "IntrinsicMatrixReferenceHeight"
                                                                          : "IntrinsicMatrixReferenceWidth")
                             .value_or(0);
    return focal > 0 && width > 0 ? field_of_view(focal / width, 1) : 0;
}

}  // namespace ff3d::phone
