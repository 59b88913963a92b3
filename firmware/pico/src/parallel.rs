//! The parallel bus. A PIO state machine drives RS, R/W, E and E2, so their timing is exact to
//! 8 ns whatever the processor is doing.

use lcdrig_agent::{Strobe, Strobed};
use lcdrig_protocol::{Enable, Register};
use pio::{Instruction, InstructionOperands, MovDestination, MovOperation, MovSource};
use rp2040_hal::pac::{IO_BANK0, PIO0, RESETS};
use rp2040_hal::pio::{
    PIO0SM0, PIOBuilder, PIOExt, PinDir, PinState, Running, Rx, ShiftDirection, StateMachine, Tx,
};

use crate::clock::Clock;
use crate::lines::{DATA, DB0, DIRECTION};

const RS: u8 = 14;
const RW: u8 = 15;
const E: u8 = 16;
/// E2 shares its pin with the TX of the module's UART, which is held low on every other bus.
const E2: u8 = 4;
/// The length of one PIO cycle at 125 MHz.
const CYCLE_NANOS: u32 = 8;
/// The cycles that the PIO program's own instructions add to the set-up time.
const SETUP_OVERHEAD: u32 = 2;
/// The cycles that the PIO program's own instructions add to the time that E is high.
const HIGH_OVERHEAD: u32 = 1;
/// The cycles that the PIO program's own instructions add to the time that E is low.
const LOW_OVERHEAD: u32 = 8;
/// The PIO sees a pin as it was this many cycles ago (RP2040 datasheet, 3.5.6.3).
const INPUT_DELAY: u32 = 2;

pub(crate) struct Parallel {
    machine: StateMachine<PIO0SM0, Running>,
    commands: Tx<PIO0SM0>,
    samples: Rx<PIO0SM0>,
    /// The address at which the PIO program waits for the next strobe.
    idle_at: u32,
    /// The levels that are driven on the data lines, or `None` while they are inputs.
    driven: Option<u8>,
}

impl Parallel {
    /// Starts the state machine, with RS, R/W and both enables low.
    pub(crate) fn new(pio: PIO0, resets: &mut RESETS) -> Option<Self> {
        // E is the side-set pin. The program pulls the high and set-up counts before it moves any
        // pin, so that it never waits for the processor in the middle of a pulse.
        let program = pio::pio_asm!(
            ".side_set 1",
            "    pull           side 0",
            "    mov y, osr     side 0",
            "    pull           side 0",
            "    out x, 30      side 0",
            "    out pins, 2    side 0",
            "setup:",
            "    jmp x-- setup  side 0",
            "high:",
            "    jmp y-- high   side 1",
            "    in pins, 8     side 0",
            "    pull           side 0",
            "    mov x, osr     side 0",
            "low:",
            "    jmp x-- low    side 0",
        );
        let (mut pio, machine, ..) = pio.split(resets);
        let program = pio.install(&program.program).ok()?;
        let idle_at = program.offset().into();
        let (mut machine, samples, commands) = PIOBuilder::from_installed_program(program)
            .out_pins(RS, 2)
            .side_set_pin_base(E)
            .in_pin_base(DB0)
            .out_shift_direction(ShiftDirection::Right)
            .in_shift_direction(ShiftDirection::Left)
            .autopush(true)
            .push_threshold(8)
            .build(machine);
        machine.set_pins([RS, RW, E, E2].map(|pin| (pin, PinState::Low)));
        machine.set_pindirs([RS, RW, E, E2].map(|pin| (pin, PinDir::Output)));
        Some(Self { machine: machine.start(), commands, samples, idle_at, driven: None })
    }

    /// Makes one pulse of E, and returns as E falls. The state machine waits out the low time while
    /// the processor prepares the next strobe. Without inlining, the processor could not poll every
    /// 1.2 µs, as the datasheets allow.
    #[inline(always)]
    pub(crate) fn strobe(&mut self, clock: &Clock, strobe: &Strobe) -> Strobed {
        if strobe.lines != self.driven {
            self.drive_data(strobe.lines);
        }
        let is_read = strobe.lines.is_none();
        let select = u32::from(strobe.register == Register::Data) | u32::from(is_read) << 1;
        let count = |nanos: u32, overhead| nanos.div_ceil(CYCLE_NANOS).saturating_sub(overhead);
        // These three words always fit: the FIFO holds four, and the program pulls the previous
        // strobe's last word as E falls.
        self.commands.write(count(strobe.high, HIGH_OVERHEAD) + u32::from(is_read) * INPUT_DELAY);
        self.commands.write(count(strobe.setup, SETUP_OVERHEAD) | select << 30);
        self.commands.write(count(strobe.low, LOW_OVERHEAD));
        loop {
            if let Some(lines) = self.samples.read() {
                return Strobed { lines: lines as u8, micros: clock.micros() };
            }
        }
    }

    /// Gives E2's pin to the state machine, or back to the UART.
    pub(crate) fn claim_second_enable(&mut self, is_claimed: bool) {
        // The side-set takes E2 low before the pin is handed over, so no stale level reaches it.
        self.use_enable(Enable::Second);
        self.release();
        self.use_enable(Enable::First);
        // SAFETY: the register belongs to one pin, and the UART that holds it never touches it.
        let control = unsafe { &*IO_BANK0::ptr() }.gpio(E2.into()).gpio_ctrl();
        control.modify(|_, register| match is_claimed {
            true => register.funcsel().pio0(),
            false => register.funcsel().uart(),
        });
    }

    /// Moves the side-set to another pin, so that the same program times both enables. The pin that
    /// it leaves keeps its last level, which is low.
    pub(crate) fn use_enable(&mut self, enable: Enable) {
        self.finish_strobe();
        let pin = if enable == Enable::Second { E2 } else { E };
        // SAFETY: the state machine is this struct's own and is idle.
        let control = unsafe { &*PIO0::ptr() }.sm(0).sm_pinctrl();
        // SAFETY: the field takes the number of any GPIO.
        control.modify(|_, register| unsafe { register.sideset_base().bits(pin) });
    }

    pub(crate) fn release(&mut self) {
        self.drive_data(None);
        let operands = InstructionOperands::MOV {
            destination: MovDestination::PINS,
            op: MovOperation::None,
            source: MovSource::NULL,
        };
        self.machine.exec_instruction(Instruction { operands, delay: 0, side_set: Some(0) });
    }

    /// Drives the data lines, or with `None` makes them inputs. The order of the steps ensures that
    /// the Pico and the level shifter never drive them at once.
    fn drive_data(&mut self, lines: Option<u8>) {
        self.finish_strobe();
        self.driven = lines;
        if let Some(lines) = lines {
            DIRECTION.drive(true);
            DATA.drive_bits(u32::from(lines) << DB0);
        } else {
            DATA.let_go();
            DIRECTION.drive(false);
        }
    }

    /// Waits out the low time of the last strobe.
    fn finish_strobe(&self) {
        while self.machine.instruction_address() != self.idle_at {}
    }
}
