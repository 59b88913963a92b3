//! The wire side of a PL011: its two FIFOs, and the time that each byte takes.

use std::collections::VecDeque;
use std::time::Duration;

use lcdrig_lcd::wire_time;

const FIFO: usize = 32;
const BUSY: u32 = 1 << 3;
const RX_EMPTY: u32 = 1 << 4;
const TX_FULL: u32 = 1 << 5;
const TX_EMPTY: u32 = 1 << 7;
const OVERRUN: u32 = 1 << 11;

/// The UART's queues hold each byte with the time at which its stop bit ends.
#[derive(Default)]
pub(crate) struct Wire(VecDeque<(Duration, u8)>);

#[derive(Default)]
pub(crate) struct Uart {
    pub incoming: Wire,
    pub outgoing: Wire,
    received: VecDeque<u32>,
    has_overrun: bool,
}

impl Wire {
    pub(crate) fn send(&mut self, now: Duration, baud: u32, byte: u8) {
        let start = self.0.back().map_or(now, |(end, _)| now.max(*end));
        self.0.push_back((start + wire_time(10, baud), byte));
    }

    pub(crate) fn is_in_use(&self, now: Duration) -> bool {
        self.0.back().is_some_and(|(end, _)| *end > now)
    }

    pub(crate) fn arrived(&mut self, now: Duration) -> Option<u8> {
        self.0.front().filter(|(end, _)| *end <= now)?;
        self.0.pop_front().map(|(_, byte)| byte)
    }
}

impl Uart {
    /// A byte that finds the FIFO full is lost, and the next byte that fits has its overrun flag
    /// set.
    pub(super) fn receive(&mut self, byte: u8) {
        let is_full = self.received.len() == FIFO;
        let flag = if std::mem::replace(&mut self.has_overrun, is_full) { OVERRUN } else { 0 };
        self.received.extend((!is_full).then_some(u32::from(byte) | flag));
    }

    pub(super) fn take(&mut self) -> u32 {
        self.received.pop_front().expect("the FIFO is empty")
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
