//! How bytes travel from the host to a module's controller.

/// The path that bytes take to the controller.
///
/// This enum is exhaustive on purpose. Match it without a wildcard, so that adding a transport is a
/// compile error in every place that must handle it. To learn what a module can do, ask its
/// `Profile` or its `ControllerSpec` instead.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    /// The controller's RS, R/W and E pins, and four or eight data lines.
    Parallel,
    /// The controller's own I2C port, where a control byte selects the register.
    NativeI2c,
    /// Winstar's serial front end: a microcontroller that takes `FE` commands over UART, SPI or I2C
    /// and drives the controller itself.
    SerialFrontEnd,
}

impl Transport {
    /// Whether the host sends the controller's own instructions, and not a front end's commands.
    pub fn carries_instructions(self) -> bool {
        match self {
            Self::Parallel | Self::NativeI2c => true,
            Self::SerialFrontEnd => false,
        }
    }

    /// Whether the host sends the `FE` commands of `serial::Command`. Each is several bytes long,
    /// so a lost byte can leave the module waiting for the rest of a command.
    pub fn takes_serial_commands(self) -> bool {
        match self {
            Self::Parallel | Self::NativeI2c => false,
            Self::SerialFrontEnd => true,
        }
    }

    /// Whether the host drives the controller's RS, R/W, E and data pins directly.
    pub fn has_parallel_pins(self) -> bool {
        match self {
            Self::Parallel => true,
            Self::NativeI2c | Self::SerialFrontEnd => false,
        }
    }

    /// Whether the module has a UART, and so a baud rate.
    pub fn has_uart(self) -> bool {
        match self {
            Self::Parallel | Self::NativeI2c => false,
            Self::SerialFrontEnd => true,
        }
    }

    /// Whether jumpers on the module select one of several buses.
    pub fn has_bus_jumpers(self) -> bool {
        match self {
            Self::Parallel | Self::NativeI2c => false,
            Self::SerialFrontEnd => true,
        }
    }

    /// Whether a byte can be sent as two nibbles, so that the bus has a width to choose.
    pub fn has_bus_width(self) -> bool {
        match self {
            Self::Parallel => true,
            Self::NativeI2c | Self::SerialFrontEnd => false,
        }
    }

    /// Whether the module keeps settings in EEPROM, which a test can change and must restore.
    pub fn stores_settings(self) -> bool {
        match self {
            Self::Parallel | Self::NativeI2c => false,
            Self::SerialFrontEnd => true,
        }
    }
}
