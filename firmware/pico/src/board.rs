//! Sets the Pico up, and implements the agent's `Board` and `Fixture` traits on its buses.

use embedded_hal::pwm::SetDutyCycle;
use lcdrig_agent::{Board, BoardError, Fixture, Strobe, Strobed};
use lcdrig_protocol::Enable;
use lcdrig_protocol::message::{BAUD, Build, Wires};
use rp2040_hal::clocks::{Clock as _, init_clocks_and_plls};
use rp2040_hal::gpio::bank0::{Gpio0, Gpio1};
use rp2040_hal::gpio::{
    DynPinId, DynPullType, FunctionPio0, FunctionSioInput, FunctionUart, Pin, Pins, PullDown,
    PullUp,
};
use rp2040_hal::pac::{Peripherals, UART0};
use rp2040_hal::pwm::{FreeRunning, Pwm1, Slice, Slices};
use rp2040_hal::uart::{Enabled, UartPeripheral};
use rp2040_hal::{Sio, Timer, Watchdog};

use crate::clock::Clock;
use crate::i2c::I2c;
use crate::lines::{INSTRUMENT_SCL, INSTRUMENT_SDA, Lines, RESET, SCL, SDA};
use crate::module_uart::ModuleUart;
use crate::parallel::Parallel;
use crate::{spi, uart};

const CRYSTAL_HERTZ: u32 = 12_000_000;
const INSTRUMENT_HERTZ: u32 = 100_000;
/// The PWM counter's top value, which gives 20 kHz from 125 MHz. A Raspberry Pi uses the same rate.
const PWM_TOP: u16 = 6249;
/// How long reset is held after power-on, so that VDD has settled when it ends. The ST7032i needs a
/// reset pulse of at least 100 µs (ST7032 p47).
const RESET_AFTER_POWER_MICROS: u32 = 10_000;

type HostPins = (Pin<Gpio0, FunctionUart, PullDown>, Pin<Gpio1, FunctionUart, PullUp>);

unsafe extern "C" {
    static __program_start: u8;
    static __program_end: u8;
}

pub(crate) struct Pico {
    clock: Clock,
    host: UartPeripheral<Enabled, UART0, HostPins>,
    wires: Option<Wires>,
    parallel: Parallel,
    uart: ModuleUart,
    /// The pins that are DB0 and DB1 on the parallel bus, and SDA and SCL on I2C.
    i2c_pins: [Pin<DynPinId, FunctionSioInput, DynPullType>; 2],
    pwm: Slice<Pwm1, FreeRunning>,
}

impl Pico {
    /// Starts the board with every switch off, and with the lines to the module released.
    pub(crate) fn start() -> Option<Self> {
        let mut chip = Peripherals::take()?;
        let (resets, mut watchdog) = (&mut chip.RESETS, Watchdog::new(chip.WATCHDOG));
        // The pins are reset first, since a reset of the processor alone leaves them as they were.
        let pins = Pins::new(chip.IO_BANK0, chip.PADS_BANK0, Sio::new(chip.SIO).gpio_bank0, resets);
        let (crystal, clocks, plls) = (chip.XOSC, chip.CLOCKS, (chip.PLL_SYS, chip.PLL_USB));
        let clocks = init_clocks_and_plls(
            CRYSTAL_HERTZ,
            crystal,
            clocks,
            plls.0,
            plls.1,
            resets,
            &mut watchdog,
        )
        .ok()?;
        let clock = Clock::new(Timer::new(chip.TIMER, resets, &clocks), watchdog);
        let frequency = clocks.peripheral_clock.freq();

        macro_rules! hand_to {
            ($function:ty: $($pin:ident),+) => { $(pins.$pin.into_function::<$function>();)+ };
        }
        hand_to!(FunctionSioInput: gpio8, gpio9, gpio10, gpio11, gpio12, gpio13, gpio17);
        hand_to!(FunctionSioInput: gpio19, gpio20, gpio21, gpio22, gpio26, gpio27, gpio28);
        pins.gpio2.into_pull_up_input();
        pins.gpio3.into_pull_up_input();
        let i2c_pins = [
            pins.gpio6.into_pull_down_input().into_dyn_pin().into_pull_type(),
            pins.gpio7.into_pull_down_input().into_dyn_pin().into_pull_type(),
        ];
        let parallel = Parallel::new(chip.PIO0, resets)?;
        hand_to!(FunctionPio0: gpio14, gpio15, gpio16);

        let mut pwm = Slices::new(chip.PWM, resets).pwm1;
        pwm.set_top(PWM_TOP);
        pwm.enable();
        pwm.channel_a.output_to(pins.gpio18);

        let uart = ModuleUart::new(chip.UART1, (pins.gpio4, pins.gpio5), resets, frequency);
        let host_pins = (pins.gpio0.reconfigure(), pins.gpio1.reconfigure());
        let host =
            uart::enable(UartPeripheral::new(chip.UART0, host_pins, resets), BAUD, frequency)?;
        Some(Self { clock, host, wires: None, parallel, uart, i2c_pins, pwm })
    }

    fn require(&self, wanted: impl FnOnce(Wires) -> bool) -> Result<(), BoardError> {
        if self.wires.is_some_and(wanted) { Ok(()) } else { Err(BoardError::Unsupported) }
    }

