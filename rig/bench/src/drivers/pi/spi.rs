//! Drives the serial module from a Pi's SPI0.

use std::path::Path;

use lcdrig_lcd::serial::MAX_HERTZ;
use rppal::gpio::{Bias, IoPin, Mode};
use rppal::spi::{self, Error, Segment, SlaveSelect, Spi};

use super::Pi;
use crate::drivers::Problem;
use crate::drivers::host_link::HostBus;
use crate::host;

const MOSI: u8 = 10;
const SCLK: u8 = 11;
/// SPI0's two chip selects, each with its GPIO number.
const CHIP_SELECTS: [(SlaveSelect, u8); 2] = [(SlaveSelect::Ss0, 8), (SlaveSelect::Ss1, 7)];

pub(super) struct SpiBus {
    spi: Spi,
    /// Chip select, SCLK and MOSI, each with the pin mode that it needs for SPI. They idle high in
    /// SPI mode 3, so they must be released while the module is off.
    outputs: Vec<(IoPin, Mode)>,
    _pi: Pi,
}

impl SpiBus {
    pub(super) fn open(pi: &Pi, chip_select: u8) -> Result<Self, Problem> {
        let (select, select_pin) = CHIP_SELECTS[usize::from(chip_select != 0)];
        let path = format!("/dev/spidev0.{chip_select}");
        let spi =
            Spi::new(spi::Bus::Spi0, select, MAX_HERTZ, spi::Mode::Mode3).map_err(|error| {
                match &error {
                    Error::Io(cause) => host::cannot_open(Path::new(&path), cause.kind(), cause),
                    _ => format!("{path}: {error}"),
                }
            })?;
        // The kernel drives chip select as a plain output.
        let modes = [(select_pin, Mode::Output), (SCLK, Mode::Alt0), (MOSI, Mode::Alt0)];
        let outputs = modes.into_iter().map(|(number, mode)| Ok((pi.pin(number)?, mode)));
        Ok(Self { spi, outputs: outputs.collect::<Result<_, Problem>>()?, _pi: pi.clone() })
    }
}

impl HostBus for SpiBus {
    fn release(&mut self) -> Result<(), Problem> {
        // Chip select is released last, so that the module does not see a falling SCLK as a clock
        // edge.
        for (pin, _) in self.outputs.iter_mut().rev() {
            pin.set_bias(Bias::Off);
            pin.set_mode(Mode::Input);
        }
        Ok(())
    }

    fn connect(&mut self) -> Result<(), Problem> {
        self.outputs.iter_mut().for_each(|(pin, mode)| pin.set_mode(*mode));
        Ok(())
    }

    fn spi_exchange(&mut self, hertz: u32, byte: u8) -> Result<u8, Problem> {
        let (mut read, written) = ([0], [byte]);
        let mut segment = Segment::new(&mut read, &written);
        segment.set_clock_speed(hertz);
        self.spi.transfer_segments(&[segment]).map_err(|error| format!("SPI0 fails: {error}"))?;
        Ok(read[0])
    }
}
