//! What stands at the top level: directives, structures, variables and the heads of functions.

use naga::common::wgsl::{ToWgsl, address_space_str};
use naga::{
    ArraySize, Binding, BuiltIn, Function, Handle, ImageClass, Interpolation, Sampling, Scalar, ScalarKind,
    ShaderStage, StorageAccess, TypeInner,
};

use super::plan::Plan;
use super::{Body, Name, Writer, rules};
use crate::lower::builder::{Labels, Template};

/// A template's text, which is written once. There is none if it calls another, whose name each module decides.
fn text_of(template: &'static Template) -> Option<&'static str> {
    let write = || {
        let (module, notes) = template.alone()?;
        let mut writer = Writer::new(&module, &notes);
        writer.declarations();
        writer.unknown.is_none().then_some(writer.text)
    };
    template.text.get_or_init(write).as_deref()
}

impl<'m> Writer<'m> {
    pub(super) fn directives(&mut self, has_divergent_derivatives: bool) {
        let module = self.module;
        let members = module.types.iter().flat_map(|(_, ty)| match &ty.inner {
            TypeInner::Struct { members, .. } => members.as_slice(),
            _ => &[],
        });
        let arguments = module.entry_points.iter().flat_map(|entry| &entry.function.arguments);
        let bindings = members.map(|member| &member.binding).chain(arguments.map(|argument| &argument.binding));
        for binding in bindings.flatten() {
            match binding {
                Binding::Location { blend_src: Some(1), .. } => self.put("enable dual_source_blending;\n"),
                Binding::BuiltIn(BuiltIn::PrimitiveIndex) => self.put("enable primitive_index;\n"),
                _ => {}
            }
        }
        if has_divergent_derivatives {
            self.put("diagnostic(off, derivative_uniformity);\n");
        }
    }

    pub(super) fn declarations(&mut self) {
        let module = self.module;
        let mut give = |name: &'m Option<String>| self.names.give(name.as_deref().unwrap_or_default());
        self.globals.extend(module.global_variables.iter().map(|(_, global)| give(&global.name)));
        self.functions.extend(module.functions.iter().map(|(_, function)| give(&function.name)));
        let entry_names: Vec<_> = module.entry_points.iter().map(|entry| self.names.give(&entry.name)).collect();
        self.names.keep();
        module.types.iter().for_each(|(handle, ty)| self.structure(handle, ty));
        if !module.global_variables.is_empty() {
            self.paragraph();
        }
        module.global_variables.iter().for_each(|(handle, global)| self.global(self.globals[handle.index()], global));

        let mut plan = Plan::default();
        for (handle, function) in module.functions.iter() {
            self.paragraph();
            let (name, notes) = (self.functions[handle.index()], &self.notes[handle.index()]);
            let has_own_name = function.name.as_deref() == Some(self.names.spelling(name));
            if let Some(text) = notes.template.filter(|_| has_own_name).and_then(text_of) {
                self.put(text);
                self.pure.push(true);
                continue;
            }
            let rule = function.name.as_deref().and_then(rules::kept_by);
            if let Some(rule) = rule {
                self.text.extend(["// ", rule, "\n"]);
            }
            let labels = notes.template.map_or(&notes.labels, |template| &template.labels);
            self.function(name, function, labels, &mut plan, rule.is_none());
            self.pure.push(plan.is_pure);
        }
        for (entry, name) in module.entry_points.iter().zip(entry_names) {
            self.paragraph();
            match entry.stage {
                ShaderStage::Vertex => self.put("@vertex\n"),
                ShaderStage::Fragment => self.put("@fragment\n"),
                _ => {
                    let [x, y, z] = entry.workgroup_size;
                    self.put(&format!("@compute @workgroup_size({x}, {y}, {z})\n"));
                }
            }
            self.function(name, &entry.function, &self.notes[module.functions.len()].labels, &mut plan, true);
        }
    }

    fn paragraph(&mut self) {
        if !self.text.is_empty() {
            self.put("\n");
        }
    }

    fn structure(&mut self, handle: Handle<naga::Type>, ty: &'m naga::Type) {
        let is_predeclared = || self.module.special_types.predeclared_types.values().any(|&known| known == handle);
        let members = match &ty.inner {
            TypeInner::Struct { members, .. } if !is_predeclared() => members,
            _ => return self.structs.push(None),
        };
        let name = self.names.give(ty.name.as_deref().unwrap_or_default());
        self.names.keep();
        self.paragraph();
        self.put("struct ");
        self.name(name);
        self.put(" {\n");
        let write = |member: &'m naga::StructMember| {
            self.put("    ");
            let name = self.typed_name(&member.binding, member.name.as_deref(), member.ty);
            self.put(",\n");
            name
        };
        let members = members.iter().map(write).collect();
        self.put("}\n");
        self.names.forget();
        self.structs.push(Some((name, members)));
    }

    fn typed_name(&mut self, binding: &Option<Binding>, wanted: Option<&str>, ty: Handle<naga::Type>) -> Name {
        let name = self.names.give(wanted.unwrap_or_default());
        self.binding(binding);
        self.name(name);
        self.put(": ");
        self.ty(ty);
        name
    }

    fn global(&mut self, name: Name, global: &naga::GlobalVariable) {
        if let Some(binding) = &global.binding {
            self.attribute("@group(", binding.group);
            self.attribute("@binding(", binding.binding);
        }
        match address_space_str(global.space) {
            (Some(space), Some(access)) => self.text.extend(["var<", space, ", ", access, "> "]),
            (Some(space), None) => self.text.extend(["var<", space, "> "]),
            (None, _) => self.put("var "),
        }
        self.name(name);
        self.put(": ");
        self.ty(global.ty);
        if let Some(init) = global.init {
            self.put(" = ");
            self.constant(&self.module.global_expressions, init);
        }
        self.put(";\n");
    }

    fn function(
        &mut self,
        name: Name,
        function: &'m Function,
        labels: &'m Labels,
        plan: &mut Plan<'m>,
        has_instructions: bool,
    ) {
        plan.make(self.module, function, labels, &self.pure);
        self.put("fn ");
        self.name(name);
        self.put("(");
        let is_tall = function.arguments.len() > 1 && function.arguments[0].binding.is_some();
        let mut arguments = Vec::with_capacity(function.arguments.len());
        for argument in &function.arguments {
            self.put(if arguments.is_empty() {
                ""
            } else if is_tall {
                ","
            } else {
                ", "
            });
            self.put(if is_tall { "\n    " } else { "" });
            let wanted = argument.name.as_deref().or(["a", "b", "c", "d"].get(arguments.len()).copied());
            arguments.push(self.typed_name(&argument.binding, wanted, argument.ty));
        }
        self.put(if is_tall { ",\n)" } else { ")" });
        if let Some(result) = &function.result {
            self.put(" -> ");
            self.binding(&result.binding);
            self.ty(result.ty);
        }
        self.put(" {\n");
        let declare = |(_, local): (_, &'m naga::LocalVariable)| {
            self.put("    var ");
            let name = self.typed_name(&None, local.name.as_deref(), local.ty);
            self.put(";\n");
            name
        };
        let locals = function.local_variables.iter().map(declare).collect();
        Body { out: self, function, plan, arguments, locals, sizes: Vec::new(), depth: 0, has_instructions }
            .block(&function.body);
        self.put("}\n");
        self.names.forget();
    }

    fn attribute(&mut self, head: &str, number: u32) {
        self.put(head);
        self.number(number);
        self.put(") ");
    }

    fn binding(&mut self, binding: &Option<Binding>) {
        match *binding {
            None => {}
            Some(Binding::BuiltIn(built_in)) => {
                self.put("@builtin(");
                self.word(built_in);
                self.put(if built_in == (BuiltIn::Position { invariant: true }) { ") @invariant " } else { ") " });
            }
            Some(Binding::Location { location, interpolation, sampling, blend_src, .. }) => {
                self.attribute("@location(", location);
                if let Some(source) = blend_src {
                    self.attribute("@blend_src(", source);
                }
                match (interpolation.unwrap_or(Interpolation::Perspective), sampling.unwrap_or(Sampling::Center)) {
                    (Interpolation::Perspective, Sampling::Center) => {}
                    (kind, Sampling::Center) => self.text.extend(["@interpolate(", kind.to_wgsl(), ") "]),
                    (kind, place) => self.text.extend(["@interpolate(", kind.to_wgsl(), ", ", place.to_wgsl(), ") "]),
                }
            }
        }
    }

    pub(super) fn vector_type(&mut self, size: u8, scalar: Scalar) {
        self.put("vec");
        self.number(size.into());
        self.put(match scalar.kind {
            ScalarKind::Uint => "u",
            ScalarKind::Sint => "i",
            ScalarKind::Bool => "<bool>",
            _ => "f",
        });
    }

    pub(super) fn ty(&mut self, ty: Handle<naga::Type>) {
        match self.module.types[ty].inner {
            TypeInner::Scalar(scalar) => self.word(scalar),
            TypeInner::Vector { size, scalar } => self.vector_type(size as u8, scalar),
            TypeInner::Atomic(Scalar::U32) => self.put("atomic<u32>"),
            TypeInner::Array { base, size, .. } => {
                self.put("array<");
                self.ty(base);
                if let ArraySize::Constant(length) = size {
                    self.put(", ");
                    self.number(length.get());
                }
                self.put(">");
            }
            TypeInner::Struct { .. } if let Some(&Some((name, _))) = self.structs.get(ty.index()) => self.name(name),
            TypeInner::Sampler { comparison } => self.put(if comparison { "sampler_comparison" } else { "sampler" }),
            TypeInner::Image { dim, arrayed, class } => self.texture_type(dim, arrayed, class),
            _ => self.refuse("a type"),
        }
    }

    fn texture_type(&mut self, dimension: naga::ImageDimension, arrayed: bool, class: ImageClass) {
        self.put(match class {
            ImageClass::Sampled { multi: true, .. } => "texture_multisampled_",
            ImageClass::Depth { multi: true } => "texture_depth_multisampled_",
            ImageClass::Depth { .. } => "texture_depth_",
            ImageClass::Storage { .. } => "texture_storage_",
            _ => "texture_",
        });
        self.text.extend([dimension.to_wgsl(), if arrayed { "_array" } else { "" }]);
        match class {
            ImageClass::Sampled { kind, .. } => {
                self.put("<");
                self.word(Scalar { kind, width: 4 });
                self.put(">");
            }
            ImageClass::Storage { format, access } => {
                let access = match (access.contains(StorageAccess::LOAD), access.contains(StorageAccess::STORE)) {
                    (true, true) => "read_write",
                    (true, false) => "read",
                    (false, _) => "write",
                };
                self.text.extend(["<", format.to_wgsl(), ", ", access, ">"]);
            }
            _ => {}
        }
    }
}
