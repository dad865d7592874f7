//! Applies an effect's pass to a state.

use std::collections::BTreeMap;

use super::stage::Bound;
use super::state::State;
use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::base::version::Version;
use crate::effect::apply::{Applier, Target};
use crate::effect::instance::{Effect, states};
use crate::effect::model::Place;
use crate::fixed::device::Device;
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;

impl Effect {
    /// Gives a texture parameter its texture. A sampler may be named too, and then reads this whatever texture it names.
    ///
    /// A sampler that gets none from here reads what the state has bound, as with XNA's `SpriteBatch`. So `None` leaves
    /// the last texture in its slot: [`StageState::unbind`](super::StageState::unbind) empties that.
    pub fn set_texture(&mut self, name: &str, view: Option<&wgpu::TextureView>) -> Result<(), Error> {
        let place = self.texture_place(name)?;
        if self.views.get(&place.start) != view {
            self.values.touch(&self.model, place.owner);
            match view {
                Some(view) => self.views.insert(place.start, view.clone()),
                None => self.views.remove(&place.start),
            };
        }
        Ok(())
    }
}

impl State {
    /// Takes the shaders, states, constants and textures of a pass of the effect's technique.
    ///
    /// Call it again after a parameter has changed: while nothing else has touched them, only the change is set.
    pub fn apply_pass(&mut self, effect: &mut Effect, pass: usize) -> Result<(), Error> {
        let which = [effect.technique, pass];
        let last = effect.applied.take().filter(|(last, _, versions)| *last == which && *versions == self.versions());
        let mut progress = last.map(|last| last.1).unwrap_or_default();
        let (model, values) = (&*effect.model, &mut effect.values);
        let target = &mut Applied { state: self, views: &effect.views };
        let result = Applier { model, values, target, progress: &mut progress }.pass(states(model, which[0], pass)?);
        result.map_err(|error| error.in_file(&model.name))?;
        effect.applied = Some((which, progress, self.versions()));
        Ok(())
    }

    /// Those of all that a pass can set.
    #[inline]
    fn versions(&self) -> [Version; 7] {
        let (vertex, pixel, device) =
            (&self.vertex, &self.pixel, self.device.as_ref().map(|device| device.versions).unwrap_or_default());
        [
            vertex.version,
            vertex.constants_version,
            pixel.version,
            pixel.constants_version,
            device.states,
            device.constants,
            device.worlds,
        ]
    }
}

struct Applied<'a> {
    state: &'a mut State,
    views: &'a BTreeMap<usize, wgpu::TextureView>,
}

impl Target for Applied<'_> {
    fn device(&mut self) -> &mut Device {
        self.state.device_mut()
    }

    #[inline]
    fn constants(&mut self, stage: Stage) -> &mut Constants {
        self.state.stage_mut(stage).constants_mut()
    }

    #[inline]
    fn set_shader(&mut self, stage: Stage, shader: Option<&Shader>) {
        self.state.stage_mut(stage).set_shader(shader);
    }

    fn bind(&mut self, stage: Stage, slot: u32, sampler: Option<Place>, texture: Option<Place>) {
        let stage = self.state.stage_mut(stage);
        match [sampler, texture].into_iter().find_map(|place| self.views.get(&place?.start)) {
            // A view that is bound already keeps the options that the host gave it.
            Some(view)
                if stage
                    .textures
                    .get(&slot)
                    .is_some_and(|old| matches!(&old.bound, Bound::View(old) if old == view)) => {}
            Some(view) => _ = stage.set_texture(slot, view),
            None if sampler.is_none() && texture.is_none_or(|texture| texture.owner.is_none()) => stage.unbind(slot),
            None => {}
        }
    }
}
