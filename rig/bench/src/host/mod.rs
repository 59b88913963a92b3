//! Lists the devices that are plugged into this computer, and explains why one will not open.

mod access;
pub(crate) mod devices;

pub(crate) use self::access::{IN_USE, PWM, cannot_open, in_use};
pub use self::devices::{Device, buses, cameras, ports, probes};
pub(crate) use self::devices::{PI_MINI_UART, is_pi_uart, pi_gpio, pi_uart, serial_ports};

/// The GPIO pin that carries a Pi's hardware PWM when `dtoverlay=pwm` is set.
pub(crate) const PI_PWM_PIN: u8 = 18;
