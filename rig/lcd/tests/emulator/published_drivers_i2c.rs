//! Two published I2C drivers, written for real modules and backpacks, drive the emulator unchanged.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use embedded_hal::blocking;
use embedded_hal_1::delay::DelayNs;
use embedded_hal_1::i2c::{self, ErrorKind, NoAcknowledgeSource, Operation};
use i2c_character_display::{
    AdafruitLCDBackpack, CharacterDisplayAIP31068, CharacterDisplayDualHD44780,
    CharacterDisplayPCF8574T, LcdDisplayType,
};
use lcdrig_lcd::backpack::Backpack;
use lcdrig_lcd::{Emulator, ViolationKind};

use crate::{cell, kinds, started, text};

const HERTZ: u32 = 100_000;
const HEART: [u8; 8] = [0x00, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0x00, 0x00];

/// An I2C bus that leads to a module, through a backpack or straight to its own port.
#[derive(Clone)]
struct Bus {
    module: Rc<RefCell<Emulator>>,
    backpack: Option<Rc<RefCell<Backpack>>>,
}

impl Bus {
    fn new(part: &str, board: Option<(&str, u8)>) -> Self {
        let mut module = started(part, 5.0);
        let backpack = board.map(|(name, address)| {
            let mut backpack = Backpack::named(name, address).unwrap();
            backpack.power_on(&mut module);
            Rc::new(RefCell::new(backpack))
        });
        Self { module: Rc::new(RefCell::new(module)), backpack }
    }

    fn send(&self, address: u8, bytes: &[u8]) -> Option<()> {
        let module = &mut *self.module.borrow_mut();
        match &self.backpack {
            Some(backpack) => backpack.borrow_mut().i2c_write(module, HERTZ, address, bytes),
            None => module.i2c_write(HERTZ, address, bytes),
        }
        .then_some(())
    }

    fn receive(&self, address: u8) -> Option<u8> {
        let module = &mut *self.module.borrow_mut();
        match &self.backpack {
            Some(backpack) => backpack.borrow_mut().i2c_read(module, HERTZ, address),
            None => module.i2c_read(HERTZ, address),
        }
    }

    fn text(&self) -> String {
        text(&self.module.borrow())
    }

    fn violations(&self) -> Vec<ViolationKind> {
        kinds(&self.module.borrow())
    }

    /// On a backpack, `i2c-character-display` ends its start-up with Clear and Home, and waits for
    /// neither. Clear takes 1.52 ms, so both nibbles of Home are lost, and the next would be too.
    /// Returns those violations.
    fn wait_after_init(&mut self, controllers: usize) -> Vec<ViolationKind> {
        DelayNs::delay_ms(self, 2);
        assert_eq!(self.violations(), vec![ViolationKind::WriteWhileBusy; 2 * controllers]);
        self.violations()
    }

    fn backlight_is_on(&self) -> bool {
        self.backpack.as_ref().unwrap().borrow().backlight_is_on()
    }
}

impl i2c::ErrorType for Bus {
    type Error = ErrorKind;
}

impl i2c::I2c for Bus {
    fn transaction(&mut self, address: u8, operations: &mut [Operation]) -> Result<(), ErrorKind> {
        let done = operations.iter_mut().try_for_each(|operation| match operation {
            Operation::Write(bytes) => self.send(address, bytes),
            Operation::Read(bytes) => {
                bytes.iter_mut().try_for_each(|byte| self.receive(address).map(|read| *byte = read))
            }
        });
        done.ok_or(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address))
    }
}

impl DelayNs for Bus {
    fn delay_ns(&mut self, nanos: u32) {
        self.module.borrow_mut().advance(Duration::from_nanos(nanos.into()));
    }
}

impl blocking::i2c::Write for Bus {
    type Error = ();

    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), ()> {
        self.send(address, bytes).ok_or(())
    }
}

impl blocking::delay::DelayMs<u16> for Bus {
    fn delay_ms(&mut self, millis: u16) {
        DelayNs::delay_ms(self, millis.into());
    }
}

