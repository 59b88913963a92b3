//! The jobs that instruments do, and the kinds of instrument that can do each.

/// The job that an instrument does. Each role has its own table in a bench file.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::file) enum Role {
    Camera,
    Supply,
    Contrast,
    Meter,
    Backlight,
    BacklightMeter,
}

impl Role {
    pub(super) fn table_name(self) -> &'static str {
        match self {
            Self::Camera => "camera",
            Self::Supply => "supply",
            Self::Contrast => "contrast",
            Self::Meter => "meter",
            Self::Backlight => "backlight",
            Self::BacklightMeter => "backlight_meter",
        }
    }

    /// The values that the table's `kind` may have.
    pub(super) fn kinds(self) -> &'static [&'static str] {
        match self {
            Self::Camera => &["webcam", "stream", "command", "video", "sim"],
            Self::Supply => &["gpio", "scpi", "operator", "sim"],
            Self::Contrast => &["mcp4725", "pwm", "sim"],
            Self::Backlight => &["gpio", "supply", "sim"],
            Self::Meter | Self::BacklightMeter => &["ina226", "supply", "sim"],
        }
    }
}
