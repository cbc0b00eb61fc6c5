#include "vulkan/batch.h"

#include <utility>

namespace ff3d::vulkan {

Batch::Batch(Context& context) : context_(context) {
    const Instance& vk = context.vk;
    const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, kBindings * kMostSteps};
    auto descriptors = info_of<VkDescriptorPoolCreateInfo>(VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO);
    descriptors.maxSets = kMostSteps;
    descriptors.poolSizeCount = 1;
    descriptors.pPoolSizes = &size;
    descriptor_pool_ =
        context.make(vk.CreateDescriptorPool, vk.DestroyDescriptorPool, descriptors, "make a pool", cleanup_);

    auto pool = info_of<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
    pool.queueFamilyIndex = context.family;
    command_pool_ = context.make(vk.CreateCommandPool, vk.DestroyCommandPool, pool, "make a pool", cleanup_);
    auto buffer = info_of<VkCommandBufferAllocateInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO);
    buffer.commandPool = command_pool_;
    buffer.commandBufferCount = 1;
    check(vk.AllocateCommandBuffers(context.device, &buffer, &commands_), "make a command buffer");

    fence_ = context.make(vk.CreateFence, vk.DestroyFence,
                          info_of<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO), "make a fence",
                          cleanup_);
    auto queries = info_of<VkQueryPoolCreateInfo>(VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO);
    queries.queryType = VK_QUERY_TYPE_TIMESTAMP;
    queries.queryCount = kMostSteps + 1;
    if (context.timestamp_bits > 0)
        timestamps_ =
            context.make(vk.CreateQueryPool, vk.DestroyQueryPool, queries, "make a clock", cleanup_);
}

size_t Batch::staged_bytes() const {
    size_t bytes = 0;
    for (size_t index = 0; index < staged_; ++index) bytes += staging_[index]->bytes();
    return bytes;
}

const Buffer& Batch::stage(size_t bytes) {
    if (staged_ == staging_.size()) staging_.emplace_back();
    std::unique_ptr<Buffer>& buffer = staging_[staged_];
    if (!buffer || buffer->bytes() < bytes) {
        buffer.reset();
        buffer = std::make_unique<Buffer>(context_, bytes, Memory::kHost);
    }
    ++staged_;
    return *buffer;
}

void Batch::begin_step(Pass pass) {
    passes_.push_back(pass);
    if (passes_.size() > 1) return;
    auto info = info_of<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
    info.flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT;
    check(context_.vk.BeginCommandBuffer(commands_, &info), "record commands");
    if (timestamps_ == nullptr) return;
    context_.vk.CmdResetQueryPool(commands_, timestamps_, 0, kMostSteps + 1);
    context_.vk.CmdWriteTimestamp(commands_, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, timestamps_, 0);
}

// Lets what follows, on the device or the host, see all that came before.
void Batch::end_step() {
    constexpr VkPipelineStageFlags kStages =
        VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT;
    auto barrier = info_of<VkMemoryBarrier>(VK_STRUCTURE_TYPE_MEMORY_BARRIER);
    barrier.srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT | VK_ACCESS_TRANSFER_WRITE_BIT;
    barrier.dstAccessMask = barrier.srcAccessMask | VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_TRANSFER_READ_BIT |
                            VK_ACCESS_HOST_READ_BIT;
    context_.vk.CmdPipelineBarrier(commands_, kStages, kStages | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier,
                                   0, nullptr, 0, nullptr);
    if (timestamps_ != nullptr)
        context_.vk.CmdWriteTimestamp(commands_, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, timestamps_,
                                      passes_.size());
}

void Batch::dispatch(Pass pass, Shader shader, std::span<const Binding> bindings,
                     std::span<const std::byte> constants, Size groups) {
    const Instance& vk = context_.vk;
    begin_step(pass);
    auto allocation = info_of<VkDescriptorSetAllocateInfo>(VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO);
    allocation.descriptorPool = descriptor_pool_;
    allocation.descriptorSetCount = 1;
    allocation.pSetLayouts = &context_.set_layout;
    auto write = info_of<VkWriteDescriptorSet>(VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET);
    check(vk.AllocateDescriptorSets(context_.device, &allocation, &write.dstSet), "bind buffers");
    write.descriptorCount = 1;
    write.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    for (const Binding& binding : bindings) {
        const VkDescriptorBufferInfo range{binding.buffer->handle(), binding.offset, binding.bytes};
        write.pBufferInfo = &range;
        vk.UpdateDescriptorSets(context_.device, 1, &write, 0, nullptr);
        ++write.dstBinding;
    }
    vk.CmdBindPipeline(commands_, VK_PIPELINE_BIND_POINT_COMPUTE, context_.pipeline(shader));
    vk.CmdBindDescriptorSets(commands_, VK_PIPELINE_BIND_POINT_COMPUTE, context_.layout, 0, 1, &write.dstSet,
                             0, nullptr);
    vk.CmdPushConstants(commands_, context_.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, constants.size(),
                        constants.data());
    vk.CmdDispatch(commands_, groups.width, groups.height, 1);
    end_step();
}

void Batch::copy(Pass pass, const Buffer& from, const Buffer& to, std::span<const VkBufferCopy> regions) {
    begin_step(pass);
    context_.vk.CmdCopyBuffer(commands_, from.handle(), to.handle(), regions.size(), regions.data());
    end_step();
}

void Batch::submit() {
    check(context_.vk.EndCommandBuffer(commands_), "record commands");
    auto submission = info_of<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
    submission.commandBufferCount = 1;
    submission.pCommandBuffers = &commands_;
    check(context_.vk.QueueSubmit(context_.queue, 1, &submission, fence_), "start its work");
    is_running_ = true;
}

void Batch::add_costs(PassCosts& costs) const {
    std::vector<uint64_t> ticks(passes_.size() + 1);
    if (timestamps_ != nullptr) {
        check(context_.vk.GetQueryPoolResults(context_.device, timestamps_, 0, ticks.size(),
                                              ticks.size() * sizeof(uint64_t), ticks.data(), sizeof(uint64_t),
                                              VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT),
              "read its clock");
    }
    const uint64_t valid =
        context_.timestamp_bits < 64 ? (uint64_t{1} << context_.timestamp_bits) - 1 : UINT64_MAX;
    for (size_t index = 0; index < passes_.size(); ++index) {
        PassCost& cost = costs[passes_[index].name];
        ++cost.runs;
        cost.bytes += static_cast<int64_t>(passes_[index].bytes);
        cost.seconds += static_cast<double>((ticks[index + 1] - ticks[index]) & valid) *
                        context_.properties.limits.timestampPeriod / 1e9;
    }
}

void Batch::finish(PassCosts& costs) {
    const Instance& vk = context_.vk;
    check(vk.WaitForFences(context_.device, 1, &fence_, VK_TRUE, UINT64_MAX), "finish its work");
    add_costs(costs);
    check(vk.ResetFences(context_.device, 1, &fence_), "finish its work");
    check(vk.ResetCommandPool(context_.device, command_pool_, 0), "finish its work");
    vk.ResetDescriptorPool(context_.device, descriptor_pool_, 0);
    passes_.clear();
    staged_ = 0;
    is_running_ = false;
    for (const std::function<void()>& delivery : std::exchange(deliveries_, {})) delivery();
}

}  // namespace ff3d::vulkan
