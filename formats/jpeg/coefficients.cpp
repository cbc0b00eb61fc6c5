#include "formats/jpeg/coefficients.h"

#include <csetjmp>
#include <cstdio>
#include <cstdlib>
#include <cstring>
// This needs FILE.
#include <jpeglib.h>
// This needs jpeglib.h.
#include <jerror.h>

#include "core/limits.h"

namespace ff3d::jpeg {
namespace {

// Bytes that are left over after a scan mean that its decoding went astray, unless they are padding.
bool has_skipped_coded_data(const jpeg_decompress_struct& info) {
    if (info.input_scan_number == 0) return false;
    const uint8_t* end = info.src->next_input_byte;
    // The last few are enough to tell, and the scan's header lies before them at the worst.
    constexpr int kBytesLookedAt = 8;
    const int count = std::min(info.err->msg_parm.i[0], kBytesLookedAt);
    return count > 2 && std::any_of(end - count, end, [](uint8_t byte) { return byte != 0 && byte != 0xFF; });
}

// Owns one of libjpeg's objects, and turns its errors, which must not return, into exceptions.
template <class Info>
class Session {
public:
    Session() {
        info_.err = jpeg_std_error(&errors_);
        info_.client_data = this;
        errors_.error_exit = [](j_common_ptr info) {
            auto& self = *static_cast<Session*>(info->client_data);
            info->err->format_message(info, self.message_.data());
            std::longjmp(self.escape_, 1);
        };
        errors_.emit_message = [](j_common_ptr info, int level) {
            auto& self = *static_cast<Session*>(info->client_data);
            const int code = info->err->msg_code;
            // After a complaint, libjpeg may be reading from a buffer of its own.
            if (level >= 0 || self.message_[0] != 0 || code == JWRN_JFIF_MAJOR || code == JWRN_NOT_SEQUENTIAL)
                return;
            if (code != JWRN_EXTRANEOUS_DATA ||
                has_skipped_coded_data(*reinterpret_cast<j_decompress_ptr>(info)))
                info->err->format_message(info, self.message_.data());
        };
        call([&] {
            if constexpr (std::is_same_v<Info, jpeg_compress_struct>) {
                jpeg_create_compress(&info_);
            } else {
                jpeg_create_decompress(&info_);
            }
        });
    }
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session() { jpeg_destroy(common()); }

    Info& info() { return info_; }
    j_common_ptr common() { return reinterpret_cast<j_common_ptr>(&info_); }
    const char* complaint() const { return message_.data(); }
    JBLOCKROW row(jvirt_barray_ptr array, int y, bool writable) {
        return info_.mem->access_virt_barray(common(), array, y, 1, writable ? TRUE : FALSE)[0];
    }

    // An error jumps out of `body`, so that must hold nothing with a destructor.
    template <class Body>
    void call(const Body& body) {
        if (setjmp(escape_) != 0) fail(Fault::kData, "libjpeg: ", complaint());
        body();
    }

private:
    Info info_{};
    jpeg_error_mgr errors_{};
    std::jmp_buf escape_{};
    std::array<char, JMSG_LENGTH_MAX> message_{};
};

struct MemoryDestination {
    unsigned char* data = nullptr;
    unsigned long size = 0;

