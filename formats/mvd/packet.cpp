#include "formats/mvd/packet.h"

namespace ff3d::mvd {

Bytes write_packet(const Packet& packet) {
    ByteWriter writer;
    writer.counted(bytes_of(write_description(packet.description)));
    for (const Part& part : packet.parts) {
        writer.u16(part.track);
        writer.u8(static_cast<int>(part.codec));
        writer.u16(part.coded_size.width);
        writer.u16(part.coded_size.height);
        writer.counted(part.config);
        writer.counted(part.data);
    }
    return writer.finish();
}

Packet read_packet(ByteSpan bytes) {
    ByteReader reader(bytes, "an MVD packet");
    Packet packet{read_description(text_of(reader.counted())), {}};
    const auto tracks = static_cast<int>(packet.description.tracks().size());
    while (!reader.done()) {
        const Part part{reader.u16(),
                        static_cast<TrackCodec>(reader.u8()),
                        {reader.u16(), reader.u16()},
                        reader.counted(),
                        reader.counted()};
        require_intact(part.track < tracks && part.codec <= TrackCodec::kFfv1 &&
                           (packet.parts.empty() || part.track >= packet.parts.back().track),
                       "an MVD packet has a part that its description does not list");
        packet.parts.push_back(part);
    }
    require_intact(!packet.parts.empty() && packet.parts[0].track == 0 &&
                       (packet.parts.size() == 1 || packet.parts[1].track > 0),
                   "an MVD packet has no base view");
    return packet;
}

}  // namespace ff3d::mvd
