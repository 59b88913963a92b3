//! A controller's own I2C port, where a control byte selects the register for the bytes after it.

use lcdrig_lcd::native_i2c::ADDRESS;
use lcdrig_protocol::{I2cBytes, Op, Register};

use crate::driver::queue::OpQueue;

/// The ST7032i's acknowledge is weak, so the bus runs at the standard rate and not at 400 kHz.
pub(crate) const HERTZ: u32 = 100_000;
/// The control byte's Co bit: only one byte follows before the next control byte.
const ONE_BYTE: u8 = 0x80;
/// The control byte's RS bit: the bytes that follow are data.
pub(crate) const DATA: u8 = 0x40;
/// The control byte that is followed by instructions.
pub(crate) const INSTRUCTIONS: u8 = 0x00;

/// Writes one byte. The busy flag cannot be read, so this waits as long as the slowest chip needs.
pub(crate) fn write(queue: &mut OpQueue, register: Register, byte: u8) {
    let control = if register == Register::Data { DATA } else { INSTRUCTIONS };
    let bytes = I2cBytes::from_array([control, byte]);
    queue.push(Op::I2cWrite { hertz: HERTZ, address: address(queue), bytes });
    queue.wait(queue.slowest_execution());
}

/// Splits an I2C write that includes control bytes into single writes, each with its own wait.
pub(crate) fn write_stream(queue: &mut OpQueue, mut bytes: &[u8]) {
    while let [control, rest @ ..] = bytes {
        let register = if control & DATA != 0 { Register::Data } else { Register::Instruction };
        let count = if control & ONE_BYTE != 0 { rest.len().min(1) } else { rest.len() };
        rest[..count].iter().for_each(|&byte| write(queue, register, byte));
        bytes = &rest[count..];
    }
}

/// Attempts a read, and returns its index. No supported controller answers one, so the emulator
/// reports it as a violation. Callers avoid that by checking `Profile::can_read_ddram`.
pub(crate) fn read(queue: &mut OpQueue) -> usize {
    queue.push(Op::I2cRead { hertz: HERTZ, address: address(queue) })
}

/// A profile with this transport always has an address, so the ST7032i's is never assumed.
fn address(queue: &OpQueue) -> u8 {
    queue.profile.i2c_address().unwrap_or(ADDRESS)
}
