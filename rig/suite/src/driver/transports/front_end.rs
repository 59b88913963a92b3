//! The serial module's front end, over UART, SPI or I2C. It has no handshake, so the host must
//! leave enough time after each byte.

use std::time::Duration;

use lcdrig_bench::Bus;
use lcdrig_lcd::serial::{Command, PREFIX, Port, Settings, UART_BYTE_BITS};
use lcdrig_lcd::wire_time;
use lcdrig_protocol::{I2cBytes, Op};

use crate::driver::queue::OpQueue;

/// Waits are this much longer than the datasheet's execution times, which have no tolerance.
const MARGIN: f64 = 1.1;
/// Waits are this much longer than execution times that no datasheet gives.
const MARGIN_IF_ASSUMED: f64 = 3.0;
/// Newhaven's example program pauses this long after every byte, even inside a command.
const PAUSE_IF_ASSUMED: Duration = Duration::from_micros(150);
/// A USB adapter may hold a byte back for 16 ms, and a busy host for much longer.
const REPLY_TIMEOUT_MICROS: u32 = 500_000;
/// The parameter of Read Data, which the module ignores.
const DUMMY: u8 = 0xFF;
/// A byte that is harmless anywhere in a command. As a command code it is Display On, and as a
/// parameter it is not a legal contrast, backlight, baud rate or address.
const FILLER: u8 = 0x41;

/// The host's side of the link to the front end.
#[derive(Clone, Copy, Default)]
pub(crate) struct FrontEnd {
    /// How long the module stays busy with the last byte. The wait is queued only when the next
    /// operation is known, because that operation's time on the wire can be part of it.
    pending_wait: Duration,
}

impl FrontEnd {
    /// Sends one byte, at the baud rate and address that the module has at this point.
    pub(crate) fn send(&mut self, queue: &mut OpQueue, byte: u8) {
        let Settings { baud, address, .. } = settings(queue);
        let hertz = max_hertz(queue);
        // The overlap is the time that the byte is on the wire before the module receives it.
        let (op, overlap) = match queue.wiring.bus.port() {
            Port::Spi => (Op::SpiExchange { hertz, byte }, wire_time(8, hertz)),
            Port::I2c => {
                let bytes = I2cBytes::from_array([byte]);
                (Op::I2cWrite { hertz, address: address >> 1, bytes }, Duration::ZERO)
            }
            // No bus selects the self-test, in which the module ignores every port.
            Port::Uart | Port::SelfTest => (Op::UartWrite { baud, byte }, wire_time(9, baud)),
        };
        queue.wait(std::mem::take(&mut self.pending_wait).saturating_sub(overlap));
        let writes_before = queue.module().eeprom_writes();
        queue.push(op);
        self.pending_wait = with_margin(queue, queue.module().busy_for());
        if queue.module().eeprom_writes() > writes_before {
            self.pending_wait = self.pending_wait.max(time_to_store(queue));
        }
    }

    pub(crate) fn command(&mut self, queue: &mut OpQueue, command: Command, parameters: &[u8]) {
        [PREFIX, command as u8].iter().chain(parameters).for_each(|&byte| self.send(queue, byte));
    }

    pub(crate) fn wait_until_idle(&mut self, queue: &mut OpQueue) {
        queue.wait(std::mem::take(&mut self.pending_wait));
    }

    pub(crate) fn init(&mut self, queue: &mut OpQueue) {
        for command in [Command::DisplayOn, Command::CursorOff, Command::BlinkOff, Command::Clear] {
            self.command(queue, command, &[]);
        }
    }

    /// Sends filler bytes until even the longest command must be complete.
    pub(crate) fn end_any_command(&mut self, queue: &mut OpQueue) {
        // The slowest commands have one parameter, so only the first filler can complete one.
        let mut slowest = time_to_store(queue);
        for _ in 0..Command::DefineGlyph.parameters() {
            self.send(queue, FILLER);
            self.pending_wait = slowest;
            let profile = queue.profile;
            let glyph = profile.command_set.execution_time(Command::DefineGlyph, &profile.timing);
            slowest = with_margin(queue, glyph);
        }
    }

    /// The datasheet does not say whether a read moves the cursor, so each request sets the cursor.
    pub(crate) fn request_cell(&mut self, queue: &mut OpQueue, address: u8) {
        self.command(queue, Command::SetCursor, &[address]);
        self.command(queue, Command::ReadData, &[DUMMY]);
    }

    /// Reads a DDRAM address, and returns the read's index among the pending operations.
    pub(crate) fn read(&mut self, queue: &mut OpQueue, address: u8) -> usize {
        self.request_cell(queue, address);
        let Settings { baud, address, .. } = settings(queue);
        if queue.wiring.bus == Bus::I2c {
            self.wait_until_idle(queue);
            return queue.push(Op::I2cRead { hertz: max_hertz(queue), address: address >> 1 });
        }
        // The UART's reply arrives only when the module has finished, so no wait is needed.
        self.pending_wait = Duration::ZERO;
        queue.push(Op::UartRead { baud, timeout_micros: REPLY_TIMEOUT_MICROS })
    }

