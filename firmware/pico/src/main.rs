//! lcdrig's agent on a Raspberry Pi Pico. `docs/guides/set-up-a-bench.md` has the pins.
#![no_std]
#![no_main]

mod board;
mod clock;
mod i2c;
mod lines;
mod module_uart;
mod parallel;
mod spi;
mod uart;

use lcdrig_agent::Server;

#[unsafe(link_section = ".boot2")]
#[used]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_W25Q080;

#[rp2040_hal::entry]
fn main() -> ! {
    let Some(board) = board::Pico::start() else { wait_for_watchdog() };
    let mut server = Server::new(board);
    loop {
        server.poll();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    wait_for_watchdog()
}

/// Spins until the watchdog resets the Pico. A reset pulls every pin low, which switches the module
/// off.
fn wait_for_watchdog() -> ! {
    loop {
        core::hint::spin_loop();
    }
}