#[test]
fn i2c_character_display_writes_and_reads_through_a_pcf8574() {
    let mut bus = Bus::new("20x4", Some(("ywrobot", 0x27)));
    let mut display =
        CharacterDisplayPCF8574T::new(bus.clone(), LcdDisplayType::Lcd20x4, bus.clone());
    display.init().unwrap();
    let in_init = bus.wait_after_init(1);
    display.clear().unwrap().create_char(1, HEART).unwrap();
    display.set_cursor(0, 0).unwrap().print("I \x01").unwrap();
    display.set_cursor(2, 3).unwrap().print("backpacks").unwrap();
    assert_eq!(bus.text(), "I ?|||  backpacks");
    assert_eq!(cell(&bus.module.borrow().frame(), 0, 2), HEART);

    assert_eq!(display.read_address_counter().unwrap(), 0x54 + 11);
    let mut read = [0; 9];
    display.set_cursor(2, 3).unwrap().read_device_data(&mut read).unwrap();
    assert_eq!(&read, b"backpacks");

    assert!(bus.backlight_is_on());
    display.backlight(false).unwrap();
    assert!(!bus.backlight_is_on());
    assert_eq!(bus.violations(), in_init);
}

#[test]
fn i2c_character_display_writes_through_adafruits_mcp23008() {
    let mut bus = Bus::new("16x2", Some(("adafruit", 0x20)));
    let mut display = AdafruitLCDBackpack::new(bus.clone(), LcdDisplayType::Lcd16x2, bus.clone());
    display.init().unwrap();
    let in_init = bus.wait_after_init(1);
    display.clear().unwrap().print("Hello").unwrap();
    display.set_cursor(1, 1).unwrap().print("MCP23008").unwrap();
    assert_eq!(bus.text(), "Hello| MCP23008");
    assert!(bus.backlight_is_on());
    assert_eq!(bus.violations(), in_init);
}

#[test]
fn i2c_character_display_writes_to_both_controllers_of_a_40x4() {
    let mut bus = Bus::new("WH4004A-YYH-JT", Some(("ywrobot-40x4", 0x27)));
    let mut display =
        CharacterDisplayDualHD44780::new(bus.clone(), LcdDisplayType::Lcd40x4, bus.clone());
    display.init().unwrap();
    let in_init = bus.wait_after_init(2);
    display.clear().unwrap();
    for (row, word) in (0..).zip(["one", "two", "three", "four"]) {
        display.set_cursor(row, row).unwrap().print(word).unwrap();
    }
    assert_eq!(bus.text(), "one| two|  three|   four");
    assert_eq!(bus.violations(), in_init);
}

#[test]
fn i2c_character_display_writes_to_an_aip31068() {
    let bus = Bus::new("JHD1313", None);
    let mut display =
        CharacterDisplayAIP31068::new(bus.clone(), LcdDisplayType::Lcd16x2, bus.clone());
    display.init().unwrap();
    display.clear().unwrap().create_char(2, HEART).unwrap();
    display.set_cursor(0, 0).unwrap().print("Grove").unwrap();
    display.set_cursor(3, 1).unwrap().print("\x02 I2C").unwrap();
    assert_eq!(bus.text(), "Grove|   ? I2C");
    assert_eq!(cell(&bus.module.borrow().frame(), 1, 3), HEART);
    assert_eq!(bus.violations(), []);
}

#[test]
fn lcd_1602_i2c_writes_text_and_sets_the_backlights_colour() {
    let mut bus = Bus::new("JHD1313", None);
    let mut display = lcd_1602_i2c::Lcd::new(bus.clone(), 0x3E, 0x62, &mut bus).unwrap();
    display.set_cursor_position(4, 1).unwrap();
    display.write_str("orange").unwrap();
    display.set_rgb(255, 102, 0).unwrap();
    assert_eq!(bus.text(), "|    orange");
    assert_eq!(bus.module.borrow().backlight_rgb(), Some([1.0, 0.4, 0.0]));
    assert_eq!(bus.violations(), []);
}
