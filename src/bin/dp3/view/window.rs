//! The window and its surface.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use dp3::scene::{Image, Offscreen};
use dp3::wgpu::{self, CurrentSurfaceTexture as Current};
use egui::ViewportId;
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;

use super::keys::Request;
use super::painter::{Frame, Painter};
use super::session::Session;
use super::{interface, theme};
use crate::output::{self, Failure, Outcome};
use crate::picture;

pub struct Window {
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    instance: wgpu::Instance,
    gpu: Offscreen,
    painter: Painter,
    egui: egui_winit::State,
    window: Arc<winit::window::Window>,
    title: String,
}

fn cannot_open(error: impl Display) -> Failure {
    Failure::Fault(format!("cannot open a window: {error}"))
}

impl Window {
    pub fn open(event_loop: &ActiveEventLoop, verbose: bool) -> Outcome<Self> {
        let screen = event_loop.primary_monitor().map(|monitor| monitor.size().to_logical(monitor.scale_factor()));
        let screen = screen.filter(|screen: &winit::dpi::LogicalSize<u32>| screen.width > 0);
        let size = screen.map_or((1200, 860), |screen| (screen.width.min(1200), screen.height.min(860)));
        let attributes = winit::window::Window::default_attributes()
            .with_title("dp3")
            .with_inner_size(winit::dpi::LogicalSize::<u32>::from(size));
        let window = Arc::new(event_loop.create_window(attributes).map_err(cannot_open)?);
        let display = Box::new(event_loop.owned_display_handle());
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(display));
        // With no driver there is no surface either, and the library's error says what to install.
        let surface = instance
            .create_surface(window.clone())
            .map_err(|error| Offscreen::new().map_or_else(Failure::from, |_| cannot_open(error)))?;
        let (gpu, adapter) = Offscreen::for_surface(&instance, &surface)?;
        if verbose {
            picture::say_adapter(&gpu);
        }
        let mut configuration =
            surface.get_default_config(&adapter, 0, 0).ok_or_else(|| cannot_open("the adapter cannot draw to it"))?;
        // An sRGB format would convert the colours that the shader wrote.
        let is_plain =
            |format: &&_| matches!(format, wgpu::TextureFormat::Bgra8Unorm | wgpu::TextureFormat::Rgba8Unorm);
        match surface.get_capabilities(&adapter).formats.iter().find(is_plain) {
            Some(&format) => configuration.format = format,
            None => configuration.view_formats = vec![configuration.format.remove_srgb_suffix()],
        }
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let painter = Painter::new(gpu.device(), gpu.queue(), configuration.format.remove_srgb_suffix());
        let scale = window.scale_factor() as f32;
        let side = gpu.device().limits().max_texture_dimension_2d as usize;
        let egui = egui_winit::State::new(theme::context(), ViewportId::ROOT, &window, Some(scale), None, Some(side));
        window.request_redraw();
        Ok(Self { surface, configuration, instance, gpu, painter, egui, window, title: String::new() })
    }

    pub fn request_redraw(&self) {
        self.window.request_redraw();
    }

    pub fn take_input(&mut self, event: &WindowEvent) {
        if self.egui.on_window_event(&self.window, event).repaint {
            self.request_redraw();
        }
    }

    /// Draws a frame, and returns how long the next can wait.
    pub fn draw(&mut self, session: &mut Session) -> Outcome<Duration> {
        let context = self.egui.egui_ctx().clone();
        let mut request = None;
        let input = self.egui.take_egui_input(&self.window);
        let mut output = context.run_ui(input, |ui| request = interface::show(ui, session).or(request));
        let has_changed = session.update(&mut self.gpu);
        self.egui.handle_platform_output(&self.window, output.platform_output);
        let title = format!("dp3 - {}", session.title());
        if self.title != title {
            self.window.set_title(&title);
            self.title = title;
        }

        let primitives = context.tessellate(output.shapes, output.pixels_per_point);
        let picture = session.picture.clone();
        let frame =
            Frame { primitives: &primitives, pixels_per_point: output.pixels_per_point, picture: picture.as_ref() };
        self.painter.set_textures(&mut output.textures_delta);
        let was_shown = self.present(&frame);
        if let Some(request) = request {
            session.notice = self.save(request, &frame).unwrap_or_else(|failure| failure.to_string());
        }
        self.painter.free_textures(&mut output.textures_delta);

        let wanted = output.viewport_output.get(&ViewportId::ROOT).map_or(Duration::MAX, |root| root.repaint_delay);
        Ok(match was_shown? {
            false => Duration::from_millis(50),
            // The panels were laid out before the session caught up with this frame's input.
            true if has_changed || request.is_some() => Duration::ZERO,
            true => wanted,
        })
    }

    /// Returns false if the frame must be drawn again.
    fn present(&mut self, frame: &Frame) -> Outcome<bool> {
        let limit = self.gpu.device().limits().max_texture_dimension_2d;
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.min(limit));
        if size.contains(&0) {
            return Ok(true);
        }
        if size != [self.configuration.width, self.configuration.height] {
            [self.configuration.width, self.configuration.height] = size;
            self.surface.configure(self.gpu.device(), &self.configuration);
        }
        match self.surface.get_current_texture() {
            Current::Success(target) | Current::Suboptimal(target) => {
                self.painter.paint(frame, &target.texture, self.configuration.format.remove_srgb_suffix());
                self.window.pre_present_notify();
                self.gpu.queue().present(target);
                return Ok(true);
            }
            Current::Occluded => return Ok(true),
            Current::Lost => self.surface = self.instance.create_surface(self.window.clone()).map_err(cannot_open)?,
            Current::Timeout | Current::Outdated | Current::Validation => {}
        }
        // No window has this width, so the next frame configures the surface again.
        self.configuration.width = 0;
        Ok(false)
    }

    /// Writes a PNG under a name that is free, and returns what to tell the user.
    fn save(&self, request: Request, frame: &Frame) -> Outcome<String> {
        let texture = match (request, frame.picture) {
            (Request::SavePicture, Some(picture)) => picture.clone(),
            _ => {
                let size = [self.configuration.width.max(1), self.configuration.height];
                let format = self.configuration.format.remove_srgb_suffix();
                let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
                let copy = self.painter.texture(size, format, usage);
                self.painter.paint(frame, &copy, format);
                copy
            }
        };
        let png = Image::read(self.gpu.device(), self.gpu.queue(), &texture)?.opaque().to_png()?;
        let path = (1..).map(|number| PathBuf::from(format!("dp3-{number}.png"))).find(|path| !path.exists());
        let path = path.unwrap_or_default();
        output::write(Some(&path), &png)?;
        Ok(format!("Saved {}", path.display()))
    }
}
