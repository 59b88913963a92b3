//! The conditions in which the simulated camera can work.

/// How well the simulated camera is set up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conditions {
    /// A USB webcam that has been set up with some care.
    Usual,
    /// The worst set-up that lcdrig supports: down to 5 pixels per dot, 5% barrel distortion, 10°
    /// of rotation, keystone, glare, vignetting, JPEG compression and 5% exposure drift. Half of
    /// the units lie upside down.
    Harsh,
    /// A network camera that has been set up with some care. Its frames arrive up to a quarter of
    /// a second late, and have no time stamps.
    Streamed,
}
