//! A controller's own I2C port, where a control byte selects the register for the bytes after it.

use lcdrig_protocol::Register;

use crate::emulator::chip::Chip;
use crate::emulator::violation::ViolationKind;

/// The control byte's Co bit: only one byte follows before the next control byte.
const ONE_BYTE: u8 = 0x80;
/// The control byte's RS bit: the bytes that follow are data.
const DATA: u8 = 0x40;

#[derive(Clone, Copy, Debug)]
pub(crate) struct NativeI2c {
    /// The 7-bit address at which the controller answers.
    pub address: Option<u8>,
    next: NextByte,
}

/// What the next byte of an I2C write means.
#[derive(Clone, Copy, Debug)]
enum NextByte {
    /// It is a control byte.
    Control,
    /// It goes to this register, and a control byte follows it.
    OneByte(Register),
    /// It goes to this register, and so does the rest of the write.
    Stream(Register),
}

impl NativeI2c {
    pub(crate) fn new(address: Option<u8>) -> Self {
        Self { address, next: NextByte::Control }
    }

    /// Handles a start condition and an address. Returns whether the controller acknowledges.
    pub(crate) fn start(&mut self, chip: &Chip, address: u8) -> bool {
        self.next = NextByte::Control;
        Some(address) == self.address && !chip.is_held_in_reset()
    }

    pub(crate) fn receive(&mut self, chip: &mut Chip, byte: u8) {
        let register = match self.next {
            NextByte::Control => return self.next = NextByte::after_control_byte(chip, byte),
            NextByte::OneByte(register) => {
                self.next = NextByte::Control;
                register
            }
            NextByte::Stream(register) => register,
        };
        if chip.begin_write(register, byte) {
            chip.apply(register, byte);
        }
    }
}

impl NextByte {
    fn after_control_byte(chip: &mut Chip, byte: u8) -> Self {
        if byte & !(ONE_BYTE | DATA) != 0 {
            let reason = format!("control byte {byte:02X} sets bits other than Co and RS");
            chip.report(ViolationKind::Illegal, reason);
        }
        let register = if byte & DATA != 0 { Register::Data } else { Register::Instruction };
        if byte & ONE_BYTE != 0 { Self::OneByte(register) } else { Self::Stream(register) }
    }
}
