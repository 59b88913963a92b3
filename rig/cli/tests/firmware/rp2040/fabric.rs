//! Sits between the emulator's core and its bus, to keep time and to connect its pins to the
//! circuit.

use std::time::Duration;

use rp2040_emu::Bus;
use rp2040_emu::bus::ppb::Ppb;
use rp2040_emu::core::{CoreBus, Nvic};

use super::uart::Uart;
use crate::circuit::{Circuit, Outputs};

const PERIPHERALS: u32 = 0x4000_0000;
/// The address bits that turn a register write into an atomic set, clear or toggle.
const ALIASES: u32 = 0x3000;
const GPIO_IN: u32 = 0xD000_0004;
const TIMER_LOW: u32 = 0x4005_4028;
const WATCHDOG_CONTROL: u32 = 0x4005_8000;
const WATCHDOG_LOAD: u32 = 0x4005_8004;
const PWM_SLICE_1: u32 = 0x4005_0014;
const PIO0: u32 = 0x5020_0000;
const UARTS: [u32; 2] = [0x4003_4000, 0x4003_8000];
/// The GPIO numbers of each UART's TX and RX.
const UART_PINS: [[usize; 2]; 2] = [[0, 1], [4, 5]];
const UART_FLAGS: u32 = 0x18;
const UART_FORMAT: u32 = 0x2C;
/// The values of a pin's FUNCSEL field.
const UART: u32 = 2;
const PWM: u32 = 4;
const SIO: u32 = 5;
const PIO: u32 = 6;
/// The values of a pin's OUTOVER field, which overrides its output.
const FORCED_LOW: u32 = 2;

pub(crate) struct Fabric {
    pub bus: Bus,
    pub circuit: Circuit,
    pub uarts: [Uart; 2],
    pub picos: u64,
    picos_a_cycle: u64,
    /// Cycles that have passed, but have not yet been added to the emulator's timer.
    pending_cycles: u64,
    /// How many times in a row the program has read the timer without doing anything else.
    idle_polls: u32,
    is_pio_busy: bool,
    /// Whether the watchdog is enabled, and the time at which it expires.
    pub watchdog: (bool, Duration),
}

