//! Turns each bus operation into calls on a board, with the timing that the parallel bus needs.

use lcdrig_protocol::{BusTiming, Enable, Op, Register, Reply, Width};

use crate::board::{Board, BoardError, Strobe, Strobed};

const BUSY_FLAG: u8 = 0x80;

/// Executes [`Op`]s on one board.
pub struct Agent<B> {
    board: B,
    width: Width,
    timing: BusTiming,
    /// When E last fell in a write. The module's busy time is measured from then.
    last_write_micros: u32,
}

impl<B: Board> Agent<B> {
    /// Makes an agent that starts with an 8-bit bus at the slowest timing.
    pub fn new(board: B) -> Self {
        Self { board, width: Width::Eight, timing: BusTiming::SLOWEST, last_write_micros: 0 }
    }

    /// Returns the board, so that it can be used directly between batches.
    pub fn board_mut(&mut self) -> &mut B {
        &mut self.board
    }

    /// Runs the operations in order, and passes each reply to `deliver`. It stops early if the
    /// module fails to answer (see [`Reply::is_refusal`]).
    pub fn run(&mut self, batch: &[Op], mut deliver: impl FnMut(Reply)) -> Result<(), BoardError> {
        for op in batch {
            let reply = self.execute(op)?;
            deliver(reply);
            if reply.is_refusal() {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn execute(&mut self, op: &Op) -> Result<Reply, BoardError> {
        match *op {
            Op::Wait { micros } => self.wait(micros),
            Op::UseParallel(width, timing) => (self.width, self.timing) = (width, timing),
            Op::Strobe(lines) => self.write_strobe(Register::Instruction, lines)?,
            Op::Write(register, byte) => self.write(register, byte)?,
            Op::Read(register) => {
                return Ok(Reply::Byte(self.read(&self.strobe(register, None))?.lines));
            }
            Op::AwaitReady { timeout_micros } => return self.await_ready(timeout_micros),
            Op::I2cWrite { hertz, address, ref bytes } => {
                if !self.board.i2c_write(hertz, address, bytes)? {
                    return Ok(Reply::NoAck);
                }
            }
            Op::I2cRead { hertz, address } => {
                return Ok(self.board.i2c_read(hertz, address)?.map_or(Reply::NoAck, Reply::Byte));
            }
            Op::SpiExchange { hertz, byte } => {
                return self.board.spi_exchange(hertz, byte).map(Reply::Byte);
            }
            Op::UartWrite { baud, byte } => self.board.uart_write(baud, byte)?,
            Op::UartRead { baud, timeout_micros } => {
                let byte = self.board.uart_read(baud, timeout_micros)?;
                return Ok(byte.map_or(Reply::Silence, Reply::Byte));
            }
            Op::Reset(held) => self.board.set_reset(held)?,
            Op::Release => {
                self.board.release()?;
                self.board.use_enable(Enable::First)?;
            }
            Op::UseEnable(enable) => self.board.use_enable(enable)?,
            _ => return Err(BoardError::Unsupported),
        }
        Ok(Reply::Done)
    }

    fn wait(&mut self, micros: u32) {
        // A u32 of nanoseconds holds only 4.29 s, so a long wait is made a second at a time.
        for _ in 0..micros / 1_000_000 {
            self.board.delay_nanos(1_000_000_000);
        }
        self.board.delay_nanos(micros % 1_000_000 * 1000);
    }

    fn write(&mut self, register: Register, byte: u8) -> Result<(), BoardError> {
        match self.width {
            Width::Eight => self.write_strobe(register, byte),
            Width::Four => {
                self.write_strobe(register, byte & 0xF0)?;
                self.write_strobe(register, byte << 4)
            }
        }
    }

    /// Reads one byte. On a 4-bit bus the time that is returned is that of the first nibble, which
    /// holds the busy flag.
    #[inline(always)]
    fn read(&mut self, strobe: &Strobe) -> Result<Strobed, BoardError> {
        let mut read = self.board.strobe(strobe)?;
        if self.width == Width::Four {
            read.lines = read.lines & 0xF0 | self.board.strobe(strobe)?.lines >> 4;
        }
        Ok(read)
    }

    fn await_ready(&mut self, timeout_micros: u32) -> Result<Reply, BoardError> {
        let poll = self.strobe(Register::Instruction, None);
        let start = self.board.micros();
        let mut is_last = timeout_micros == 0;
        loop {
            let Strobed { lines, micros } = self.read(&poll)?;
            if lines & BUSY_FLAG == 0 {
                let busy_micros = micros.wrapping_sub(self.last_write_micros);
                return Ok(Reply::Ready { busy_micros });
            } else if is_last {
                return Ok(Reply::StillBusy);
            }
            // The flag is polled once more after the timeout. Otherwise a stall of this processor
            // could make a module that is ready look stuck.
            is_last = micros.wrapping_sub(start) >= timeout_micros;
        }
    }

    fn write_strobe(&mut self, register: Register, lines: u8) -> Result<(), BoardError> {
        self.last_write_micros = self.board.strobe(&self.strobe(register, Some(lines)))?.micros;
        Ok(())
    }

    /// Works out the times of one E pulse from the bus timing. `lines` is `None` for a read.
    fn strobe(&self, register: Register, lines: Option<u8>) -> Strobe {
        let timing = &self.timing;
        let for_data = if lines.is_some() { timing.data_setup } else { timing.read_delay };
        let high = timing.enable_high.max(for_data);
        let hold = timing.address_hold.max(timing.data_hold);
        let low = timing.enable_cycle.saturating_sub(high).max(hold);
        Strobe { register, lines, setup: timing.address_setup, high, low }
    }
}
