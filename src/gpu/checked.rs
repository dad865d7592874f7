//! Turns wgpu's errors, which would otherwise panic in its default handler, into values.

use std::fmt::Display;
use std::task::{Context, Poll, Waker};

use crate::base::diagnostic::Error;

/// Runs `create`, and fails if wgpu reported anything meanwhile. A browser reports later, through the device's handler.
pub(crate) fn checked<T>(device: &wgpu::Device, what: impl Display, create: impl FnOnce() -> T) -> Result<T, Error> {
    // A scope would take the error from that handler, and be gone before the browser answers.
    if cfg!(target_family = "wasm") {
        return Ok(create());
    }
    let filters = [wgpu::ErrorFilter::OutOfMemory, wgpu::ErrorFilter::Internal, wgpu::ErrorFilter::Validation];
    let scopes = filters.map(|filter| device.push_error_scope(filter));
    let mut result = Ok(create());
    for scope in scopes.into_iter().rev() {
        if let Poll::Ready(Some(error)) = std::pin::pin!(scope.pop()).poll(&mut Context::from_waker(Waker::noop())) {
            let text = error.to_string();
            let is_cause =
                |line: &&str| !["", "Validation Error", "Caused by:"].contains(line) && !line.starts_with("In ");
            let causes: Vec<_> = text.lines().map(str::trim).filter(is_cause).collect();
            result = Err(Error::new(format!("the device refuses {what}: {}", causes.join(": "))));
        }
    }
    result
}

/// Fails unless the device has the feature that `what` needs.
pub(crate) fn require(features: wgpu::Features, feature: wgpu::Features, what: &str) -> Result<(), Error> {
    match feature.difference(features).iter_names().next() {
        Some((name, _)) => Err(Error::new(format!("{what} needs the feature {name}, which this device lacks"))),
        None => Ok(()),
    }
}
