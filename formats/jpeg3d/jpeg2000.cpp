#include "formats/jpeg3d/jpeg2000.h"

#include <openjpeg.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>

namespace ff3d::jpeg3d {
namespace {

using Codec = std::unique_ptr<opj_codec_t, decltype(&opj_destroy_codec)>;
using Stream = std::unique_ptr<opj_stream_t, decltype(&opj_stream_destroy)>;
using Image = std::unique_ptr<opj_image_t, decltype(&opj_image_destroy)>;

constexpr size_t kStreamBuffer = size_t{1} << 16;
constexpr auto kFailed = static_cast<OPJ_SIZE_T>(-1);
// Little more than the headers.
constexpr size_t kSmallestStream = 150;

// Where OpenJPEG's comment with its version stands in the main header.
ByteSpan find_comment(ByteSpan stream) {
    constexpr int kComment = 0xFF64, kStartOfTile = 0xFF90;
    ByteReader reader(stream.subspan(2), "a JPEG 2000 header");
    while (true) {
        const ByteSpan start = reader.rest();
        const int marker = reader.u16();
        if (marker == kStartOfTile) return start.first(0);
        const size_t length = reader.take(reader.u16() - 2).size();
        if (marker == kComment) return start.first(length + 4);
    }
}

opj_cparameters_t parameters_for(const Layers& layers, const Budget& budget) {
    constexpr int kMostLevels = 5;
    opj_cparameters_t parameters;
    opj_set_default_encoder_parameters(&parameters);
    const auto side = static_cast<unsigned>(std::min(layers.size().width, layers.size().height));
    parameters.numresolution = std::min(kMostLevels + 1, static_cast<int>(std::bit_width(side)));
    parameters.tcp_numlayers = 1;
    parameters.irreversible = budget.bytes || budget.squared_error ? 1 : 0;
    // Three layers are R, G and B.
    parameters.tcp_mct = layers.count() == 3 ? 1 : 0;
    parameters.cp_comment = const_cast<char*>("-");
    if (budget.squared_error) {
        parameters.cp_fixed_quality = 1;
        parameters.tcp_distoratio[0] = static_cast<float>(
            10 * std::log10(std::pow((1 << layers.bits()) - 1, 2) / *budget.squared_error));
    } else {
        const double raw_bytes = static_cast<double>(layers.samples()) * layers.bits() / 8;
        parameters.cp_disto_alloc = 1;
        parameters.tcp_rates[0] =
            budget.bytes ? static_cast<float>(raw_bytes / static_cast<double>(*budget.bytes)) : 0;
    }
    return parameters;
}

Image image_of(const Layers& layers) {
    opj_image_cmptparm_t component{};
    component.dx = component.dy = component.sgnd = 1;
    component.w = layers.size().width;
    component.h = layers.size().height;
    component.prec = layers.bits();
    std::vector components(layers.count(), component);
    Image image(opj_image_create(components.size(), components.data(), OPJ_CLRSPC_UNSPECIFIED),
                opj_image_destroy);
    if (!image) throw std::bad_alloc();
    image->x1 = component.w;
    image->y1 = component.h;
    for (int index = 0; index < layers.count(); ++index)
        std::copy_n(layers.plane(index).data, layers.size().area(), image->comps[index].data);
    return image;
}

// OpenJPEG allocates by what the header claims, so that is compared first. One tile covers the picture.
void check_header(ByteSpan stream, const Layers& layers) {
    ByteWriter expected;
    expected.u32(0xFF4FFF51);
    expected.u16(38 + 3 * layers.count());
    expected.u16(0);
    for (int twice = 0; twice < 2; ++twice) {
        for (const int value : {layers.size().width, layers.size().height, 0, 0}) expected.u32(value);
    }
    expected.u16(layers.count());
    for (int index = 0; index < layers.count(); ++index) {
        expected.u8(0x80 | (layers.bits() - 1));
        expected.u16(0x0101);
    }
    require_intact(text_of(stream).starts_with(text_of(expected.finish())),
                   "a JPEG 2000 stream does not have the size that the file describes");
}

// OpenJPEG wants this after the codec's setup. A build without threads simply stays on one.
bool use_threads(opj_codec_t* codec, int threads) {
    return threads <= 1 || opj_has_thread_support() == 0 || opj_codec_set_threads(codec, threads) != 0;
}

}  // namespace

double Layers::mean_square() const {
    int64_t sum = 0;
    for (const int64_t sample : std::span(samples_.data(), samples())) sum += sample * sample;
    return static_cast<double>(sum) / static_cast<double>(samples());
}

Bytes compress(const Layers& layers, const Budget& budget, int threads) {
    if (layers.mean_square() <= budget.squared_error.value_or(0) ||
        budget.bytes.value_or(kSmallestStream) < kSmallestStream)
        return {};
    opj_cparameters_t parameters = parameters_for(layers, budget);
    const Image image = image_of(layers);
    const Codec codec(opj_create_compress(OPJ_CODEC_J2K), opj_destroy_codec);
    const Stream stream(opj_stream_create(kStreamBuffer, OPJ_FALSE), opj_stream_destroy);
    if (!codec || !stream) throw std::bad_alloc();
    Bytes result;
    opj_stream_set_user_data(stream.get(), &result, nullptr);
    opj_stream_set_write_function(stream.get(), [](void* data, OPJ_SIZE_T size, void* user) {
        try {
            Bytes& bytes = *static_cast<Bytes*>(user);
            bytes.insert(bytes.end(), static_cast<uint8_t*>(data), static_cast<uint8_t*>(data) + size);
            return size;
        } catch (const std::bad_alloc&) {
            return kFailed;
        }
    });
    if (!opj_setup_encoder(codec.get(), &parameters, image.get()) || !use_threads(codec.get(), threads) ||
        !opj_start_compress(codec.get(), image.get(), stream.get()) ||
        !opj_encode(codec.get(), stream.get()) || !opj_end_compress(codec.get(), stream.get()))
        fail(Fault::kUnsupported, "OpenJPEG could not code a plane of ", layers.size());
    const ByteSpan comment = find_comment(result);
    const auto begin = result.begin() + (comment.data() - result.data());
    result.erase(begin, begin + std::ssize(comment));
    return result;
}

void decompress(ByteSpan bytes, const Layers& layers, int threads) {
    if (bytes.empty()) {
        std::fill_n(layers.plane(0).data, layers.samples(), 0);
        return;
    }
    check_header(bytes, layers);
    const Codec codec(opj_create_decompress(OPJ_CODEC_J2K), opj_destroy_codec);
    const Stream stream(opj_stream_create(kStreamBuffer, OPJ_TRUE), opj_stream_destroy);
    if (!codec || !stream) throw std::bad_alloc();
    ByteSpan rest = bytes;
    opj_stream_set_user_data(stream.get(), &rest, nullptr);
    opj_stream_set_user_data_length(stream.get(), bytes.size());
    opj_stream_set_read_function(stream.get(), [](void* data, OPJ_SIZE_T size, void* user) {
        ByteSpan& left = *static_cast<ByteSpan*>(user);
        if (left.empty()) return kFailed;
        size = std::min(size, left.size());
        std::memcpy(data, left.data(), size);
        left = left.subspan(size);
        return size;
    });
    opj_dparameters_t parameters;
    opj_set_default_decoder_parameters(&parameters);
    opj_image_t* read = nullptr;
    const bool opened = opj_setup_decoder(codec.get(), &parameters) && use_threads(codec.get(), threads) &&
                        opj_read_header(stream.get(), codec.get(), &read);
    const Image image(read, opj_image_destroy);
    require_intact(opened && opj_decode(codec.get(), stream.get(), image.get()) &&
                       opj_end_decompress(codec.get(), stream.get()) &&
                       static_cast<int>(image->numcomps) == layers.count(),
                   "a JPEG 2000 stream does not decode");
    for (int index = 0; index < layers.count(); ++index) {
        const opj_image_comp_t& component = image->comps[index];
        require_intact(
            component.data != nullptr && int64_t{component.w} * component.h == layers.size().area(),
            "a JPEG 2000 stream lacks a plane");
        std::copy_n(component.data, layers.size().area(), layers.plane(index).data);
    }
}

}  // namespace ff3d::jpeg3d
