//! An I2C target, edge by edge, which holds the controller to standard mode (UM10204, table 11).

use std::time::Duration;

const MIN_LOW: Duration = Duration::from_nanos(4700);
const MIN_HIGH: Duration = Duration::from_nanos(4000);

/// The part of an I2C transfer that has arrived so far.
pub(super) struct Transfer {
    pub address: u8,
    pub is_read: bool,
    pub written: Vec<u8>,
    /// The highest clock rate seen during the transfer.
    pub hertz: u32,
}

pub(super) enum Event<'a> {
    /// The target was addressed. The handler returns the bytes to send, or `None` for no
    /// acknowledge.
    Addressed(&'a Transfer),
    Stopped(&'a Transfer),
}

#[derive(Default)]
pub(super) struct I2cTarget {
    pub holds_sda: bool,
    pub was_too_fast: bool,
    /// The present levels of SDA and SCL.
    levels: [bool; 2],
    /// The time of SCL's last edge. The next field is that of its last rising edge.
    edge: Duration,
    rise: Duration,
    shortest_period: Duration,
    /// The bits received since the start condition, or `None` outside a transfer.
    bits: Option<Vec<bool>>,
    answer: Option<Vec<u8>>,
}

impl I2cTarget {
    pub(super) fn is_idle(&self) -> bool {
        self.bits.is_none()
    }

    pub(super) fn follow(
        &mut self,
        now: Duration,
        [sda, scl]: [bool; 2],
        mut device: impl FnMut(Event) -> Option<Vec<u8>>,
    ) {
        let sda = sda && !self.holds_sda;
        let [old_sda, old_scl] = std::mem::replace(&mut self.levels, [sda, scl]);
        if scl == old_scl && (!scl || sda == old_sda) {
            return;
        }
        let least = if scl && !old_scl { MIN_LOW } else { MIN_HIGH };
        self.was_too_fast |= self.bits.is_some() && now - self.edge < least;
        self.edge = now;
        match (old_scl, scl, &mut self.bits) {
            (true, true, _) if !sda => {
                (self.bits, self.answer, self.shortest_period) =
                    (Some(vec![]), None, Duration::MAX);
            }
            (true, true, _) => {
                if self.answer.take().is_some() {
                    device(Event::Stopped(&self.transfer()));
                }
                self.bits = None;
            }
            (false, true, Some(bits)) => {
                bits.push(sda);
                self.shortest_period = self.shortest_period.min(now - self.rise);
                self.rise = now;
            }
            (true, false, Some(bits)) => {
                let (byte, bit) = (bits.len() / 9, bits.len() % 9);
                let is_declined = byte > 1 && bits[byte * 9 - 1];
                if (byte, bit) == (0, 8) {
                    self.answer = device(Event::Addressed(&self.transfer()));
                }
                self.holds_sda = self.answer.as_ref().is_some_and(|answer| match byte {
                    1.. if self.transfer().is_read => {
                        bit < 8 && !is_declined && answer[byte - 1] << bit & 0x80 == 0
                    }
                    _ => bit == 8,
                });
            }
            _ => {}
        }
    }

    fn transfer(&self) -> Transfer {
        let byte = |bits: &[bool]| bits[..8].iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let bits = self.bits.as_deref().unwrap();
        Transfer {
            address: byte(bits) >> 1,
            is_read: bits[7],
            written: bits.chunks_exact(9).skip(1).map(byte).collect(),
            hertz: self.shortest_period.as_secs_f64().recip() as u32,
        }
    }
}
