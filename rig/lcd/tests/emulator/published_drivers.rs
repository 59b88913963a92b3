//! Three published drivers, written for real modules, drive the emulator unchanged.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt::Write as _;
use std::rc::Rc;
use std::time::Duration;

use embedded_hal::blocking::delay::{DelayMs, DelayUs};
use embedded_hal::blocking::i2c;
use embedded_hal::digital::v2::OutputPin;
use hd44780_driver::HD44780;
use lcdrig_lcd::{Emulator, Pins};

use crate::{CHIP_ON_GLASS, EUROPEAN, KS0066, cell, kinds, started, text};

const HEART: [u8; 8] = [0x00, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0x00, 0x00];

/// An MCU wired to a module. Each pin change takes 250 ns.
#[derive(Clone)]
struct Mcu {
    module: Rc<RefCell<Emulator>>,
    pins: Rc<RefCell<Pins>>,
    eight_bit: bool,
    busy_polls: Rc<RefCell<u32>>,
}

impl Mcu {
    fn new(part: &str, volts: f64, eight_bit: bool) -> Self {
        let module = Rc::new(RefCell::new(started(part, volts)));
        Self { module, pins: Rc::default(), eight_bit, busy_polls: Rc::default() }
    }

    fn change(&self, edit: impl FnOnce(&mut Pins)) {
        edit(&mut self.pins.borrow_mut());
        self.module.borrow_mut().set_pins(*self.pins.borrow());
        self.module.borrow_mut().advance(Duration::from_nanos(250));
    }

    fn wait(&self, micros: u64) {
        self.module.borrow_mut().advance(Duration::from_micros(micros));
    }
}

enum Line {
    Rs,
    Enable,
    Data(u8),
}

struct Pin(Mcu, Line);

impl Pin {
    fn set(&self, high: bool) -> Result<(), Infallible> {
        self.0.change(|pins| match self.1 {
            Line::Rs => pins.rs = high,
            Line::Enable => pins.enable = high,
            Line::Data(bit) => {
                pins.data = Some(pins.data.unwrap_or(0xFF) & !(1 << bit) | u8::from(high) << bit);
            }
        });
        Ok(())
    }
}

impl OutputPin for Pin {
    type Error = Infallible;

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}

impl DelayUs<u16> for Mcu {
    fn delay_us(&mut self, micros: u16) {
        self.wait(micros.into());
    }
}

impl DelayMs<u8> for Mcu {
    fn delay_ms(&mut self, millis: u8) {
        self.wait(u64::from(millis) * 1000);
    }
}

impl lcd::Delay for Mcu {
    fn delay_us(&mut self, micros: u32) {
        self.wait(micros.into());
    }
}

impl lcd::Hardware for Mcu {
    fn rs(&mut self, bit: bool) {
        self.change(|pins| pins.rs = bit);
    }

    fn enable(&mut self, bit: bool) {
        self.change(|pins| pins.enable = bit);
    }

    fn data(&mut self, data: u8) {
        self.change(|pins| pins.data = Some(if self.eight_bit { data } else { data << 4 | 0x0F }));
    }

    fn mode(&self) -> lcd::FunctionMode {
        if self.eight_bit { lcd::FunctionMode::Bit8 } else { lcd::FunctionMode::Bit4 }
    }

    fn can_read(&self) -> bool {
        true
    }

    fn rw(&mut self, bit: bool) {
        self.change(|pins| (pins.rw, pins.data) = (bit, None));
    }

    fn read_data(&mut self) -> u8 {
        let lines = self.module.borrow_mut().sample_data();
        *self.busy_polls.borrow_mut() += u32::from(lines >> 7);
        if self.eight_bit { lines } else { lines >> 4 }
    }
}

impl i2c::Write for Mcu {
    type Error = ();

    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), ()> {
        self.module.borrow_mut().i2c_write(100_000, address, bytes).then_some(()).ok_or(())
    }
}

impl i2c::Read for Mcu {
    type Error = ();

