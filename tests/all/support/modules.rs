//! What every translation must satisfy, whatever it draws.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

use dp3::naga::back::{hlsl, msl, wgsl};
use dp3::naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use dp3::naga::{self, Module};
use dp3::{Shader, Translation};

use super::Outcome;

fn validate(module: &Module) -> Result<ModuleInfo, String> {
    let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(module);
    info.map_err(|error| format!("naga's validator refuses the module: {:?}", error.as_inner()))
}

/// Valid IR can print invalid WGSL, since only the parser folds constants.
pub fn wgsl_reads_back(translation: &Translation) -> Outcome {
    validate(translation.module())?;
    let wgsl = translation.commented_wgsl()?;
    let module = naga::front::wgsl::parse_str(&wgsl).map_err(|error| error.emit_to_string(&wgsl))?;
    validate(&module)?;
    if module.entry_points.len() == 1 { Ok(()) } else { Err("the WGSL must have one entry point".into()) }
}

/// What a host gets that prints the module itself.
pub fn wgsl_by_naga(translation: &Translation) -> Result<String, String> {
    let module = translation.module();
    wgsl::write_string(module, &validate(module)?, wgsl::WriterFlags::empty()).map_err(|error| error.to_string())
}

/// wgpu goes through these writers on Direct3D 12 and Metal.
pub fn passes_hlsl_and_msl_writers(translation: &Translation) -> Outcome {
    let module = translation.module();
    let info = validate(module)?;
    let (options, pipeline) = (hlsl::Options::default(), hlsl::PipelineOptions::default());
    let written = hlsl::Writer::new(String::new(), &options, &pipeline).write(module, &info, None);
    for entry_point in written.map_err(|error| format!("HLSL: {error}"))?.entry_point_names {
        entry_point.map_err(|error| format!("HLSL: {error}"))?;
    }
    let options = msl::Options { lang_version: (2, 3), ..Default::default() };
    let written = msl::write_string(module, &info, &options, &msl::PipelineOptions::default());
    for entry_point in written.map_err(|error| format!("MSL: {error}"))?.1.entry_point_names {
        entry_point.map_err(|error| format!("MSL: {error}"))?;
    }
    Ok(())
}

/// Both of the above. Where `DP3_WGSL` names a folder the text goes there too, for other compilers to try.
pub fn suits_every_backend(translation: &Translation) -> Outcome {
    if let Some(folder) = std::env::var_os("DP3_WGSL") {
        let wgsl = translation.wgsl()?;
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(&wgsl);
        std::fs::write(Path::new(&folder).join(format!("{hash:x}.wgsl")), wgsl)?;
    }
    wgsl_reads_back(translation)?;
    passes_hlsl_and_msl_writers(translation)
}

/// The listing must parse to a shader with the same listing and the same translation.
pub fn listing_reads_back(shader: &Shader) -> Outcome {
    let listing = shader.listing();
    let again = Shader::parse(&listing)?;
    if again.listing() != listing {
        return Err(format!("the listing\n{listing}reads back as\n{}", again.listing()).into());
    }
    // A listing that left something out would still equal itself.
    let wgsl = |shader: &Shader| shader.translate(&Default::default())?.wgsl();
    if wgsl(shader)? == wgsl(&again)? {
        Ok(())
    } else {
        Err(format!("this listing translates otherwise:\n{listing}").into())
    }
}
