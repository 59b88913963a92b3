"""Runs a driver from PyPI on stub hardware, and saves what a logic analyser would have captured.

    record_driver.py CASE FILE.vcd

A driver that draws in graphics mode also prints the dots that it meant to show.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

GPIO_NANOS = 1_000
I2C_QUARTER_NANOS = 2_500  # 100 kHz
SPI_BYTE_NANOS = 8_000  # 1 MHz
DATA_LINES = [f"D{line}" for line in range(8)]


class Analyser:
    """Records levels against a clock that moves only when the driver waits or uses a bus."""

    def __init__(self) -> None:
        self.nanos = 0
        self.changes: list[tuple[int, str, int]] = []

    def sleep(self, seconds: float) -> None:
        self.nanos += round(seconds * 1e9)

    def set(self, channel: str, level: int, then_nanos: int = 0) -> None:
        self.changes.append((self.nanos, channel, int(bool(level))))
        self.nanos += then_nanos

    def save(self, path: Path) -> None:
        channels = sorted({channel for _, channel, _ in self.changes})
        lines = ["$timescale 1 ns $end"]
        lines += [f"$var wire 1 {channel} {channel} $end" for channel in channels]
        lines.append("$enddefinitions $end")
        lines += [f"#{nanos} {level}{channel}" for nanos, channel, level in self.changes]
        path.write_text("\n".join([*lines, f"#{self.nanos}\n"]))


ANALYSER = Analyser()


class Gpio:
    """Stands in for RPi.GPIO. A pin is named by its channel."""

    BCM, OUT, LOW, HIGH = "BCM", "OUT", 0, 1

    def setmode(self, _mode: str) -> None:
        pass

    def setwarnings(self, _on: bool) -> None:
        pass

    def setup(self, pin: str, _direction: str) -> None:
        ANALYSER.set(pin, 0)

    def output(self, pin: str, level: int) -> None:
        ANALYSER.set(pin, level, GPIO_NANOS)


class SpiDev:
    """Stands in for spidev. An ST7036 takes each byte, with RS, as one write of its 8-bit bus."""

    def open(self, _bus: int, _select: int) -> None:
        ANALYSER.set("E", 0)

    def xfer(self, values: list[int]) -> None:
        for value in values:
            for bit, line in enumerate(DATA_LINES):
                ANALYSER.set(line, value >> bit & 1)
            ANALYSER.nanos += SPI_BYTE_NANOS // 2
            ANALYSER.set("E", 1, SPI_BYTE_NANOS // 2)
            ANALYSER.set("E", 0, GPIO_NANOS)


class SMBus:
    """Stands in for smbus, on a bus where every byte is acknowledged."""

    def __init__(self, _port: int) -> None:
        ANALYSER.set("SDA", 1)
        ANALYSER.set("SCL", 1, I2C_QUARTER_NANOS)

    def write_byte(self, address: int, value: int) -> None:
        self._write([address << 1, value])

    def write_byte_data(self, address: int, register: int, value: int) -> None:
        self._write([address << 1, register, value])

    def _write(self, values: list[int]) -> None:
        ANALYSER.set("SDA", 0, 2 * I2C_QUARTER_NANOS)
        bits = [bit for value in values for bit in f"{value:08b}0"]
        # One more clock pulse with SDA low leads into the stop condition.
        for bit in [*bits, "0"]:
            ANALYSER.set("SCL", 0, I2C_QUARTER_NANOS)
            ANALYSER.set("SDA", int(bit), I2C_QUARTER_NANOS)
            ANALYSER.set("SCL", 1, 2 * I2C_QUARTER_NANOS)
        ANALYSER.set("SDA", 1, 2 * I2C_QUARTER_NANOS)


def run_rplcd(expander: str, address: int) -> None:
    from RPLCD.i2c import CharLCD

    display = CharLCD(expander, address, cols=20, rows=4, charmap="A00")
    display.write_string(f"RPLCD\r\non the {expander}\r\nwraps a line that is too long")


def run_st7036() -> None:
    from st7036 import st7036

    display = st7036(register_select_pin="RS", rows=3, columns=16)
    display.write("Three lines that run on")
    display.set_cursor_position(2, 2)
    display.write("over SPI")


def run_luma(data_lines: list[str]) -> None:
    from luma.core.interface.parallel import bitbang_6800
    from luma.oled.device import winstar_weh

    pictures: list[Any] = []

    class Watched(winstar_weh):
        def display(self, image: Any) -> None:
            pictures.append(image.copy())
            super().display(image)

    display = Watched(bitbang_6800(gpio=Gpio(), RS="RS", E="E", PINS=data_lines))
    display.text = "Graphics mode\nof the WS0010"
    width, height = pictures[-1].size
    for y in range(height):
        print("".join("#" if pictures[-1].getpixel((x, y)) else "." for x in range(width)))


CASES: dict[str, Callable[[], None]] = {
    "rplcd-pcf8574": lambda: run_rplcd("PCF8574", 0x3F),
    "rplcd-mcp23008": lambda: run_rplcd("MCP23008", 0x20),
    "st7036": run_st7036,
    "luma-4-bit": lambda: run_luma(DATA_LINES[4:]),
    "luma-8-bit": lambda: run_luma(DATA_LINES),
}


def main(case: str, path: str) -> None:
    gpio = Gpio()
    stubs: dict[str, Any] = {
        "RPi": SimpleNamespace(GPIO=gpio),
        "RPi.GPIO": gpio,
        "smbus": SimpleNamespace(SMBus=SMBus),
        "spidev": SimpleNamespace(SpiDev=SpiDev),
    }
    sys.modules.update(stubs)
    # The drivers are imported only after this, because some copy `sleep` as they are imported.
    time.sleep = ANALYSER.sleep
    CASES[case]()
    ANALYSER.save(Path(path))


if __name__ == "__main__":
    main(*sys.argv[1:])
