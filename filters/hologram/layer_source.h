// Slices an object into depth layers, and writes it in the form that an engine takes as its source field.
#pragma once

#include "filters/hologram/field.h"
#include "filters/hologram/object.h"

namespace ff3d::hologram {

class LayerSource {
public:
    struct Layer {
        int number;
        int left, right;  // the columns in which it, or something nearer, has light
    };

    // Over the share `blend` of the way from one layer to the next, a surface belongs to both. The object
    // must outlive the calls to write().
    void prepare(const Object& object, const Grid& grid, int count, double blend, Executor& executor);

    int count() const { return count_; }
    // The layers that are not empty, from the farthest.
    const std::vector<Layer>& layers() const { return layers_; }
    // Fills the field's window as pack_source() says.
    void write(int colour, float* field, Executor& executor) const;

private:
    void make_level_table(int count, double blend);
    void find_layers(const std::vector<uint8_t>& seen, const std::vector<uint16_t>& nearest);
    void pack_row(int colour, int y, const float* amplitudes, uint32_t* front, uint32_t* behind) const;

    const Object* object_ = nullptr;
    Grid grid_;
    int count_ = 0;
    double blend_ = 0;
    std::vector<uint16_t> level_of_code_;
    PlaneBuffer<uint16_t> levels_;  // of the front
    std::vector<Layer> layers_;
};

}  // namespace ff3d::hologram
