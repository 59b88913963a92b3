//! The wire side of a PL011: its two FIFOs, and the time that each byte takes.

use std::collections::VecDeque;
use std::time::Duration;

use lcdrig_lcd::wire_time;

const FIFO: usize = 32;
const BUSY: u32 = 1 << 3;
const RX_EMPTY: u32 = 1 << 4;
const TX_FULL: u32 = 1 << 5;
const TX_EMPTY: u32 = 1 << 7;

/// Each byte, with the time at which its stop bit ends.
#[derive(Default)]
pub(crate) struct Wire(VecDeque<(Duration, u8)>);

#[derive(Default)]
pub(crate) struct Uart {
    pub incoming: Wire,
    pub outgoing: Wire,
    received: VecDeque<u8>,
}

impl Wire {
    pub(crate) fn send(&mut self, now: Duration, baud: u32, byte: u8) {
        let start = self.0.back().map_or(now, |(end, _)| now.max(*end));
        self.0.push_back((start + wire_time(10, baud), byte));
    }

    pub(crate) fn arrived(&mut self, now: Duration) -> Option<u8> {
        self.0.front().filter(|(end, _)| *end <= now)?;
        self.0.pop_front().map(|(_, byte)| byte)
    }
}

impl Uart {
    /// A byte that finds the FIFO full is lost.
    pub(super) fn receive(&mut self, byte: u8) {
        self.received.extend((self.received.len() < FIFO).then_some(byte));
    }

    pub(super) fn take(&mut self) -> u32 {
        self.received.pop_front().expect("the FIFO is empty").into()
    }

    pub(super) fn flags(&mut self, now: Duration) -> u32 {
        while let Some(byte) = self.incoming.arrived(now) {
            self.receive(byte);
        }
        let waiting = self.outgoing.0.iter().rev().take_while(|(end, _)| *end > now).count();
        let flags = [
            (waiting > 0, BUSY),
            (waiting <= 1, TX_EMPTY),
            (waiting > FIFO, TX_FULL),
            (self.received.is_empty(), RX_EMPTY),
        ];
        flags.iter().map(|&(is_set, flag)| if is_set { flag } else { 0 }).sum()
    }
}
