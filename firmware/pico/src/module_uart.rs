//! Drives the serial module over UART1.

use lcdrig_agent::BoardError;
use rp2040_hal::fugit::HertzU32;
use rp2040_hal::gpio::bank0::{Gpio4, Gpio5};
use rp2040_hal::gpio::{FunctionNull, FunctionUart, OutputOverride, Pin, PullDown, PullUp};
use rp2040_hal::pac::{IO_BANK0, RESETS, UART1};
use rp2040_hal::uart::{Enabled, UartPeripheral};

use crate::clock::Clock;
use crate::uart::{enable, receive};

/// The baud rates that the divider can make from 125 MHz.
const RATES: core::ops::RangeInclusive<u32> = 120..=7_800_000;
const FIRST_RATE: u32 = 9600;

/// RX has a pull-up, because it would read as bytes if it were unconnected and low. The pull-up
/// feeds less than 70 µA into an unpowered module.
type Pins = (Pin<Gpio4, FunctionUart, PullDown>, Pin<Gpio5, FunctionUart, PullUp>);
type IdlePins = (Pin<Gpio4, FunctionNull, PullDown>, Pin<Gpio5, FunctionNull, PullDown>);

pub(crate) struct ModuleUart {
    uart: Option<UartPeripheral<Enabled, UART1, Pins>>,
    frequency: HertzU32,
    baud: u32,
}

impl ModuleUart {
    /// Starts the UART with TX held low, so that it feeds no current into an unpowered module.
    pub(crate) fn new(
        uart: UART1,
        mut pins: IdlePins,
        resets: &mut RESETS,
        frequency: HertzU32,
    ) -> Self {
        // TX idles high, and the UART cannot send a break until it is enabled. Until then, the
        // pin's override holds TX low.
        pins.0.set_output_override(OutputOverride::AlwaysLow);
        let uart = UartPeripheral::new(uart, (pins.0.reconfigure(), pins.1.reconfigure()), resets);
        let mut own =
            Self { uart: enable(uart, FIRST_RATE, frequency), frequency, baud: FIRST_RATE };
        own.hold_low(true);
        // SAFETY: the register belongs to GPIO 4, and the UART that holds the pin never touches it.
        let control = unsafe { &*IO_BANK0::ptr() }.gpio(4).gpio_ctrl();
        control.modify(|_, register| register.outover().normal());
        own
    }

    pub(crate) fn hold_low(&mut self, low: bool) {
        match &mut self.uart {
            Some(uart) if low => uart.lowlevel_break_start(),
            Some(uart) => uart.lowlevel_break_stop(),
            None => {}
        }
    }

    /// Sends one byte. It first discards anything that has been received, so that a late answer is
    /// not mistaken for the next one.
    pub(crate) fn write(&mut self, clock: &Clock, baud: u32, byte: u8) -> Result<(), BoardError> {
        let uart = self.at(baud)?;
        while uart.uart_is_readable() {
            receive(uart);
        }
        uart.write_full_blocking(&[byte]);
        // The timeout is twice the time that the byte's ten bits take.
        let sent = clock.within(20_000_000 / baud + 2, || (!uart.uart_is_busy()).then_some(()));
        sent.ok_or(BoardError::Failed)
    }

    pub(crate) fn read(
        &mut self,
        clock: &Clock,
        baud: u32,
        timeout_micros: u32,
    ) -> Result<Option<u8>, BoardError> {
        let uart = self.at(baud)?;
        Ok(clock.within(timeout_micros, || receive(uart)))
    }

    /// Returns the UART, after setting it to this baud rate.
    fn at(&mut self, baud: u32) -> Result<&UartPeripheral<Enabled, UART1, Pins>, BoardError> {
        if !RATES.contains(&baud) {
            return Err(BoardError::Unsupported);
        }
        if core::mem::replace(&mut self.baud, baud) != baud {
            self.uart = self.uart.take().and_then(|it| enable(it.disable(), baud, self.frequency));
        }
        self.uart.as_ref().ok_or(BoardError::Failed)
    }
}
