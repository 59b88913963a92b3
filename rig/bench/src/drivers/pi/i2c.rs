//! A Pi's I2C buses, both to the module and to the bench's instruments.

use std::fs;
use std::path::Path;

use nix::errno::Errno;
use rppal::i2c::{Error, I2c};

use super::{Line, Pi};
use crate::drivers::Problem;
use crate::drivers::clock::pause;
use crate::drivers::header::Device;
use crate::drivers::host_link::{HostBus, not_wired_for};
use crate::drivers::reset_pin::RESET_AFTER_POWER;
use crate::file::instruments::Chip;
use crate::host;

/// The I2C specification reserves this address, so no device should acknowledge it. The next one is
/// reserved too, but a PCA9633 LED driver takes its software reset there.
const RESERVED_ADDRESS: u8 = 0x02;

struct Bus {
    i2c: I2c,
    _pi: Pi,
}

impl Bus {
    fn open(pi: &Pi, number: u8) -> Result<Self, Problem> {
        let i2c = I2c::with_bus(number).map_err(|error| match &error {
            Error::Io(cause) => {
                host::cannot_open(Path::new(&format!("/dev/i2c-{number}")), cause.kind(), cause)
            }
            _ => error.to_string(),
        })?;
        Ok(Self { i2c, _pi: pi.clone() })
    }

    /// Returns whether the transfer was acknowledged.
    fn transfer(
        &mut self,
        address: u8,
        work: impl FnOnce(&mut I2c) -> Result<usize, Error>,
    ) -> Result<bool, Problem> {
        /// The errors that mean a missing acknowledge: EREMOTEIO on the Pi's hardware bus, and
        /// ENXIO on a software bus.
        const NO_ACK: [Errno; 2] = [Errno::EREMOTEIO, Errno::ENXIO];
        match self.i2c.set_slave_address(address.into()).and_then(|()| work(&mut self.i2c)) {
            Ok(_) => Ok(true),
            Err(Error::Io(cause))
                if NO_ACK.map(|no| Some(no as i32)).contains(&cause.raw_os_error()) =>
            {
                Ok(false)
            }
            Err(error) => Err(format!(
                "I2C bus {} fails at address {address:#04X}: {error}; check SDA, SCL and their \
                 pull-ups",
                self.i2c.bus()
            )),
        }
    }
}

pub(super) struct BenchChip {
    bus: Bus,
    address: u8,
}

impl Device for BenchChip {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        self.transfer(|i2c| i2c.write(bytes))
    }

    fn read(&mut self, bytes: &mut [u8]) -> Result<(), Problem> {
        self.transfer(|i2c| i2c.read(bytes))
    }
}

impl BenchChip {
    pub(super) fn open(pi: &Pi, chip: Chip) -> Result<Self, Problem> {
        Ok(Self { bus: Bus::open(pi, chip.bus)?, address: chip.address })
    }

    fn transfer(
        &mut self,
        work: impl FnOnce(&mut I2c) -> Result<usize, Error>,
    ) -> Result<(), Problem> {
        if self.bus.transfer(self.address, work)? {
            return Ok(());
        }
        let (address, bus) = (self.address, self.bus.i2c.bus());
        Err(format!(
            "nothing answers at {address:#04X} on I2C bus {bus}; check its wires and its power, and \
             its address with `i2cdetect -y {bus}`"
        ))
    }
}

/// The I2C bus to the module, with the controller's reset pin if that is wired.
pub(super) struct ModuleBus {
    bus: Bus,
    /// The bus's clock rate, which is fixed at boot. A software bus does not report its rate.
    hertz: Option<u32>,
    reset: Option<Line>,
}

impl ModuleBus {
    pub(super) fn open(pi: &Pi, number: u8, reset: Option<u8>) -> Result<Self, Problem> {
        let bus = Bus::open(pi, number)?;
        let reset = reset.map(|pin| pi.line(pin)).transpose()?;
        // The rate is read directly, because rppal looks in a folder that Linux 6.12 does not have.
        let clock = fs::read(format!("/sys/bus/i2c/devices/i2c-{number}/of_node/clock-frequency"));
        let hertz = clock.ok().and_then(|bytes| bytes.try_into().ok()).map(u32::from_be_bytes);
        Ok(Self { bus, hertz, reset })
    }

    /// Returns the bus, unless its clock is faster than `wanted` hertz.
    fn no_faster_than(&mut self, wanted: u32) -> Result<&mut Bus, Problem> {
        match self.hertz {
            Some(hertz) if hertz > wanted => Err(format!(
                "I2C bus {} runs at {hertz} Hz, too fast for the module; put \
                 `dtparam=i2c_arm_baudrate={wanted}` in /boot/firmware/config.txt, and reboot",
                self.bus.i2c.bus()
            )),
            _ => Ok(&mut self.bus),
        }
    }
}

impl HostBus for ModuleBus {
    fn release(&mut self) -> Result<(), Problem> {
        self.reset.iter_mut().for_each(|reset| reset.drive(false));
        Ok(())
    }

    /// Ends the reset pulse. The controller's own power-on reset is guaranteed only if VDD rises
    /// within 10 ms, and a bench supply can be slower.
    fn connect(&mut self) -> Result<(), Problem> {
        if let Some(reset) = &mut self.reset {
            pause(RESET_AFTER_POWER);
            reset.drive(true);
        }
        // On a software bus, a low SDA acknowledges everything, with or without a module.
        if self.bus.transfer(RESERVED_ADDRESS, |i2c| i2c.write(&[0]))? {
            return Err("SDA is stuck low; check for a short, and check its pull-up".to_owned());
        }
        Ok(())
    }

    fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> Result<bool, Problem> {
        self.no_faster_than(hertz)?.transfer(address, |i2c| i2c.write(bytes))
    }

    fn i2c_read(&mut self, hertz: u32, address: u8) -> Result<Option<u8>, Problem> {
        let mut byte = [0];
        Ok(self
            .no_faster_than(hertz)?
            .transfer(address, |i2c| i2c.read(&mut byte))?
            .then_some(byte[0]))
    }

    fn set_reset(&mut self, held: bool) -> Result<(), Problem> {
        self.reset
            .as_mut()
            .map(|reset| reset.drive(!held))
            .ok_or_else(|| not_wired_for("a reset pin"))
    }
}