    ~MemoryDestination() { std::free(data); }
};

void describe(const Coefficients& picture, jpeg_compress_struct& info) {
    info.image_width = picture.size.width;
    info.image_height = picture.size.height;
    info.input_components = static_cast<int>(picture.components.size());
    info.in_color_space = info.input_components == 1 ? JCS_GRAYSCALE : JCS_YCbCr;
    jpeg_set_defaults(&info);
    info.optimize_coding = TRUE;
    info.write_JFIF_header = FALSE;
    for (int index = 0; index < info.input_components; ++index) {
        const Component& component = picture.components[index];
        const int table = index == 2 && component.steps == picture.components[1].steps ? 1 : index;
        std::array<unsigned, kBlockArea> steps{};
        std::ranges::copy(component.steps, steps.begin());
        jpeg_add_quant_table(&info, table, steps.data(), 100, FALSE);
        info.comp_info[index].quant_tbl_no = table;
        info.comp_info[index].h_samp_factor = component.sampling.width;
        info.comp_info[index].v_samp_factor = component.sampling.height;
    }
}

}  // namespace

Coefficients read_coefficients(ByteSpan jpeg) {
    Session<jpeg_decompress_struct> session;
    jpeg_decompress_struct& info = session.info();
    session.call([&] {
        jpeg_mem_src(&info, jpeg.data(), jpeg.size());
        jpeg_read_header(&info, TRUE);
    });
    Coefficients picture{{static_cast<int>(info.image_width), static_cast<int>(info.image_height)}};
    check_size(picture.size, "the JPEG");
    if (info.jpeg_color_space != JCS_GRAYSCALE && info.jpeg_color_space != JCS_YCbCr)
        fail(Fault::kUnsupported, "the JPEG is neither grey nor YCbCr; -c:v mjpeg before -i opens it as 2D");
    // Each scan may visit every block for a few bytes, so a small file could keep us busy for hours.
    jpeg_progress_mgr progress{};
    progress.progress_monitor = [](j_common_ptr common) {
        constexpr int kMaxScans = 256;
        if (reinterpret_cast<j_decompress_ptr>(common)->input_scan_number > kMaxScans)
            ERREXIT1(common, JERR_BAD_SCAN_SCRIPT, kMaxScans);
    };
    info.progress = &progress;
    jvirt_barray_ptr* arrays = nullptr;
    session.call([&] { arrays = jpeg_read_coefficients(&info); });
    for (int index = 0; index < info.num_components; ++index) {
        const jpeg_component_info& stored = info.comp_info[index];
        Component& component = picture.components.emplace_back();
        component.sampling = {stored.h_samp_factor, stored.v_samp_factor};
        component.grid = {static_cast<int>(stored.width_in_blocks),
                          static_cast<int>(stored.height_in_blocks)};
        if (stored.quant_table != nullptr)
            std::ranges::copy(stored.quant_table->quantval, component.steps.begin());
        component.blocks.resize(component.grid.area());
        session.call([&] {
            for (int y = 0; y < component.grid.height; ++y) {
                std::memcpy(&component.blocks[y * component.grid.width], session.row(arrays[index], y, false),
                            sizeof(Block) * component.grid.width);
            }
        });
    }
    picture.damage = session.complaint();
    return picture;
}

Bytes write_coefficients(const Coefficients& picture) {
    MemoryDestination destination;
    Session<jpeg_compress_struct> session;
    jpeg_compress_struct& info = session.info();
    std::array<jvirt_barray_ptr, 3> arrays{};
    session.call([&] {
        jpeg_mem_dest(&info, &destination.data, &destination.size);
        describe(picture, info);
        for (size_t index = 0; index < picture.components.size(); ++index) {
            const Component& component = picture.components[index];
            arrays[index] = info.mem->request_virt_barray(
                session.common(), JPOOL_IMAGE, TRUE, round_up(component.grid.width, component.sampling.width),
                round_up(component.grid.height, component.sampling.height), component.sampling.height);
        }
        jpeg_write_coefficients(&info, arrays.data());
        for (size_t index = 0; index < picture.components.size(); ++index) {
            const Component& component = picture.components[index];
            for (int y = 0; y < component.grid.height; ++y) {
                std::memcpy(session.row(arrays[index], y, true), &component.blocks[y * component.grid.width],
                            sizeof(Block) * component.grid.width);
            }
        }
        jpeg_finish_compress(&info);
    });
    return {destination.data, destination.data + destination.size};
}

Steps standard_steps(double quality, bool chroma) {
    Session<jpeg_compress_struct> session;
    // At a scale of 100% these are the tables of the standard's Annex K.
    session.call([&] { jpeg_set_linear_quality(&session.info(), 100, TRUE); });
    const double exact = quality < 50 ? 5000 / quality : 200 - 2 * quality;
    const double percent = quality == std::floor(quality) ? std::floor(exact) : exact;
    Steps steps{};
    std::ranges::transform(
        session.info().quant_tbl_ptrs[chroma ? 1 : 0]->quantval, steps.begin(),
        [&](int step) { return static_cast<uint16_t>(std::clamp((step * percent + 50) / 100, 1.0, 255.0)); });
    return steps;
}

}  // namespace ff3d::jpeg
