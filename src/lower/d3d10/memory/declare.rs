//! Chooses the form of each memory, and declares it at its first use.

use naga::{AddressSpace, StorageAccess};

use super::Memory;
use super::words::{Shape, Words};
use crate::base::bindings;
use crate::base::format::{Number, Packing, ViewFormat};
use crate::base::source::Span;
use crate::base::variable::ScalarType;
use crate::lower::builder::Kind;
use crate::lower::d3d10::Lowering;
use crate::lower::d3d10::survey::View;
use crate::lower::options::BufferFormat;
use crate::read::d3d10::declaration::{Layout, Resource as Declared, Texel};
use crate::read::d3d10::operand::{File, Operand};
use crate::reflect::Resource;

impl Lowering<'_> {
    pub(super) fn memory(&mut self, operand: &Operand, span: Span) -> Memory {
        if let Some(&known) = self.memories.get(&operand.register()) {
            return known;
        }
        let memory = match (operand.file, self.survey.views.get(&operand.register())) {
            (File::Shared, Some(view)) => self.declare_shared(operand, view),
            (_, Some(view)) => self.declare_view(operand, view, span),
            _ => self.declare_buffer(operand),
        };
        self.memories.insert(operand.register(), memory);
        memory
    }

    fn declare_shared(&mut self, operand: &Operand, view: &View) -> Memory {
        let ty = self.b.words_type(view.has_atomics, view.words);
        let variable = self.b.global(operand.register().spell(), AddressSpace::WorkGroup, None, ty, (Kind::Uint, 1));
        self.reserve_shared(view.words);
        Memory::Words(Words { variable, shape: untyped(view.resource), length: Some(view.words), padding: 0 })
    }

    fn declare_buffer(&mut self, operand: &Operand) -> Memory {
        let (slot, register) = (operand.number(), operand.register());
        let (declared, options) =
            (self.survey.resources[&slot], self.cx.options.textures.get(&slot).copied().unwrap_or_default());
        if options.unbound {
            return Memory::Unbound;
        }
        let shape = match (declared.layout, options.element_format, options.buffer_format) {
            (Layout::Buffer, Some(format), _) => Shape::Typed(self.checked(format, declared, operand)),
            (Layout::Buffer, _, Some(format)) => Shape::Typed(as_declared(format, declared.texel)),
            (Layout::Buffer, ..) => {
                let problem = self.program.span.problem(format!("the elements of {register} are assumed to be rgba32"));
                self.cx.warnings.push(problem.help(format!("say what they are, as with `--buffer-format {slot}=r32`")));
                Shape::Typed(as_declared(BufferFormat::Rgba32, declared.texel))
            }
            _ => untyped(declared),
        };
        let name = self.program.names.get(&register).cloned();
        let variable = self.cx.resources.storage(bindings::TEXTURES + slot, register, name, 1, false);
        Memory::Words(Words { variable, shape, length: None, padding: options.padding })
    }

    fn checked(&mut self, format: ViewFormat, declared: Declared, operand: &Operand) -> Packing {
        if format.packing().scalar() != declared.texel.scalar() {
            let message = format!(
                "{} is declared as {}, so its format cannot be {format}",
                operand.register(),
                declared.texel.scalar()
            );
            self.cx.errors.push(self.program.span.problem(message));
        }
        format.packing()
    }

    /// Direct3D 11.0 loads, and has atomics on, only formats of one word.
    fn assumed_format(&mut self, operand: &Operand, view: &View) -> ViewFormat {
        use ViewFormat::*;
        let [narrow, wide] = match view.resource.texel.scalar() {
            ScalarType::Uint => [R32u, Rgba32u],
            ScalarType::Int => [R32i, Rgba32i],
            _ => [R32f, Rgba32f],
        };
        let format = if view.is_read || view.has_atomics { narrow } else { wide };
        if !view.has_atomics {
            let problem =
                self.program.span.problem(format!("the format of {} is assumed to be {format}", operand.register()));
            self.cx
                .warnings
                .push(problem.help(format!("say what it is, as with `--uav-format {}={format}`", operand.number())));
        }
        format
    }

    fn declare_view(&mut self, operand: &Operand, view: &View, span: Span) -> Memory {
        let (register, binding) = (operand.register(), bindings::VIEWS + operand.number());
        let options = self.cx.options.uavs.get(&operand.number()).copied().unwrap_or_default();
        if options.unbound {
            return Memory::Unbound;
        }
        let (name, layout) = (self.program.names.get(&register).cloned(), view.resource.layout);
        let (shape, resource) = if matches!(layout, Layout::Raw | Layout::Structured) {
            (untyped(view.resource), Resource::Buffer { writable: true })
        } else {
            let format = options.format.unwrap_or_else(|| self.assumed_format(operand, view));
            let packing = self.checked(format, view.resource, operand);
            if view.has_atomics && packing.bits != [32, 0, 0, 0] {
                self.cx
                    .errors
                    .push(span.problem(format!("atomics need the format r32u or r32i, and {register} has {format}")));
            }
            let (reads, writes) = (view.is_read, view.is_written || !view.is_read);
            match layout.dimension() {
                None => (Shape::Typed(packing), Resource::Buffer { writable: true }),
                Some(dimension) if view.has_atomics || options.as_buffer || !format.is_storable(reads && writes) => {
                    (Shape::Texels(packing, dimension), Resource::Texels { dimension, format })
                }
                Some(dimension) => {
                    let (name, place) = self.cx.resources.bind(
                        binding,
                        register,
                        name,
                        Resource::Storage { dimension, format, reads, writes },
                    );
                    let mut access = StorageAccess::empty();
                    access.set(StorageAccess::LOAD, reads);
                    access.set(StorageAccess::STORE, writes);
                    return Memory::Image(
                        self.b.storage_image(name, place, dimension, format, access),
                        dimension,
                        packing,
                    );
                }
            }
        };
        // Small elements share a word with those of other threads.
        let shares_words = view.is_written && shape.packing().is_some_and(|packing| packing.bytes() < 4);
        let is_atomic = view.has_atomics || view.is_coherent || shares_words;
        let variable = self.cx.resources.writable(binding, register, name, resource, is_atomic);
        Memory::Words(Words { variable, shape, length: None, padding: options.padding })
    }
}

fn untyped(declared: Declared) -> Shape {
    if declared.layout == Layout::Structured { Shape::Structured(declared.count / 4) } else { Shape::Raw }
}

/// A [`BufferFormat`] leaves it to the declaration what the bits mean.
fn as_declared(format: BufferFormat, texel: Texel) -> Packing {
    let (components, width) = format.shape();
    let number = match texel {
        Texel::Sint => Number::Sint,
        Texel::Uint | Texel::Mixed => Number::Uint,
        _ if width == 32 => Number::Float,
        Texel::Float if width == 16 => Number::Float,
        Texel::Snorm => Number::Snorm,
        Texel::Unorm | Texel::Float => Number::Unorm,
    };
    Packing {
        bits: [0, 1, 2, 3].map(|channel| if channel < components { width } else { 0 }),
        number,
        is_blue_first: false,
    }
}
