// A buffer pool.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

namespace ff3d {

// Reuses buffers that outlive a frame: one is handed out again when nobody holds it any more.
template <class T>
class Pool {
public:
    std::shared_ptr<T> take() {
        const auto idle = std::ranges::find(items_, 1, &std::shared_ptr<T>::use_count);
        return idle != items_.end() ? *idle : items_.emplace_back(std::make_shared<T>());
    }

private:
    std::vector<std::shared_ptr<T>> items_;
};

}  // namespace ff3d
