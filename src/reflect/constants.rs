//! The contents of a shader's constant registers, as its buffers hold them.

use super::{Binding, Resource};
use crate::base::bindings;
use crate::base::diagnostic::Error;
use crate::base::variable::{ScalarType, Variable};
#[cfg(feature = "gpu")]
use crate::base::version::Version;
use crate::read::shader::Shader;

/// One stage's constant registers. Those that were never set are zero.
///
/// ```
/// let translation = dp3::Shader::parse("ps_2_0\nmov oC0, c1")?.translate(&Default::default())?;
/// let mut constants = dp3::Constants::default();
/// constants.set_floats(1, &[[1.0, 0.5, 0.0, 1.0]])?;
/// let bytes = constants.bytes(&translation.reflection().bindings[0]);
/// assert_eq!((bytes.len(), &bytes[20..24]), (32, &0.5f32.to_le_bytes()[..]));
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Clone, Debug, Default, Eq)]
pub struct Constants {
    /// By binding, and only as long as what was set.
    buffers: [Vec<u8>; bindings::STATE as usize],
    #[cfg(feature = "gpu")]
    pub(crate) versions: [Version; bindings::STATE as usize],
}

impl PartialEq for Constants {
    fn eq(&self, other: &Self) -> bool {
        self.buffers == other.buffers
    }
}

impl Constants {
    /// The registers of the `_sw` profiles, which have the most.
    const ROWS: usize = 8192;

    /// The bytes at `offset` of a binding, which grows to hold them.
    #[inline]
    fn place(&mut self, binding: u32, offset: usize, length: usize) -> Result<&mut [u8], Error> {
        let end = offset.saturating_add(length);
        let buffer = self.buffers.get_mut(binding as usize).filter(|_| end <= 16 * Self::ROWS);
        let buffer =
            buffer.ok_or_else(|| Error::new("constants end at register 8191, and constant buffers at slot 14"))?;
        #[cfg(feature = "gpu")]
        {
            self.versions[binding as usize] = Version::next();
        }
        if buffer.len() < end {
            buffer.resize(end.next_multiple_of(16), 0);
        }
        Ok(&mut buffer[offset..end])
    }

    #[inline]
    pub(crate) fn set_rows<T>(
        &mut self,
        binding: u32,
        first: u32,
        rows: &[T],
        words: impl Fn(&T) -> [u32; 4],
    ) -> Result<(), Error> {
        let place = self.place(binding, (first as usize).saturating_mul(16), 16 * rows.len())?;
        for (place, row) in place.as_chunks_mut::<16>().0.iter_mut().zip(rows) {
            place.copy_from_slice(words(row).map(u32::to_le_bytes).as_flattened());
        }
        Ok(())
    }

    /// Sets Direct3D 9's `c` registers, from `first` on.
    #[inline]
    pub fn set_floats(&mut self, first: u32, rows: &[[f32; 4]]) -> Result<(), Error> {
        self.set_rows(bindings::FLOATS, first, rows, |row| row.map(f32::to_bits))
    }

    /// Sets Direct3D 9's `i` registers, from `first` on.
    pub fn set_integers(&mut self, first: u32, rows: &[[i32; 4]]) -> Result<(), Error> {
        self.set_rows(bindings::INTEGERS, first, rows, |row| row.map(i32::cast_unsigned))
    }

    /// Sets Direct3D 9's `b` registers, from `first` on.
    pub fn set_booleans(&mut self, first: u32, values: &[bool]) -> Result<(), Error> {
        self.set_rows(bindings::BOOLEANS, first, values, |&value| [value.into(), 0, 0, 0])
    }

    /// Replaces the contents of the constant buffer `cb#` of Shader Models 4 and 5.
    pub fn set_buffer(&mut self, slot: u32, bytes: &[u8]) -> Result<(), Error> {
        // Engines set every buffer for every draw, and one that has not changed need not be uploaded.
        if self.buffers.get(slot as usize).is_some_and(|old| old == bytes) {
            return Ok(());
        }
        self.place(slot, 0, bytes.len())?.copy_from_slice(bytes);
        self.buffers[slot as usize].truncate(bytes.len());
        Ok(())
    }

