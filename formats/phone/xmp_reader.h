// Reads XMP as a flat list of values. They are known by their namespaces, whatever prefixes the file gives
// those.
#pragma once

#include <optional>
#include <string>

#include "formats/jpeg/segments.h"

namespace ff3d::phone {

class Xmp {
public:
    static constexpr size_t kMaxBytes = size_t{128} << 20;
    static constexpr size_t kMaxValues = 100'000;
    static constexpr size_t kMaxNesting = 64;

    struct Value {
        std::string space, name, text;
        // Values in the same item of a list have the same number here.
        int item = 0;
    };

    Xmp() = default;
    // Both the main packet and the extended one. A damaged one gives the values before the damage.
    explicit Xmp(const jpeg::Header& header);
    void add_packet(std::string_view packet);

    // The items of a list of numbers have the list's name. A namespace's last slash does not matter.
    std::vector<const Value*> all(std::string_view space, std::string_view name) const;
    std::string_view text(std::string_view space, std::string_view name,
                          std::optional<int> item = std::nullopt) const;
    // Nothing unless it is a finite number.
    std::optional<double> number(std::string_view space, std::string_view name,
                                 std::optional<int> item = std::nullopt) const;

private:
    std::vector<Value> values_;
    int items_ = 0;
};

// Skips characters that are not base64, and needs no padding.
Bytes from_base64(std::string_view text);

}  // namespace ff3d::phone
