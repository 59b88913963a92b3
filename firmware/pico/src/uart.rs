//! The code that the UART to the host and the UART to the module share.

use rp2040_hal::fugit::HertzU32;
use rp2040_hal::uart::{
    DataBits, Disabled, Enabled, StopBits, UartConfig, UartDevice, UartPeripheral, ValidUartPinout,
};

/// Enables a UART with 8 data bits, no parity and one stop bit.
pub(crate) fn enable<D: UartDevice, P: ValidUartPinout<D>>(
    uart: UartPeripheral<Disabled, D, P>,
    baud: u32,
    frequency: HertzU32,
) -> Option<UartPeripheral<Enabled, D, P>> {
    let format = UartConfig::new(HertzU32::Hz(baud), DataBits::Eight, None, StopBits::One);
    uart.enable(format, frequency).ok()
}

/// Returns a received byte, if there is one. A byte with no stop bit is dropped. A byte that
/// follows an overrun is intact, so it is returned even though the HAL reports an error.
pub(crate) fn receive<D: UartDevice, P: ValidUartPinout<D>>(
    uart: &UartPeripheral<Enabled, D, P>,
) -> Option<u8> {
    let mut byte = [0];
    match uart.read_raw(&mut byte) {
        Ok(_) => Some(byte[0]),
        Err(nb::Error::Other(error)) => error.discarded.first().copied(),
        Err(nb::Error::WouldBlock) => None,
    }
}
