//! What the host's UART and the module's have in common.

use rp2040_hal::fugit::HertzU32;
use rp2040_hal::uart::{
    DataBits, Disabled, Enabled, StopBits, UartConfig, UartDevice, UartPeripheral, ValidUartPinout,
};

/// As 8N1.
pub(crate) fn enable<D: UartDevice, P: ValidUartPinout<D>>(
    uart: UartPeripheral<Disabled, D, P>,
    baud: u32,
    frequency: HertzU32,
) -> Option<UartPeripheral<Enabled, D, P>> {
    let format = UartConfig::new(HertzU32::Hz(baud), DataBits::Eight, None, StopBits::One);
    uart.enable(format, frequency).ok()
}

/// A byte with no stop bit is dropped. One that follows an overrun is whole.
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