    fn module_i2c(&self, hertz: u32) -> Result<I2c<'_>, BoardError> {
        self.require(|wires| wires == Wires::I2c).map(|()| I2c::new(SDA, SCL, &self.clock, hertz))
    }

    fn instruments(&self) -> I2c<'_> {
        I2c::new(INSTRUMENT_SDA, INSTRUMENT_SCL, &self.clock, INSTRUMENT_HERTZ)
    }
}

impl Board for Pico {
    fn delay_nanos(&mut self, nanos: u32) {
        self.clock.wait(nanos.div_ceil(1000));
    }

    fn micros(&mut self) -> u32 {
        self.clock.micros()
    }

    /// I2C and SPI share the parallel bus's data lines, so releasing that bus releases them too.
    fn release(&mut self) -> Result<(), BoardError> {
        self.parallel.release();
        self.uart.hold_low(self.wires != Some(Wires::Uart { switched: false }));
        Ok(())
    }

    fn use_enable(&mut self, enable: Enable) -> Result<(), BoardError> {
        if enable == Enable::Second {
            self.require(|wires| wires == Wires::ParallelWithE2)?;
        }
        self.parallel.use_enable(enable);
        Ok(())
    }

    #[inline(always)]
    fn strobe(&mut self, strobe: &Strobe) -> Result<Strobed, BoardError> {
        self.require(|wires| matches!(wires, Wires::Parallel | Wires::ParallelWithE2))?;
        Ok(self.parallel.strobe(&self.clock, strobe))
    }

    fn i2c_write(&mut self, hertz: u32, address: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        self.module_i2c(hertz)?.write(address, bytes)
    }

    fn i2c_read(&mut self, hertz: u32, address: u8) -> Result<Option<u8>, BoardError> {
        let mut byte = [0];
        Ok(self.module_i2c(hertz)?.read(address, &mut byte)?.then_some(byte[0]))
    }

    fn spi_exchange(&mut self, hertz: u32, byte: u8) -> Result<u8, BoardError> {
        self.require(|wires| wires == Wires::Spi).map(|()| spi::exchange(&self.clock, hertz, byte))
    }

    fn uart_write(&mut self, baud: u32, byte: u8) -> Result<(), BoardError> {
        self.require(|wires| matches!(wires, Wires::Uart { .. }))?;
        self.uart.write(&self.clock, baud, byte)
    }

    fn uart_read(&mut self, baud: u32, timeout_micros: u32) -> Result<Option<u8>, BoardError> {
        self.require(|wires| matches!(wires, Wires::Uart { .. }))?;
        self.uart.read(&self.clock, baud, timeout_micros)
    }

    fn set_reset(&mut self, held: bool) -> Result<(), BoardError> {
        self.require(|wires| wires == Wires::I2c).map(|()| RESET.drive(!held))
    }
}

impl Fixture for Pico {
    fn build(&mut self) -> Build {
        let (start, end) = (&raw const __program_start, &raw const __program_end);
        // SAFETY: `memory.x` puts both in the flash, which is mapped and which nothing writes.
        Build::of(unsafe { core::slice::from_raw_parts(start, end.addr() - start.addr()) })
    }

    fn receive(&mut self) -> Option<u8> {
        uart::receive(&self.host)
    }

    fn transmit(&mut self, bytes: &[u8]) {
        self.host.write_full_blocking(bytes);
    }

    fn wire(&mut self, wires: Wires) -> Result<(), BoardError> {
        // A pull-down would take a sixth off the high level of a bus with 10 kΩ pull-ups.
        let pull = if wires == Wires::I2c { DynPullType::None } else { DynPullType::Down };
        self.i2c_pins.iter_mut().for_each(|pin| pin.set_pull_type(pull));
        self.parallel.claim_second_enable(wires == Wires::ParallelWithE2);
        self.wires = Some(wires);
        Ok(())
    }

    fn connect(&mut self) -> Result<(), BoardError> {
        match self.wires {
            Some(Wires::Uart { .. }) => self.uart.hold_low(false),
            Some(Wires::Spi) => spi::connect(),
            // The controller's own power-on reset is guaranteed only if VDD rises within 10 ms. The
            // supply may be slower, so the reset pin is pulsed.
            Some(Wires::I2c) => {
                RESET.drive(false);
                self.clock.wait(RESET_AFTER_POWER_MICROS);
                RESET.drive(true);
            }
            _ => {}
        }
        Ok(())
    }

    fn set_switch(&mut self, pin: u8, on: bool) -> Result<(), BoardError> {
        Lines::switch(pin).map(|line| line.drive(on)).ok_or(BoardError::Unsupported)
    }

    fn set_pwm(&mut self, duty: u16) -> Result<(), BoardError> {
        self.pwm.channel_a.set_duty_cycle_fraction(duty, u16::MAX).map_err(|_| BoardError::Failed)
    }

    fn instrument_write(&mut self, address: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        self.instruments().write(address, bytes)
    }

    fn instrument_read(&mut self, address: u8, bytes: &mut [u8]) -> Result<bool, BoardError> {
        self.instruments().read(address, bytes)
    }
}
