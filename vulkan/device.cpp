#include "vulkan/device.h"

#include "core/error.h"
#include "vulkan/context.h"

namespace ff3d::vulkan {

struct Buffer::Handles {
    Cleanup cleanup;
    VkBuffer buffer = nullptr;
};

namespace {

uint32_t memory_type(const Context& context, uint32_t allowed, Memory memory) {
    const VkMemoryPropertyFlags needed = memory == Memory::kDevice ? 0
                                                                   : VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                                                         VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    const VkMemoryPropertyFlags liked =
        memory == Memory::kHost ? VK_MEMORY_PROPERTY_HOST_CACHED_BIT : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    for (const VkMemoryPropertyFlags flags : {needed | liked, needed}) {
        for (uint32_t type = 0; type < context.memory.memoryTypeCount; ++type) {
            if ((allowed >> type & 1) != 0 &&
                (context.memory.memoryTypes[type].propertyFlags & flags) == flags)
                return type;
        }
    }
    fail(Fault::kUnsupported, "the Vulkan device has no memory that suits");
}

// Lets what follows, on the device or the host, see all that came before.
void add_barrier(const Context& context) {
    constexpr VkPipelineStageFlags kStages =
        VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_TRANSFER_BIT;
    auto barrier = info_of<VkMemoryBarrier>(VK_STRUCTURE_TYPE_MEMORY_BARRIER);
    barrier.srcAccessMask = VK_ACCESS_SHADER_WRITE_BIT | VK_ACCESS_TRANSFER_WRITE_BIT;
    barrier.dstAccessMask = barrier.srcAccessMask | VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_TRANSFER_READ_BIT |
                            VK_ACCESS_HOST_READ_BIT;
    context.vk.CmdPipelineBarrier(context.commands, kStages, kStages | VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                                  &barrier, 0, nullptr, 0, nullptr);
}

void begin_step(Context& context) {
    if (context.queued++ > 0) return;
    auto info = info_of<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
    info.flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT;
    check(context.vk.BeginCommandBuffer(context.commands, &info), "record commands");
}

}  // namespace

Buffer::Buffer(std::unique_ptr<Handles> handles, size_t bytes, void* data)
    : handles_(std::move(handles)), bytes_(bytes), data_(data) {}
Buffer::~Buffer() = default;

Device::Device(bool gpu_only) : context_(std::make_unique<Context>(gpu_only)) {}
Device::~Device() = default;

std::string Device::name() const { return context_->properties.deviceName; }
size_t Device::max_binding() const { return context_->properties.limits.maxStorageBufferRange; }

std::unique_ptr<Buffer> Device::make_buffer(size_t bytes, Memory memory) {
    const Context& context = *context_;
    const Instance& vk = context.vk;
    require(bytes <= context.max_allocation, "a buffer of ", bytes >> 20, " MiB is needed, but ", name(),
            " allows ", context.max_allocation >> 20, "; use device=cpu");
    auto handles = std::make_unique<Buffer::Handles>();
    auto info = info_of<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    info.size = bytes;
    info.usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                 VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    handles->buffer =
        context.make(vk.CreateBuffer, vk.DestroyBuffer, info, "make a buffer", handles->cleanup);

    VkMemoryRequirements needs{};
    vk.GetBufferMemoryRequirements(context.device, handles->buffer, &needs);
    auto allocation = info_of<VkMemoryAllocateInfo>(VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO);
    allocation.allocationSize = needs.size;
    allocation.memoryTypeIndex = memory_type(context, needs.memoryTypeBits, memory);
    VkDeviceMemory block =
        context.make(vk.AllocateMemory, vk.FreeMemory, allocation, "allocate a field", handles->cleanup);
    check(vk.BindBufferMemory(context.device, handles->buffer, block, 0), "bind memory");
    void* data = nullptr;
    if (memory != Memory::kDevice)
        check(vk.MapMemory(context.device, block, 0, VK_WHOLE_SIZE, 0, &data), "map memory");
    return std::make_unique<Buffer>(std::move(handles), bytes, data);
}

void Device::dispatch(Shader shader, std::initializer_list<Binding> bindings, const void* constants,
                      size_t bytes, Size invocations) {
    Context& context = *context_;
    const Instance& vk = context.vk;
    if (context.queued >= kDispatchesAtOnce) finish();
    begin_step(context);
    auto allocation = info_of<VkDescriptorSetAllocateInfo>(VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO);
    allocation.descriptorPool = context.descriptor_pool;
    allocation.descriptorSetCount = 1;
    allocation.pSetLayouts = &context.set_layout;
    auto write = info_of<VkWriteDescriptorSet>(VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET);
    check(vk.AllocateDescriptorSets(context.device, &allocation, &write.dstSet), "bind buffers");
    write.descriptorCount = 1;
    write.descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    for (const Binding& binding : bindings) {
        const VkDescriptorBufferInfo range{binding.buffer->handles().buffer, binding.offset, binding.bytes};
        write.pBufferInfo = &range;
        vk.UpdateDescriptorSets(context.device, 1, &write, 0, nullptr);
        ++write.dstBinding;
    }
    vk.CmdBindPipeline(context.commands, VK_PIPELINE_BIND_POINT_COMPUTE, context.pipeline(shader));
    vk.CmdBindDescriptorSets(context.commands, VK_PIPELINE_BIND_POINT_COMPUTE, context.layout, 0, 1,
                             &write.dstSet, 0, nullptr);
    vk.CmdPushConstants(context.commands, context.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, bytes, constants);
    vk.CmdDispatch(context.commands, ceil_div(invocations.width, kGroupSize), invocations.height, 1);
    add_barrier(context);
}

void Device::copy(const Buffer& from, const Buffer& to) {
    begin_step(*context_);
    const VkBufferCopy all{0, 0, from.whole().bytes};
    context_->vk.CmdCopyBuffer(context_->commands, from.handles().buffer, to.handles().buffer, 1, &all);
    add_barrier(*context_);
}

void Device::finish() {
    const Context& context = *context_;
    if (context.queued == 0) return;
    check(context.vk.EndCommandBuffer(context.commands), "record commands");
    auto submission = info_of<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
    submission.commandBufferCount = 1;
    submission.pCommandBuffers = &context.commands;
    check(context.vk.QueueSubmit(context.queue, 1, &submission, nullptr), "start its work");
    check(context.vk.QueueWaitIdle(context.queue), "finish its work");
    abandon();
}

void Device::abandon() noexcept {
    context_->vk.ResetCommandPool(context_->device, context_->command_pool, 0);
    context_->vk.ResetDescriptorPool(context_->device, context_->descriptor_pool, 0);
    context_->queued = 0;
}

}  // namespace ff3d::vulkan
