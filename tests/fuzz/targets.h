// The parsers as a fuzzer sees them. libFuzzer drives them in scripts/fuzz, and the unit tests replay what it
// found.
#pragma once

#include <map>
#include <string>

#include "formats/bytes.h"

namespace ff3d::fuzz {

struct Target {
    // May throw ff3d::Error, and nothing else.
    void (*parse)(ByteSpan input);
    // Made by ff3d's own writers.
    std::vector<Bytes> (*seeds)();
};

const std::map<std::string, Target>& targets();

}  // namespace ff3d::fuzz
