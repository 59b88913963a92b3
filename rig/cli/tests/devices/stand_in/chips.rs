//! Models of the INA226 and the MCP4725, written from their datasheets.

use std::time::Duration;

#[derive(Default)]
pub(super) struct Ina226 {
    pointer: u8,
    shunt: i16,
    bus: u16,
    /// The end time and the mode of the measurement in progress, if there is one.
    converting: Option<(Duration, u16)>,
    is_ready: bool,
}

impl Ina226 {
    pub(super) fn write(&mut self, now: Duration, bytes: &[u8]) {
        self.pointer = bytes[0];
        if let [0x00, high, low] = *bytes {
            let field = |at: u16| usize::from(u16::from_be_bytes([high, low]) >> at & 7);
            let micros = [140, 204, 332, 588, 1100, 2116, 4156, 8244];
            let averages = [1, 4, 16, 64, 128, 256, 512, 1024][field(9)];
            let mode = field(0);
            let time = micros[field(3)] * (mode & 1) + micros[field(6)] * (mode >> 1 & 1);
            // The model is as slow as the datasheet allows, which is 10% over the typical time.
            let time = Duration::from_micros((averages * time * 11 / 10) as u64);
            (self.converting, self.is_ready) = (Some((now + time, mode as u16)), false);
        }
    }

    pub(super) fn read(&mut self, now: Duration, shunt_volts: f64, bus_volts: f64) -> Vec<u8> {
        if let Some((_, mode)) = self.converting.take_if(|(end, _)| now >= *end) {
            self.shunt =
                if mode & 1 != 0 { (shunt_volts / 2.5e-6).round() as i16 } else { self.shunt };
            self.bus = if mode & 2 != 0 { (bus_volts / 1.25e-3).round() as u16 } else { self.bus };
            self.is_ready = true;
        }
        let value = match self.pointer {
            0x01 => self.shunt.cast_unsigned(),
            0x02 => self.bus,
            0x06 => u16::from(std::mem::take(&mut self.is_ready)) << 3,
            0xFE => 0x5449,
            0xFF => 0x2260,
            other => panic!("register {other:02X} is not modelled"),
        };
        value.to_be_bytes().to_vec()
    }
}

pub(super) struct Mcp4725 {
    code: u16,
}

impl Mcp4725 {
    pub(super) const FROM_THE_FACTORY: Self = Self { code: 0x800 };

    pub(super) fn write(&mut self, bytes: &[u8]) {
        let [high @ 0x00..=0x0F, low] = *bytes else {
            panic!("{bytes:02X?} is not a fast write with the output on")
        };
        self.code = u16::from_be_bytes([high, low]);
    }

    pub(super) fn read(&self) -> Vec<u8> {
        vec![0xC0, (self.code >> 4) as u8, (self.code << 4) as u8, 0x08, 0x00]
    }

    /// The output voltage, as a fraction of the DAC's supply.
    pub(super) fn share(&self) -> f64 {
        f64::from(self.code) / 4096.0
    }
}
