#include "ffmpeg-ext/containers/checked_reader.h"

#include <algorithm>

namespace ff3d::av {

void CheckedReader::free_io(AVIOContext* io) {
    av_freep(&io->buffer);
    avio_context_free(&io);
}

CheckedReader::CheckedReader(AVFormatContext& outer) : outer_(outer) {
    if ((outer.error_recognition & AV_EF_CRCCHECK) != 0) {
        constexpr int kBufferBytes = 1 << 15;
        const auto read = [](void* self, uint8_t* buffer, int size) {
            auto& reader = *static_cast<CheckedReader*>(self);
            return guard(&reader.outer_, [&] { return reader.read_bytes(buffer, size); });
        };
        const auto seek = [](void* self, int64_t offset, int whence) {
            AVIOContext* source = static_cast<CheckedReader*>(self)->outer_.pb;
            return whence == AVSEEK_SIZE ? avio_size(source) : avio_seek(source, offset, whence);
        };
        io_.reset(allocated(avio_alloc_context(static_cast<uint8_t*>(allocated(av_malloc(kBufferBytes))),
                                               kBufferBytes, 0, this, read, nullptr, seek)));
        io_->seekable = outer.pb->seekable;
        io_->pos = avio_tell(outer.pb);
    }
    AVFormatContext* matroska = allocated(avformat_alloc_context());
    matroska->pb = io_ ? io_.get() : outer.pb;
    matroska->interrupt_callback = outer.interrupt_callback;
    matroska->error_recognition = outer.error_recognition;
    matroska->max_streams = outer.max_streams;
    // The outer context parses, and fills in timestamps.
    matroska->flags |= AVFMT_FLAG_NOPARSE | AVFMT_FLAG_NOFILLIN | (outer.flags & AVFMT_FLAG_IGNIDX);
    check(avformat_open_input(&matroska, "", av_find_input_format("matroska"), nullptr));
    matroska_.reset(matroska);
}

int CheckedReader::read_bytes(uint8_t* buffer, int size) {
    const int64_t position = avio_tell(outer_.pb);
    const int count = avio_read_partial(outer_.pb, buffer, size);
    if (count > 0) checker_.see(position, {buffer, static_cast<size_t>(count)});
    if (count == AVERROR_EOF || count == 0) checker_.see_end_of_file(position);
    return count != 0 ? count : AVERROR_EOF;
}

bool CheckedReader::needs_more_blocks() {
    // No muxer makes a cluster of so many, but damage to its size may.
    constexpr size_t kMostBlocksHeld = 20000;
    std::ranges::copy(checker_.take_damage(), std::back_inserter(damage_));
    if (ended_ || held_.size() >= kMostBlocksHeld) return false;
    if (held_.empty() || checker_.is_pending(held_.front()->pos)) return true;
    return std::ranges::any_of(damage_, [&](const mvd::Damage& damage) {
        return damage.begin <= held_.front()->pos && held_.back()->pos < damage.end;
    });
}

std::string CheckedReader::describe(const mvd::Damage& damage) const {
    const auto seconds = [&](const AVPacket& block) {
        const int64_t ticks = block.pts != AV_NOPTS_VALUE ? block.pts : block.dts;
        return ticks != AV_NOPTS_VALUE
                   ? static_cast<double>(ticks) * av_q2d(matroska_->streams[block.stream_index]->time_base)
                   : 0;
    };
    const auto name = [&](int index) {
        const AVStream& stream = *matroska_->streams[index];
        const char* title = tag_of(stream.metadata, "title");
        const bool is_base = std::ranges::find_if(streams_of(*matroska_), [](const AVStream* one) {
                                 return is_video_track(*one);
                             })[0] == &stream;
        return concat("track ", index, " (",
                      is_base            ? "the base view"
                      : title != nullptr ? title
                                         : avcodec_get_name(stream.codecpar->codec_id),
                      ')');
    };
    if (damage.kind == mvd::Damage::Kind::kCutShort)
        return concat("the file is cut short, after ", damage.end, " bytes");
    std::vector<const AVPacket*> blocks;
    for (const Packet& block : held_) {
        if (block->pos >= damage.begin && block->pos < damage.end) blocks.push_back(block.get());
    }
    const char* what =
        damage.kind == mvd::Damage::Kind::kWrongChecksum ? "wrong checksum" : "broken structure";
    if (blocks.empty()) {
        return concat(
            what, " at byte ", damage.begin,
            held_.empty() ? ", after the last frame" : concat(", before ", seconds(*held_.front()), " s"));
    }
    const auto [first, last] =
        std::ranges::minmax(blocks, {}, [&](const AVPacket* block) { return seconds(*block); });
    const std::string stretch = concat("from ", seconds(*first), " to ", seconds(*last), " s");
    // A block's position is that of its short header.
    const auto hit = std::ranges::find_if(blocks, [&](const AVPacket* block) {
        return damage.likely_byte && *damage.likely_byte < block->pos + 4 + block->size;
    });
    if (hit == blocks.end()) return concat(what, ": one or more of the tracks are damaged ", stretch);
    return concat(what, ": ", name((*hit)->stream_index), " is damaged at ", seconds(**hit),
                  " s, or else some track ", stretch);
}

void CheckedReader::report_damage() {
    const bool explodes = (outer_.error_recognition & AV_EF_EXPLODE) != 0;
    std::erase_if(damage_, [&](const mvd::Damage& damage) {
        if (!held_.empty() && held_.front()->pos < damage.begin) return false;
        log(&outer_, damage.kind == mvd::Damage::Kind::kCutShort && !explodes ? AV_LOG_WARNING : AV_LOG_ERROR,
            describe(damage));
        failed_ = explodes;
        return true;
    });
    if (held_.empty() && explodes && checker_.clusters_unchecked() > 0)
        log(&outer_, AV_LOG_ERROR,
            "the file has no checksums, so it could not be verified; -c copy to a new .mvd adds them");
}

Packet CheckedReader::read() {
    while (!failed_ && needs_more_blocks()) {
        Packet block = make_packet();
        const int result = av_read_frame(matroska_.get(), block.get());
        ended_ = result == AVERROR_EOF;
        if (ended_) {
            // Matroska may stop at the end of its segment, but not short of it.
            if (io_) checker_.see_end_of_file(avio_tell(outer_.pb));
        } else {
            check(result);
            held_.push_back(std::move(block));
        }
    }
    report_damage();
    // The error stays, since FFmpeg overlooks one that comes while it probes the streams.
    if (failed_) throw CallError(AVERROR_INVALIDDATA, "");
    if (held_.empty()) return nullptr;
    Packet block = std::move(held_.front());
    held_.pop_front();
    return block;
}

int CheckedReader::seek(int stream, int64_t timestamp, int flags) {
    const int result = av_seek_frame(matroska_.get(), stream, timestamp, flags);
    if (result < 0) return result;
    held_.clear();
    ended_ = false;
    return 0;
}

}  // namespace ff3d::av
