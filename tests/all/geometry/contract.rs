//! A host that runs a translated geometry shader by itself, from the WGSL, the reflection and the buffer contract.

use dp3::Shader;
use dp3::reflect::Primitive;
use dp3::wgpu::{self, BufferUsages};

use crate::support::rig::Rig;
use crate::support::{gpu, word_bytes};

/// Emits `v[1][2].x` vertices of one strip: each has the position `v[0][0]`, then its number and its invocation's IDs.
const SOURCE: &str = "gs_5_0
    dcl_inputprimitive line
    dcl_outputtopology trianglestrip
    dcl_maxout 4
    dcl_gsinstances 2
    dcl_output_siv o0, position
    mov r0.x, l(0)
    loop
      uge r0.y, r0.x, v[1][2].x
      breakc_nz r0.y
      mov o0, v[0][0]
      mov o1.xw, r0.x
      mov o1.y, vPrim
      mov o1.z, vGSInstanceID
      emit
      iadd r0.x, r0.x, l(1)
    endloop";

/// Fills the buffers that the shader writes, so that what it leaves alone shows.
const STALE: u32 = 0xdead;

#[test]
fn a_host_runs_a_geometry_shader_by_the_contract() {
    let translation = Shader::parse(SOURCE).unwrap().translate(&Default::default()).unwrap();
    let (reflection, shape) = (translation.reflection(), translation.reflection().geometry.unwrap());
    assert_eq!((shape.input, shape.output, shape.instances), (Primitive::Line, Primitive::Triangle, 2));
    assert_eq!([shape.input_rows, shape.output_rows, shape.max_vertices, shape.max_indices], [3, 2, 4, 6]);

    // The header: two primitives, of an instance that has ten; the first has the ID 7, and IDs end at 10.
    let mut input = vec![[2, 10, 7, 10]];
    let position = |x: f32| [x, 0.0, 0.0, 1.0].map(f32::to_bits);
    for (x, emits) in [(0.25, 3), (0.5, 9)] {
        input.extend([position(x), [0; 4], [0; 4], [0; 4], [0; 4], [emits; 4]]);
    }
    let invocations = 2 * shape.instances;
    let (vertex_words, index_words) =
        (4 * shape.output_rows * (1 + invocations * shape.max_vertices), invocations * shape.max_indices);

    let rig = Rig::new();
    let device = &rig.device;
    let buffer =
        |words: &[u32]| gpu::buffer(device, &word_bytes(words), BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    let [vertices, indices] = [vertex_words, index_words].map(|count| buffer(&vec![STALE; count as usize]));
    let input = buffer(input.as_flattened());
    let entries = &dp3::gpu::layout_entries(reflection);
    let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries });
    let entries = reflection.bindings.iter().map(|binding| wgpu::BindGroupEntry {
        binding: binding.binding,
        resource: match binding.register.file() {
            "input" => input.as_entire_binding(),
            "vertices" => vertices.as_entire_binding(),
            _ => indices.as_entire_binding(),
        },
    });
    let entries = &entries.collect::<Vec<_>>();
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &layout, entries });
    let bind_group_layouts = &[None, None, Some(&layout)];
    let source = wgpu::ShaderSource::Wgsl(translation.wgsl().unwrap().into());
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: Some(
            &device
                .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() }),
        ),
        module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
        entry_point: Some(reflection.entry_point),
        compilation_options: Default::default(),
        cache: None,
    });
    let written = rig.words(vertex_words + index_words, |encoder, result| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(reflection.bindings[0].group, &group, &[]);
        pass.dispatch_workgroups(invocations.div_ceil(shape.workgroup_size), 1, 1);
        drop(pass);
        encoder.copy_buffer_to_buffer(&vertices, 0, result, 0, None);
        encoder.copy_buffer_to_buffer(&indices, 0, result, vertices.size(), None);
    });
    let (vertices, indices) = written.split_at(vertex_words as usize);

    // Unused index slots name vertex 0, and emits past the maximum are dropped.
    let lists = [[1, 2, 3, 0, 0, 0], [5, 6, 7, 0, 0, 0], [9, 10, 11, 10, 12, 11], [13, 14, 15, 14, 16, 15]];
    assert_eq!(indices, lists.as_flattened());
    let rows = vertices.as_chunks::<4>().0;
    let [x, _, _, w] = rows[0].map(f32::from_bits);
    assert!(x > w, "vertex 0 lies outside the clip volume");
    for &slot in indices.iter().filter(|&&slot| slot > 0) {
        let (number, instance, primitive) = ((slot - 1) % 4, (slot - 1) / 4 % 2, (slot - 1) / 8);
        let expected = [position([0.25, 0.5][primitive as usize]), [number, 7 + primitive, instance, number]];
        assert_eq!(rows[2 * slot as usize..][..2], expected, "slot {slot}");
    }
}
