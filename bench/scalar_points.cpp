// The plain loop that method=points is compared with. Prints its terms a second.
#include <cmath>
#include <complex>
#include <cstdio>
#include <ctime>
#include <vector>

int main() {
    constexpr int kSide = 160, kPoints = 2000;
    constexpr float kWavelength = 0.065F;
    std::vector<std::complex<float>> field(size_t{kSide} * kSide);
    const std::clock_t start = std::clock();
    for (int point = 0; point < kPoints; ++point) {
        const auto z = static_cast<float>(1250 + point);
        for (int y = 0; y < kSide; ++y) {
            for (int x = 0; x < kSide; ++x) {
                const int dx = x - kSide / 2, dy = y - kSide / 2;
                const auto aside = static_cast<float>(dx * dx + dy * dy);
                const float distance = std::sqrt(z * z + aside);
                field[y * kSide + x] +=
                    std::polar(1 / distance, -6.2831853F * aside / (z + distance) / kWavelength);
            }
        }
    }
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    std::printf("%g\n", kPoints * static_cast<double>(field.size()) / seconds);
    return std::isfinite(std::abs(field[0])) ? 0 : 1;
}
