//! A controller's own I2C port, where a control byte selects the register for the bytes after it.

use lcdrig_protocol::Register;

use crate::emulator::chip::Chip;
use crate::emulator::violation::ViolationKind;
use crate::native_i2c::ADDRESS;

/// The control byte's Co bit: only one byte follows before the next control byte.
const ONE_BYTE: u8 = 0x80;
/// The control byte's RS bit: the bytes that follow are data.
const DATA: u8 = 0x40;

/// What the next byte of an I2C write means.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum NativeI2c {
    /// It is a control byte.
    #[default]
    Control,
    /// It goes to this register, and a control byte follows it.
    OneByte(Register),
    /// It goes to this register, and so does the rest of the write.
    Stream(Register),
}

impl NativeI2c {
    /// Handles a start condition and an address. Returns whether the controller acknowledges.
    pub(crate) fn start(&mut self, chip: &Chip, address: u8) -> bool {
        *self = Self::Control;
        address == ADDRESS && !chip.is_held_in_reset()
    }

    pub(crate) fn receive(&mut self, chip: &mut Chip, byte: u8) {
        let register = match *self {
            Self::Control => return *self = Self::after_control_byte(chip, byte),
            Self::OneByte(register) => {
                *self = Self::Control;
                register
            }
            Self::Stream(register) => register,
        };
        if chip.begin_write(register, byte) {
            chip.apply(register, byte);
        }
    }

    fn after_control_byte(chip: &mut Chip, byte: u8) -> Self {
        if byte & !(ONE_BYTE | DATA) != 0 {
            let reason = format!("control byte {byte:02X} sets bits other than Co and RS");
            chip.report(ViolationKind::Illegal, reason);
        }
        let register = if byte & DATA != 0 { Register::Data } else { Register::Instruction };
        if byte & ONE_BYTE != 0 { Self::OneByte(register) } else { Self::Stream(register) }
    }
}
