//! UART1, to the serial module.

use lcdrig_agent::BoardError;
use rp2040_hal::fugit::HertzU32;
use rp2040_hal::gpio::bank0::{Gpio4, Gpio5};
use rp2040_hal::gpio::{FunctionUart, Pin, PullDown, PullUp};
use rp2040_hal::pac::UART1;
use rp2040_hal::uart::{
    DataBits, Disabled, Enabled, StopBits, UartConfig, UartDevice, UartPeripheral, ValidUartPinout,
};

use crate::clock::Clock;

/// The rates that the divider can make from 125 MHz.
const RATES: core::ops::RangeInclusive<u32> = 120..=7_800_000;
const FIRST_RATE: u32 = 9600;

/// Without a return line, a low RX would read as bytes. The pull-up passes under 70 µA.
type Pins = (Pin<Gpio4, FunctionUart, PullDown>, Pin<Gpio5, FunctionUart, PullUp>);

pub(crate) struct ModuleUart {
    uart: Option<UartPeripheral<Enabled, UART1, Pins>>,
    frequency: HertzU32,
    baud: u32,
}

impl ModuleUart {
    /// With TX low.
    pub(crate) fn new(uart: UartPeripheral<Disabled, UART1, Pins>, frequency: HertzU32) -> Self {
        let mut own =
            Self { uart: enable(uart, FIRST_RATE, frequency), frequency, baud: FIRST_RATE };
        own.hold_low(true);
        own
    }

    pub(crate) fn hold_low(&mut self, low: bool) {
        match &mut self.uart {
            Some(uart) if low => uart.lowlevel_break_start(),
            Some(uart) => uart.lowlevel_break_stop(),
            None => {}
        }
    }

    /// Drops whatever has arrived, so that a late answer is not taken for the next one, and writes.
    pub(crate) fn write(&mut self, clock: &Clock, baud: u32, byte: u8) -> Result<(), BoardError> {
        let uart = self.at(baud)?;
        while uart.uart_is_readable() {
            receive(uart);
        }
        uart.write_full_blocking(&[byte]);
        // Twice the time of its ten bits.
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

/// As 8N1.
pub(crate) fn enable<D: UartDevice, P: ValidUartPinout<D>>(
    uart: UartPeripheral<Disabled, D, P>,
    baud: u32,
    frequency: HertzU32,
) -> Option<UartPeripheral<Enabled, D, P>> {
    let format = UartConfig::new(HertzU32::Hz(baud), DataBits::Eight, None, StopBits::One);
    uart.enable(format, frequency).ok()
}

/// A byte with no stop bit is dropped.
pub(crate) fn receive<D: UartDevice, P: ValidUartPinout<D>>(
    uart: &UartPeripheral<Enabled, D, P>,
) -> Option<u8> {
    let mut byte = [0];
    uart.read_raw(&mut byte).is_ok().then_some(byte[0])
}