    fn read(&mut self, _: u8, _: &mut [u8]) -> Result<(), ()> {
        Err(())
    }
}

impl i2c::WriteRead for Mcu {
    type Error = ();

    fn write_read(&mut self, _: u8, _: &[u8], _: &mut [u8]) -> Result<(), ()> {
        Err(())
    }
}

fn write_and_check_text<B: hd44780_driver::bus::DataBus>(mut display: HD44780<B>, mut mcu: Mcu) {
    display.set_cursor_visibility(hd44780_driver::Cursor::Invisible, &mut mcu).unwrap();
    display.write_str("Hello", &mut mcu).unwrap();
    display.set_cursor_pos(0x42, &mut mcu).unwrap();
    display.write_str("glass", &mut mcu).unwrap();
    display.shift_display(hd44780_driver::Direction::Right, &mut mcu).unwrap();
    assert_eq!(text(&mcu.module.borrow()), " Hello|   glass");
    assert_eq!(kinds(&mcu.module.borrow()), []);
}

#[test]
fn hd44780_driver_writes_on_four_and_eight_lines() {
    for eight_bit in [false, true] {
        let mut mcu = Mcu::new(EUROPEAN, 5.0, eight_bit);
        let [rs, e] = [Line::Rs, Line::Enable].map(|line| Pin(mcu.clone(), line));
        let [d0, d1, d2, d3, d4, d5, d6, d7] =
            std::array::from_fn(|bit| Pin(mcu.clone(), Line::Data(bit as u8)));
        if eight_bit {
            write_and_check_text(
                HD44780::new_8bit(rs, e, d0, d1, d2, d3, d4, d5, d6, d7, &mut mcu).unwrap(),
                mcu,
            );
        } else {
            write_and_check_text(HD44780::new_4bit(rs, e, d4, d5, d6, d7, &mut mcu).unwrap(), mcu);
        }
    }
}

#[test]
fn lcd_polls_the_busy_flag_and_so_keeps_up_with_a_slow_chip() {
    for (part, eight_bit) in [(EUROPEAN, false), (EUROPEAN, true), (KS0066, false)] {
        let mcu = Mcu::new(part, 5.0, eight_bit);
        mcu.module.borrow_mut().set_oscillator_khz(190.0);
        let mut display = lcd::Display::new(mcu.clone());
        display.init(lcd::FunctionLine::Line2, lcd::FunctionDots::Dots5x8);
        display.display(
            lcd::DisplayMode::DisplayOn,
            lcd::DisplayCursor::CursorOff,
            lcd::DisplayBlink::BlinkOff,
        );
        display.upload_character(3, HEART);
        display.clear();
        display.print("I \x03");
        display.position(1, 1);
        display.print("LCDs");

        let module = mcu.module.borrow();
        assert_eq!(text(&module), "I ?| LCDs");
        assert_eq!(cell(&module.frame(), 0, 2), HEART);
        assert_eq!(kinds(&module), []);
        assert!(*mcu.busy_polls.borrow() > 100);
    }
}

#[test]
fn st7032i_writes_text_but_its_custom_glyph_lands_in_icon_ram() {
    let mcu = Mcu::new(CHIP_ON_GLASS, 3.3, false);
    let mut display = st7032i::ST7032i::new(mcu.clone(), mcu.clone(), 2);
    display.init().unwrap();
    display.create_char(0, HEART).unwrap();
    display.move_cursor(1, 0).unwrap();
    display.write_str("\0Rust").unwrap();
    display.shift_display(st7032i::Direction::LeftToRigh).unwrap();

    let module = mcu.module.borrow();
    assert_eq!(text(&module), "| Rust", "neither the glyph nor the shift may show");
    assert_eq!(std::array::from_fn(|row| module.icon_ram(row as u8)), HEART.map(Some));
    // The driver also leaves gain and contrast at their lowest, far under the glass's 4.5 V.
    assert!((module.generated_drive().unwrap().0 - 3.3 * 0.36).abs() < 1e-9);
    assert_eq!(kinds(&module), []);
}
