#include "vulkan/instance.h"

#include <dlfcn.h>

#include "core/error.h"

namespace ff3d::vulkan {

void check(VkResult result, const char* what) {
    if (result >= VK_SUCCESS) return;
    const bool memory = result == VK_ERROR_OUT_OF_DEVICE_MEMORY || result == VK_ERROR_OUT_OF_HOST_MEMORY;
    fail(Fault::kUnsupported, "Vulkan cannot ", what, ": ",
         memory                                   ? "out of memory"
         : result == VK_ERROR_INCOMPATIBLE_DRIVER ? "no driver is installed"
         : result == VK_ERROR_DEVICE_LOST         ? "the device was lost"
                                                  : concat("error ", result));
}

Instance::Instance() {
    // It stays loaded, because drivers leave threads and exit handlers behind.
    static void* const library = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) fail(Fault::kUnsupported, "the Vulkan loader, libvulkan.so.1, is not installed");
    const auto find = reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(library, "vkGetInstanceProcAddr"));
    auto application = info_of<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
    application.pEngineName = "ff3d";
    application.apiVersion = VK_API_VERSION_1_1;
    auto info = info_of<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
    info.pApplicationInfo = &application;
    check(reinterpret_cast<PFN_vkCreateInstance>(find(nullptr, "vkCreateInstance"))(&info, nullptr, &handle_),
          "start");
    destroy_ = reinterpret_cast<PFN_vkDestroyInstance>(find(handle_, "vkDestroyInstance"));
#define FF3D_FIND(name) name = reinterpret_cast<PFN_vk##name>(find(handle_, "vk" #name));
    FF3D_VULKAN_FUNCTIONS(FF3D_FIND)
#undef FF3D_FIND
}

Instance::~Instance() { destroy_(handle_, nullptr); }

}  // namespace ff3d::vulkan