    /// Stores the settings that `change` alters, and no others, because the EEPROM lasts only
    /// 100,000 writes.
    pub(crate) fn change_settings(
        &mut self,
        queue: &mut OpQueue,
        change: impl FnOnce(&mut Settings),
    ) {
        let present = settings(queue);
        let mut wanted = present;
        change(&mut wanted);
        // A module that cannot be read may have missed an earlier change of rate, and nothing would
        // show that. It is sure to hear the other settings only at the factory's rate.
        let set = queue.profile.command_set;
        if !set.can_read() && wanted.baud == set.factory_settings().baud {
            self.change_baud(queue, wanted.baud);
        }
        for (command, present, wanted) in [
            (Command::SetContrast, present.contrast, wanted.contrast),
            (Command::SetBacklight, present.backlight, wanted.backlight),
            (Command::SetAddress, present.address, wanted.address),
        ] {
            if present != wanted {
                self.store(queue, command, wanted);
            }
        }
        self.change_baud(queue, wanted.baud);
    }

    /// Stores all the factory settings, because the module's own cannot be read. The exception is
    /// the baud rate or address that the bus is using, which is known and is stored only if wrong.
    pub(crate) fn store_factory_settings(&mut self, queue: &mut OpQueue) {
        let factory = queue.profile.command_set.factory_settings();
        if queue.wiring.bus == Bus::Uart && !queue.profile.command_set.can_read() {
            self.store_factory_baud_at_every_rate(queue);
        }
        self.store(queue, Command::SetContrast, factory.contrast);
        self.store(queue, Command::SetBacklight, factory.backlight);
        if queue.wiring.bus != Bus::I2c {
            self.store(queue, Command::SetAddress, factory.address);
        }
        if queue.wiring.bus != Bus::Uart || settings(queue).baud != factory.baud {
            self.store_baud(queue, factory.baud);
        }
    }

    /// Brings a module that cannot be asked for its baud rate back to the factory's, by sending
    /// that command at each of the other rates.
    ///
    /// The order keeps the bytes at a wrong rate from forming a command. The slow rates come first,
    /// rising, so that no module is left that is slow enough to run several bytes together. The
    /// fast rates then come falling, with a pause after each byte. A slower module reads such a
    /// byte with its top bit set, which no command's code has.
    fn store_factory_baud_at_every_rate(&mut self, queue: &mut OpQueue) {
        let set = queue.profile.command_set;
        let factory = set.factory_settings().baud;
        let Some(parameter) = set.baud_parameter(factory) else { return };
        let slower = set.baud_rates().filter(|&baud| baud < factory);
        let faster = set.baud_rates().rev().filter(|&baud| baud > factory);
        self.wait_until_idle(queue);
        // A slow module may still be sampling a byte that began during the earlier traffic.
        queue.wait(wire_time(UART_BYTE_BITS, set.baud_rates().min().unwrap_or(factory)));
        for baud in slower.chain(faster) {
            // The filler ends a command that the bytes at the previous rate may have begun.
            for byte in [FILLER, PREFIX, Command::SetBaud as u8, parameter] {
                queue.push(Op::UartWrite { baud, byte });
                queue.wait(wire_time(UART_BYTE_BITS, factory));
            }
            queue.wait(time_to_store(queue));
        }
        self.send(queue, FILLER);
    }

    fn change_baud(&mut self, queue: &mut OpQueue, baud: u32) {
        if settings(queue).baud != baud {
            self.store_baud(queue, baud);
        }
    }

    fn store_baud(&mut self, queue: &mut OpQueue, baud: u32) {
        if let Some(parameter) = queue.profile.command_set.baud_parameter(baud) {
            self.store(queue, Command::SetBaud, parameter);
        }
    }

    fn store(&mut self, queue: &mut OpQueue, command: Command, value: u8) {
        self.command(queue, command, &[value]);
        // The next byte may not overlap the EEPROM write, during which the baud rate can change.
        self.wait_until_idle(queue);
    }
}

fn settings(queue: &OpQueue) -> Settings {
    queue.module().settings().unwrap_or(queue.profile.command_set.factory_settings())
}

fn max_hertz(queue: &OpQueue) -> u32 {
    queue.profile.command_set.max_hertz(queue.wiring.bus.port())
}

/// The time to allow for something that keeps the emulated module busy for `typical`.
fn with_margin(queue: &OpQueue, typical: Duration) -> Duration {
    match queue.profile.command_set.has_specified_times() {
        true => typical.mul_f64(MARGIN),
        false => typical.mul_f64(MARGIN_IF_ASSUMED).max(PAUSE_IF_ASSUMED),
    }
}

/// The time to allow for storing a setting. Only Winstar's datasheet gives one, and it serves for
/// every module, because an EEPROM write that is cut short could lose the setting.
fn time_to_store(queue: &OpQueue) -> Duration {
    Command::SetBaud.execution_time(&queue.profile.timing).mul_f64(MARGIN)
}
