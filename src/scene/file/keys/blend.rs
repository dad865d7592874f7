//! The key `blend` of `[state]`.

use toml::Spanned;
use wgpu::{BlendFactor as Factor, BlendOperation as Operation};

use crate::base::diagnostic::Error;
use crate::scene::file::document::Blend;
use crate::scene::file::reader::Reader;

const FACTORS: [(&str, Factor); 15] = [
    ("zero", Factor::Zero),
    ("one", Factor::One),
    ("src-color", Factor::Src),
    ("inv-src-color", Factor::OneMinusSrc),
    ("src-alpha", Factor::SrcAlpha),
    ("inv-src-alpha", Factor::OneMinusSrcAlpha),
    ("dest-color", Factor::Dst),
    ("inv-dest-color", Factor::OneMinusDst),
    ("dest-alpha", Factor::DstAlpha),
    ("inv-dest-alpha", Factor::OneMinusDstAlpha),
    ("src-alpha-sat", Factor::SrcAlphaSaturated),
    ("src1-color", Factor::Src1),
    ("inv-src1-color", Factor::OneMinusSrc1),
    ("src1-alpha", Factor::Src1Alpha),
    ("inv-src1-alpha", Factor::OneMinusSrc1Alpha),
];

const OPERATIONS: [(&str, Operation); 5] = [
    ("add", Operation::Add),
    ("subtract", Operation::Subtract),
    ("rev-subtract", Operation::ReverseSubtract),
    ("min", Operation::Min),
    ("max", Operation::Max),
];

impl Reader<'_> {
    pub(super) fn blend(&self, given: &Spanned<Blend>) -> Result<wgpu::BlendState, Error> {
        self.require(!self.scene.has_integers(), given, "an integer target has no `blend`")?;
        let Blend { source, destination, operation } = given.get_ref();
        let mut part = wgpu::BlendComponent {
            src_factor: self.choice("source", source, &FACTORS)?.unwrap_or(Factor::One),
            dst_factor: self.choice("destination", destination, &FACTORS)?.unwrap_or(Factor::Zero),
            operation: self.choice("operation", operation, &OPERATIONS)?.unwrap_or(Operation::Add),
        };
        if matches!(part.operation, Operation::Min | Operation::Max) {
            self.require(
                source.is_none() && destination.is_none(),
                given,
                "the `operation`s min and max take no factors",
            )?;
            part.dst_factor = Factor::One;
        }
        let has_second_source =
            part.src_factor.uses_second_blend_source() || part.dst_factor.uses_second_blend_source();
        self.require(!has_second_source || self.scene.targets == 1, given, "a `blend` with `src1` allows one target")?;
        Ok(wgpu::BlendState { color: part, alpha: part })
    }

    fn choice<T: Copy>(
        &self,
        key: &str,
        word: &Option<Spanned<String>>,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, Error> {
        let Some(word) = word else { return Ok(None) };
        let found = choices.iter().find(|(name, _)| name == word.get_ref()).map(|choice| Some(choice.1));
        let names = || choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ");
        found.ok_or_else(|| self.error(word.span(), format!("`{key}` is one of: {}", names())))
    }
}
