// Logistic mixing: several contexts each estimate the chance of a bit, and learned weights combine their
// log-odds. All of it is in integers, and part of the JPEG3D format.
#pragma once

#include <algorithm>
#include <array>

#include "formats/jpeg3d/range_coder.h"

namespace ff3d::jpeg3d {

// Log-odds are in 256ths of a natural unit, and chances in 65536ths.
class Logistic {
public:
    static constexpr int kLimit = 2559;

    Logistic() {
        constexpr uint64_t kOne = uint64_t{1} << 32, kStep = 4278222805;  // e^(-1/256)
        uint64_t odds_against = kOne;
        for (int value = 0; value <= kLimit; ++value, odds_against = odds_against * kStep >> 32) {
            chances_[kLimit + value] = static_cast<int>((kOne << 16) / (kOne + odds_against));
            chances_[kLimit - value] = 65536 - chances_[kLimit + value];
        }
        for (int index = 0, value = -kLimit; index < std::ssize(log_odds_); ++index) {
            while (value < kLimit && chance(value) < 16 * index + 8) ++value;
            log_odds_[index] = value;
        }
    }
    int chance(int log_odds) const { return chances_[kLimit + log_odds]; }
    int log_odds(uint32_t chance) const { return log_odds_[chance >> 4]; }

private:
    std::array<int, 2 * kLimit + 1> chances_{};
    std::array<int, 4096> log_odds_{};
};

// Codes values that consist of up to `steps` kinds of bit. The range coder takes it as its model.
template <size_t kInputs>
class Mixer {
public:
    Mixer(size_t contexts, int weight_sets, int steps)
        : contexts_(contexts),
          steps_(steps),
          models_(kInputs * contexts * steps),
          weights_(weight_sets * steps) {
        for (auto& set : weights_) set.fill(80000 / kInputs);
    }

    // Selects the contexts for all bits of the next value.
    void select(const std::array<int, kInputs>& contexts, int weight_set) {
        for (size_t input = 0; input < kInputs; ++input)
            selected_[input] = (input * contexts_ + contexts[input]) * steps_;
        weight_set_ = weight_set;
    }
    Mixer& predict(int step) {
        step_ = step;
        int64_t sum = 0;
        for (size_t input = 0; input < kInputs; ++input) {
            inputs_[input] = logistic_.log_odds(models_[selected_[input] + step].chance());
            sum += int64_t{inputs_[input]} * weights_[weight_set_ * steps_ + step][input];
        }
        chance_ = logistic_.chance(
            static_cast<int>(std::clamp<int64_t>(sum >> 16, -Logistic::kLimit, Logistic::kLimit)));
        return *this;
    }

    uint32_t chance() const { return chance_; }
    void learn(bool bit) {
        constexpr int kMaxWeight = 1 << 20, kRateShift = 15;
        const int error = (bit ? 65536 : 0) - chance_;
        for (size_t input = 0; input < kInputs; ++input) {
            int& weight = weights_[weight_set_ * steps_ + step_][input];
            weight = std::clamp(weight + ((inputs_[input] * error + (1 << kRateShift)) >> (kRateShift + 1)),
                                -kMaxWeight, kMaxWeight);
            models_[selected_[input] + step_].learn(bit);
        }
    }

private:
    Logistic logistic_;
    size_t contexts_;
    int steps_;
    std::vector<AdaptiveChance<256>> models_;
    std::vector<std::array<int, kInputs>> weights_;  // in 65536ths
    std::array<size_t, kInputs> selected_{};
    std::array<int, kInputs> inputs_{};
    int weight_set_ = 0, step_ = 0, chance_ = 0;
};

}  // namespace ff3d::jpeg3d