    /// Sets a constant by its name in the constant table of `shader`.
    ///
    /// The values go row by row and element by element, as HLSL writes them, and are transposed and converted as the
    /// registers need. An array may be set in part. An `int` n in an `i` register is (n, 0, 1, 0), so that a loop steps by one.
    pub fn set<T: Copy + Into<f64>>(&mut self, shader: &Shader, name: &str, values: &[T]) -> Result<(), Error> {
        // A Direct3D 9 name can have registers in more than one file.
        let mut found = false;
        for variable in shader.variables().iter().filter(|variable| variable.name == name && variable.size > 0) {
            let (element, all) =
                ((variable.ty.rows * variable.ty.columns) as usize, variable.ty.component_count() as usize);
            if values.len() > all || !values.len().is_multiple_of(element) || values.is_empty() {
                return Err(Error::new(format!("`{}` cannot take {} values", variable.declaration(), values.len())));
            }
            self.set_variable(variable, values.iter().map(|&value| value.into()))?;
            found = true;
        }
        found.then_some(()).ok_or_else(|| Error::new(format!("the shader's constant table has no constant `{name}`")))
    }

    /// Sets every constant for which the constant table of `shader` has an initial value.
    pub fn set_defaults(&mut self, shader: &Shader) -> Result<(), Error> {
        let mut variables = shader.variables().iter();
        variables.try_for_each(|variable| self.set_variable(variable, variable.default.iter().flatten().copied()))
    }

    fn set_variable(&mut self, variable: &Variable, values: impl Iterator<Item = f64>) -> Result<(), Error> {
        for (offset, value) in variable.component_offsets().zip(values) {
            let Some(offset) = offset else { continue };
            let value = if variable.ty.scalar == ScalarType::Bool { (value != 0.0).into() } else { value };
            let place = self.place(variable.binding, variable.offset as usize + offset as usize, 4)?;
            place.copy_from_slice(&variable.stored_as().bits(value).to_le_bytes());
            // A loop's register holds its count, its start and its step.
            if variable.register.file() == "i" && variable.ty.columns < 3 {
                let step = (variable.offset + offset) as usize / 16 * 16 + 8;
                self.place(variable.binding, step, 4)?.copy_from_slice(&1u32.to_le_bytes());
            }
        }
        Ok(())
    }

    /// What to put in the buffer of `binding`, if that is one of constants. Any other gets nothing.
    pub fn bytes(&self, binding: &Binding) -> Vec<u8> {
        let Resource::Constants { size, .. } = binding.resource else { return Vec::new() };
        let mut bytes = Vec::with_capacity(size as usize);
        self.append(binding.binding, size, &mut bytes);
        bytes
    }

    /// Becomes a copy of `other`, by the buffers that differ, and says whether any did.
    #[cfg(feature = "gpu")]
    #[inline]
    pub(crate) fn follow(&mut self, other: &Self) -> bool {
        let mut has_changed = false;
        for (slot, version) in self.versions.iter_mut().enumerate() {
            if std::mem::replace(version, other.versions[slot]) != *version {
                self.buffers[slot].clone_from(&other.buffers[slot]);
                has_changed = true;
            }
        }
        has_changed
    }

    /// The rows of a binding that have been set.
    #[cfg(feature = "gpu")]
    pub(crate) fn rows(&self, binding: u32) -> u32 {
        self.buffers[binding as usize].len().div_ceil(16) as u32
    }

    /// Appends exactly `size` bytes of a binding.
    #[inline]
    pub(crate) fn append(&self, binding: u32, size: u32, bytes: &mut Vec<u8>) {
        let (buffer, end) =
            (self.buffers.get(binding as usize).map_or(&[][..], Vec::as_slice), bytes.len() + size as usize);
        bytes.extend_from_slice(&buffer[..buffer.len().min(size as usize)]);
        bytes.resize(end, 0);
    }

    /// The bits of the 16 bytes at `offset` in a binding, as [`Constant`](crate::reflect::Constant) gives them.
    pub fn row(&self, binding: u32, offset: u32) -> [u32; 4] {
        let bytes =
            self.buffers.get(binding as usize).and_then(|buffer| buffer.get(offset as usize..)).unwrap_or_default();
        std::array::from_fn(|index| bytes.as_chunks().0.get(index).map_or(0, |&word| u32::from_le_bytes(word)))
    }

    /// Sets the bits of the 16 bytes at `offset` in a binding.
    pub fn set_row(&mut self, binding: u32, offset: u32, bits: [u32; 4]) -> Result<(), Error> {
        self.place(binding, offset as usize, 16)?.copy_from_slice(bits.map(u32::to_le_bytes).as_flattened());
        Ok(())
    }
}
