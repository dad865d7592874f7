//! Keys that stand for a shader or a texture view without keeping it alive.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Weak};

use crate::read::shader::{Parsed, Shader};

/// It keeps the address taken, so it never equals the key of anything made later.
pub(crate) struct Identity<T: ?Sized>(Weak<T>);

pub(crate) type ShaderId = Identity<Parsed>;
pub(crate) type ViewId = Identity<dyn Send + Sync>;

impl<T: ?Sized> Identity<T> {
    pub fn is_alive(&self) -> bool {
        self.0.strong_count() > 0
    }
}

impl ShaderId {
    pub fn of(shader: &Shader) -> Self {
        Self(Arc::downgrade(&shader.0))
    }

    #[inline]
    pub fn is(&self, shader: &Shader) -> bool {
        self.0.as_ptr() == Arc::as_ptr(&shader.0)
    }

    pub fn shader(&self) -> Option<Shader> {
        self.0.upgrade().map(Shader)
    }
}

impl ViewId {
    /// A browser's views have none.
    #[cfg_attr(target_family = "wasm", expect(unused_variables))]
    pub fn of_view(view: &wgpu::TextureView) -> Option<Self> {
        #[cfg(not(target_family = "wasm"))]
        return view.as_core().map(|core| Self(Arc::downgrade(&core) as Weak<dyn Send + Sync>));
        #[cfg(target_family = "wasm")]
        return None;
    }
}

impl<T: ?Sized> Clone for Identity<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> PartialEq for Identity<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

impl<T: ?Sized> Eq for Identity<T> {}

impl<T: ?Sized> Hash for Identity<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ptr().cast::<()>().hash(state);
    }
}
