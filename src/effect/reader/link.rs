//! Matches the constant tables of an effect's shaders and preshaders to its parameters.

use super::Reader;
use crate::base::diagnostic::Error;
use crate::base::sort::sort_by_key;
use crate::base::source::{Fallible, Sources, Span};
use crate::base::variable::{ScalarType, Variable};
use crate::effect::description::ParameterType;
use crate::effect::model::{EffectShader, Place};
use crate::effect::preshader::Preshader;
use crate::effect::registers::Upload;
use crate::read::bytes::Bytes;
use crate::read::d3d9::{self, preshader};
use crate::read::shader::{Program, Shader};

impl<'a> Reader<'a> {
    /// A variable that is no parameter keeps the default in its table.
    fn uploads(&mut self, variables: &[Variable], span: Span) -> Fallible<Vec<Upload>> {
        let mut uploads = Vec::new();
        for variable in variables {
            self.spend(1, variable.size as usize + variable.name.len(), span)?;
            let place = match (self.model.place(&variable.name), &variable.default) {
                _ if variable.size == 0 => continue,
                (Some(place), _) if place.ty.scalar().is_some() => place,
                (_, Some(default)) => {
                    let (rows, columns, start) =
                        (variable.ty.rows as usize, variable.ty.columns as usize, self.model.numbers.len());
                    self.model.numbers.extend(default);
                    let elements = default.len() / (rows * columns);
                    Place { ty: ParameterType::Float, is_matrix: false, rows, columns, elements, start, owner: None }
                }
                _ => {
                    self.warnings
                        .push(span.problem(format!("`{}` is read, but is no parameter of the effect", variable.name)));
                    continue;
                }
            };
            uploads.push(Upload::new(variable, place));
        }
        Ok(uploads)
    }

    /// Returns its place among the model's preshaders.
    pub(super) fn preshader(&mut self, program: Bytes) -> Fallible<usize> {
        let variables = preshader::comment(program, b"CTAB").map_or(Ok(Vec::new()), d3d9::read_constant_table)?;
        let preshader = Preshader::read(program, self.uploads(&variables, program.span(0))?);
        self.spend(1, program.len() / 4 + preshader.as_ref().map_or(0, Preshader::size), program.span(0))?;
        let preshader = preshader.map_err(|problem| {
            self.warnings.push(problem.clone());
            Sources::new(&self.model.name).error(problem)
        });
        self.model.preshaders.push(preshader);
        Ok(self.model.preshaders.len() - 1)
    }

    pub(super) fn shader(&mut self, name: String, bytes: Bytes) -> Fallible<EffectShader> {
        let span = bytes.span(0);
        self.spend(1, bytes.len() / 4 + name.len(), span)?;
        let sources = Sources::new(&format!("{} [{name}]", self.model.name));
        let shader: Result<_, Error> = match d3d9::decode_in_effect(bytes) {
            Ok(program) => Ok(Shader::new(Program::D3d9(program), sources)),
            Err(problem) => Err(sources.error(problem)),
        };
        let variables = shader.as_ref().map_or(&[][..], Shader::variables);
        let uploads = self.uploads(variables, span)?;
        let preshader = preshader::comment(bytes, b"PRES").map(|program| self.preshader(program)).transpose()?;
        let (samplers, bytes) = (self.samplers(variables), span.start as usize..span.start as usize + bytes.len());
        Ok(EffectShader { name, bytes, shader, uploads, samplers, preshader })
    }

    /// An array's registers may stop short of its elements, and then the next sampler has those that follow.
    fn samplers(&self, variables: &[Variable]) -> Vec<(u32, Place)> {
        let mut declared: Vec<_> =
            variables.iter().filter(|variable| variable.ty.scalar == ScalarType::Sampler).collect();
        sort_by_key(&mut declared, |variable| variable.register.number().map_or((0, 0), |number| (1, number)));
        let mut slots = std::collections::BTreeMap::new();
        for variable in declared {
            let Some(place) = self.model.place(&variable.name).filter(|place| place.ty == ParameterType::Sampler)
            else {
                continue;
            };
            let elements = (0..).map_while(|index| place.element(index));
            slots.extend((variable.register.number().unwrap_or(0)..16).zip(elements));
        }
        slots.into_iter().collect()
    }
}
