//! An example of a product under test: it shows a welcome screen and then a temperature on a
//! parallel module.
//!
//! It shares no code with the agent. It uses four data lines of the Pico bench, and its 5 V switch.
//! `lcdrig init --bench product` writes the suite that flashes it and watches its screens.
#![no_std]
#![no_main]

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{OutputPin, PinState};
use rp2040_hal::gpio::{DynPinId, FunctionSioOutput, Pin, Pins, PullDown};
use rp2040_hal::{Sio, Timer, Watchdog, clocks, pac};

#[unsafe(link_section = ".boot2")]
#[used]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_W25Q080;

type Output = Pin<DynPinId, FunctionSioOutput, PullDown>;

struct Display {
    rs: Output,
    enable: Output,
    /// DB4 to DB7.
    data: [Output; 4],
    timer: Timer,
}

impl Display {
    /// Initialisation by instruction (HD44780 p46).
    fn start(&mut self) {
        self.timer.delay_ms(50);
        for nibble in [3, 3, 3, 2] {
            self.strobe(nibble);
            self.timer.delay_ms(5);
        }
        [0x28, 0x06, 0x0C].into_iter().for_each(|instruction| self.write(false, instruction));
    }

    fn show(&mut self, rows: [&[u8]; 2]) {
        self.write(false, 0x01);
        self.timer.delay_ms(3);
        for (address, row) in [0x00, 0x40].into_iter().zip(rows) {
            self.write(false, 0x80 | address);
            row.iter().for_each(|&code| self.write(true, code));
        }
    }

    fn write(&mut self, is_data: bool, byte: u8) {
        let Ok(()) = self.rs.set_state(is_data.into());
        self.strobe(byte >> 4);
        self.strobe(byte);
        self.timer.delay_us(80);
    }

    fn strobe(&mut self, nibble: u8) {
        for (bit, line) in self.data.iter_mut().enumerate() {
            let Ok(()) = line.set_state((nibble >> bit & 1 == 1).into());
        }
        for level in [PinState::High, PinState::Low] {
            let Ok(()) = self.enable.set_state(level);
            self.timer.delay_us(2);
        }
    }
}

#[rp2040_hal::entry]
fn main() -> ! {
    let mut chip = pac::Peripherals::take().expect("taken only here");
    let (resets, watchdog) = (&mut chip.RESETS, &mut Watchdog::new(chip.WATCHDOG));
    let (crystal, sys, usb) = (chip.XOSC, chip.PLL_SYS, chip.PLL_USB);
    let clocks =
        clocks::init_clocks_and_plls(12_000_000, crystal, chip.CLOCKS, sys, usb, resets, watchdog);
    let timer = Timer::new(chip.TIMER, resets, &clocks.expect("a Pico has this crystal"));
    let pins = Pins::new(chip.IO_BANK0, chip.PADS_BANK0, Sio::new(chip.SIO).gpio_bank0, resets);
    // Switch on the supply (19) and the backlight (21), point the level shifter at the module (17),
    // and hold R/W (15) low for writing.
    pins.gpio19.into_push_pull_output_in_state(PinState::High);
    pins.gpio21.into_push_pull_output_in_state(PinState::High);
    pins.gpio17.into_push_pull_output_in_state(PinState::High);
    pins.gpio15.into_push_pull_output_in_state(PinState::Low);
    let mut display = Display {
        rs: pins.gpio14.into_push_pull_output().into_dyn_pin(),
        enable: pins.gpio16.into_push_pull_output().into_dyn_pin(),
        data: [
            pins.gpio10.into_push_pull_output().into_dyn_pin(),
            pins.gpio11.into_push_pull_output().into_dyn_pin(),
            pins.gpio12.into_push_pull_output().into_dyn_pin(),
            pins.gpio13.into_push_pull_output().into_dyn_pin(),
        ],
        timer,
    };
    display.start();
    display.show([b"Hello", b"v1.0"]);
    display.timer.delay_ms(3000);
    display.show([b"Room", b"21.5 C"]);
    loop {
        core::hint::spin_loop();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