impl Fabric {
    pub(super) fn new(circuit: Circuit) -> Self {
        Self {
            bus: Bus::new(),
            circuit,
            uarts: Default::default(),
            picos: 0,
            picos_a_cycle: 0,
            pending_cycles: 0,
            idle_polls: 0,
            is_pio_busy: false,
            watchdog: Default::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        (self.bus, self.uarts, self.watchdog) =
            (Bus::new(), Default::default(), Default::default());
        self.follow();
    }

    pub(crate) fn now(&self) -> Duration {
        Duration::from_nanos(self.picos / 1000)
    }

    /// The UART's baud rate, if it is routed to its pins and set for 8N1.
    pub(crate) fn baud(&mut self, uart: usize) -> Option<u32> {
        let [whole, fraction, format, control] =
            [0x24, 0x28, UART_FORMAT, 0x30].map(|at| self.bus.read32(UARTS[uart] + at));
        let is_wired = UART_PINS[uart].iter().all(|&pin| self.bus.io_bank0.funcsel(pin) == UART);
        (is_wired && format & 0x7F == 0x70 && control & 0x301 == 0x301)
            .then(|| (self.bus.clock_tree.peri_hz() * 4 / u64::from(64 * whole + fraction)) as u32)
    }

    pub(super) fn pass(&mut self, cycles: u32) {
        self.bus.pending_cache_invalidations.clear();
        self.pending_cycles += u64::from(cycles);
        if !self.is_pio_busy {
            self.picos += u64::from(cycles) * self.picos_a_cycle;
            return;
        }
        for _ in 0..cycles {
            self.picos += self.picos_a_cycle;
            // The PIO sees its inputs through two flip-flops.
            let inputs = self.circuit.inputs(self.now(), Duration::from_nanos(16));
            let pio = &mut self.bus.pio[0];
            let before = (pio.pad_out, pio.sm[0].stall_cycles());
            pio.step(inputs);
            self.is_pio_busy = pio.any_sm_enabled() && pio.sm[0].stall_cycles() == before.1;
            if pio.pad_out != before.0 {
                self.follow();
            }
        }
    }

    pub(super) fn sleep_until(&mut self, picos: u64) {
        self.pending_cycles += (picos - self.picos) / self.picos_a_cycle;
        self.picos = picos;
    }

    pub(super) fn has_watchdog_run_out(&self) -> bool {
        self.watchdog.0 && self.now() > self.watchdog.1
    }

    /// Passes the present levels of the pins on to the circuit.
    fn follow(&mut self) {
        self.picos_a_cycle = 1_000_000_000_000 / u64::from(self.bus.sys_clk_hz());
        let mut outputs = Outputs::default();
        for pin in 0..30 {
            let (driven, high) = match self.bus.io_bank0.funcsel(pin) {
                SIO => (self.bus.sio.gpio_oe, self.bus.sio.gpio_out),
                PIO => (self.bus.pio[0].pad_oe, self.bus.pio[0].pad_out),
                // A break holds TX low.
                UART if pin == UART_PINS[1][0] => {
                    (!0, !(self.bus.read32(UARTS[1] + UART_FORMAT) << pin))
                }
                PWM if pin == 18 => {
                    let [control, _, _, compare, top] =
                        [0, 4, 8, 12, 16].map(|at| self.bus.read32(PWM_SLICE_1 + at));
                    outputs.pwm =
                        f64::from((compare & 0xFFFF) * (control & 1)) / f64::from(top + 1);
                    (0, 0)
                }
                _ => (0, 0),
            };
            let high = if self.bus.io_bank0.ctrl[pin] >> 8 & 3 == FORCED_LOW { 0 } else { high };
            outputs.driven |= driven & 1 << pin;
            outputs.high |= driven & high & 1 << pin;
        }
        self.circuit.follow(self.now(), outputs);
    }

    fn read_peripheral(&mut self, address: u32) -> u32 {
        self.bus.advance_lazy_scheduled(std::mem::take(&mut self.pending_cycles));
        let (uart, now) = (UARTS.iter().position(|&base| base == address & !0xFFF), self.now());
        match (address, uart.map(|uart| (uart, address & 0xFFF))) {
            (GPIO_IN, _) => self.circuit.inputs(now, Duration::ZERO),
            (_, Some((uart, 0))) => {
                self.idle_polls = 0;
                self.uarts[uart].take()
            }
            (_, Some((uart, UART_FLAGS))) => {
                if let Some(baud) = (uart == 1).then(|| self.baud(1)).flatten() {
                    self.circuit
                        .uart_answer(now, baud)
                        .into_iter()
                        .for_each(|it| self.uarts[1].receive(it));
                }
                self.uarts[uart].flags(now)
            }
            (TIMER_LOW, _) => {
                // A program that only polls the timer is fast-forwarded, which lengthens its wait
                // by under 1%.
                self.idle_polls += 1;
                let micros = u64::from(self.idle_polls / 1000).min(10);
                self.sleep_until(self.picos + micros * 1_000_000);
                self.bus.read32(address)
            }
            _ => self.bus.read32(address),
        }
    }

    fn write_peripheral(&mut self, address: u32, value: u32) {
        self.bus.advance_lazy_scheduled(std::mem::take(&mut self.pending_cycles));
        let now = self.now();
        match (address & !ALIASES, UARTS.iter().position(|&base| base == address)) {
            // The watchdog counts down twice in a microsecond (erratum RP2040-E1).
            (WATCHDOG_LOAD, _) => {
                return self.watchdog.1 = now + Duration::from_micros((value / 2).into());
            }
            (WATCHDOG_CONTROL, _) => self.watchdog.0 = value & 1 << 30 != 0,
            (_, Some(uart)) => {
                let baud = self.baud(uart).expect("the UART is not ready");
                self.uarts[uart].outgoing.send(now, baud, value as u8);
                if uart == 1 {
                    self.circuit.uart_byte(now, baud, value as u8);
                }
            }
            _ => self.bus.write32(address, value),
        }
        self.idle_polls = 0;
        self.is_pio_busy |= address & !0xFFFF == PIO0;
        self.follow();
    }
}

/// Defines methods that only call the same method of the emulator's own bus.
macro_rules! forward {
    ($(mut $changer:ident($($a:ident: $at:ty),*) -> $ar:ty;)* $(ref $reader:ident($($b:ident: $bt:ty),*) -> $br:ty;)*) => {
        $(fn $changer(&mut self, $($a: $at),*) -> $ar { CoreBus::$changer(&mut self.bus, $($a),*) })*
        $(fn $reader(&self, $($b: $bt),*) -> $br { CoreBus::$reader(&self.bus, $($b),*) })*
    };
}

impl CoreBus for Fabric {
    fn read32(&mut self, address: u32) -> u32 {
        if address < PERIPHERALS { self.bus.read32(address) } else { self.read_peripheral(address) }
    }

    fn write32(&mut self, address: u32, value: u32) {
        if address < PERIPHERALS {
            self.bus.write32(address, value);
        } else {
            self.write_peripheral(address, value);
        }
    }

    forward! {
        mut read8(address: u32) -> u8;
        mut read16(address: u32) -> u16;
        mut write8(address: u32, value: u8) -> ();
        mut write16(address: u32, value: u16) -> ();
        mut set_active_pc(pc: u32) -> ();
        mut clear_bus_fault() -> ();
        mut ppb_mut(core: usize) -> &mut Ppb;
        mut nvic_mut(core: usize) -> &mut Nvic;
        mut consume_event_flag(core: usize) -> bool;
        mut set_wfe_waiting(core: usize, is_waiting: bool) -> ();
        mut signal_sev() -> ();
        ref bus_fault() -> bool;
        ref bus_fault_addr() -> u32;
        ref ppb(core: usize) -> &Ppb;
        ref nvic(core: usize) -> &Nvic;
        ref active_core() -> usize;
        ref event_flag(core: usize) -> bool;
    }
}
