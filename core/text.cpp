#include "core/text.h"

#include <charconv>
#include <cmath>

#include "core/error.h"

namespace ff3d {

std::vector<double> parse_numbers(std::string_view text, std::string_view option) {
    constexpr std::string_view kSeparators = "|, ";
    std::vector<double> numbers;
    for (size_t begin = text.find_first_not_of(kSeparators); begin != std::string_view::npos;) {
        const size_t end = std::min(text.find_first_of(kSeparators, begin), text.size());
        double number = 0;
        const size_t digits = text[begin] == '+' ? begin + 1 : begin;
        const auto [stop, error] = std::from_chars(text.data() + digits, text.data() + end, number);
        require(error == std::errc() && stop == text.data() + end && std::isfinite(number), option, "=", text,
                " is not a list of numbers separated by |");
        numbers.push_back(number);
        begin = text.find_first_not_of(kSeparators, end);
    }
    return numbers;
}

}  // namespace ff3d
