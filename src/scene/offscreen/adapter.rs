//! Finds the best adapter, and opens a device with all that it has to offer.

use crate::base::diagnostic::Error;

const NO_ADAPTER: &str = "no graphics adapter was found: install your GPU's Vulkan driver, or Mesa's software one \
    (on Debian: apt install mesa-vulkan-drivers libvulkan1)";

const USEFUL_FEATURES: wgpu::Features = wgpu::Features::FLOAT32_FILTERABLE
    .union(wgpu::Features::FLOAT32_BLENDABLE)
    .union(wgpu::Features::PRIMITIVE_INDEX)
    .union(wgpu::Features::SHADER_EARLY_DEPTH_TEST)
    .union(wgpu::Features::TEXTURE_FORMAT_16BIT_NORM)
    .union(wgpu::Features::DUAL_SOURCE_BLENDING)
    .union(wgpu::Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES);

pub(super) async fn open(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<(wgpu::Adapter, wgpu::Device, wgpu::Queue), Error> {
    let rank = |adapter: &wgpu::Adapter| {
        let info = adapter.get_info();
        let kinds = [
            wgpu::DeviceType::DiscreteGpu,
            wgpu::DeviceType::IntegratedGpu,
            wgpu::DeviceType::VirtualGpu,
            wgpu::DeviceType::Other,
        ];
        (
            kinds.iter().position(|&kind| kind == info.device_type).unwrap_or(kinds.len()),
            info.backend == wgpu::Backend::Gl,
        )
    };
    let adapters = instance.enumerate_adapters(wgpu::Backends::all()).await.into_iter();
    let adapter =
        adapters.filter(|adapter| surface.is_none_or(|surface| adapter.is_surface_supported(surface))).min_by_key(rank);
    let adapter = adapter.ok_or_else(|| match std::env::var("WGPU_BACKEND") {
        Ok(backend) => Error::new(format!("{NO_ADAPTER}; WGPU_BACKEND allows only `{backend}`")),
        Err(_) if cfg!(target_family = "wasm") => Error::new("this browser offers no WebGPU adapter"),
        Err(_) => Error::new(NO_ADAPTER),
    })?;
    let descriptor = wgpu::DeviceDescriptor {
        required_features: adapter.features() & USEFUL_FEATURES,
        required_limits: adapter.limits(),
        ..Default::default()
    };
    let opened = adapter.request_device(&descriptor).await;
    let (device, queue) =
        opened.map_err(|error| Error::new(format!("cannot open {}: {error}", adapter.get_info().name)))?;
    Ok((adapter, device, queue))
}
