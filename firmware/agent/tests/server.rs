//! Tests the server on a fake MCU, which logs what it is told to do.
#![cfg(test)]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use lcdrig_agent::{Board, BoardError, Fixture, Server};
use lcdrig_protocol::frame::{self, Decoder, MAX_FRAME, Tag};
use lcdrig_protocol::message::*;
use lcdrig_protocol::{I2cBytes, Op};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Default)]
struct State {
    micros: u32,
    incoming: VecDeque<u8>,
    outgoing: Vec<u8>,
    log: Vec<String>,
}

#[derive(Clone, Default)]
struct Mcu(Rc<RefCell<State>>);

impl Mcu {
    fn record(&self, what: impl Into<String>) -> Result<(), BoardError> {
        self.0.borrow_mut().log.push(what.into());
        Ok(())
    }
}

impl Board for Mcu {
    fn delay_nanos(&mut self, nanos: u32) {
        let later = self.micros().wrapping_add(nanos / 1000);
        self.0.borrow_mut().micros = later;
    }

    fn micros(&mut self) -> u32 {
        self.0.borrow().micros
    }

    fn release(&mut self) -> Result<(), BoardError> {
        self.record("release")
    }

    fn uart_write(&mut self, _: u32, byte: u8) -> Result<(), BoardError> {
        self.record(byte.to_string())
    }
}

impl Fixture for Mcu {
    fn build(&mut self) -> Build {
        Build { length: u32::MAX, checksum: u32::MAX }
    }

    fn receive(&mut self) -> Option<u8> {
        self.0.borrow_mut().incoming.pop_front()
    }

    fn transmit(&mut self, bytes: &[u8]) {
        self.0.borrow_mut().outgoing.extend(bytes);
    }

    fn wire(&mut self, _: Wires) -> Result<(), BoardError> {
        Ok(())
    }

    fn connect(&mut self) -> Result<(), BoardError> {
        Ok(())
    }

    fn set_switch(&mut self, pin: u8, on: bool) -> Result<(), BoardError> {
        self.record(format!("{pin} {on}"))
    }

    fn instrument_write(&mut self, _: u8, bytes: &[u8]) -> Result<bool, BoardError> {
        self.record(format!("{bytes:?}")).map(|()| true)
    }
}

struct Host {
    mcu: Mcu,
    server: Server<Mcu>,
}

impl Host {
    /// Opens a session, with the MCU's microsecond counter about to wrap.
    fn in_session() -> Self {
        let mcu = Mcu::default();
        mcu.0.borrow_mut().micros = u32::MAX - 1000;
        let mut host = Self { server: Server::new(mcu.clone()), mcu };
        assert_eq!(host.ask(1, &Request::Open(Wires::Spi)), "Done");
        host.take_log();
        host
    }

    fn ask(&mut self, sequence: u32, request: &Request) -> String {
        self.ask_as(Tag { session: u32::MAX, sequence }, request)
    }

    fn ask_as(&mut self, tag: Tag, request: &Request) -> String {
        self.send(frame::encode(tag, request, &mut [0; MAX_FRAME]).unwrap())
    }

    fn write(&mut self, sequence: u32, bytes: &[u8]) -> String {
        let mut list = ListBuilder::default();
        assert!(bytes.iter().all(|&byte| list.push(&Op::UartWrite { baud: 1, byte })));
        self.ask(sequence, &Request::Batch(list.list()))
    }

    /// Sends bytes to the server, and returns its responses in their `Debug` form.
    fn send(&mut self, bytes: &[u8]) -> String {
        self.mcu.0.borrow_mut().incoming.extend(bytes);
        bytes.iter().for_each(|_| self.server.poll());
        let (sent, mut decoder) =
            (std::mem::take(&mut self.mcu.0.borrow_mut().outgoing), Decoder::default());
        let response =
            |byte| decoder.push::<Response>(byte).map(|it| format!("{:?}", it.unwrap().1));
        sent.into_iter().filter_map(response).collect()
    }

    fn wait(&mut self, micros: u32) {
        self.mcu.delay_nanos(micros * 1000);
        self.server.poll();
    }

    fn take_log(&self) -> Vec<String> {
        std::mem::take(&mut self.mcu.0.borrow_mut().log)
    }
}

#[test]
fn a_timeout_switches_off_in_reverse_order_and_only_session_requests_delay_it() {
    let mut host = Host::in_session();
    let idle_v0 = I2cWrite { address: 0x60, bytes: I2cBytes::from_array([8, 0]) };
    host.ask(2, &Request::WriteAtEnd(idle_v0));
    (3..6).for_each(|pin| _ = host.ask(pin.into(), &Request::Switch { pin, on: true }));
    host.wait(SILENCE_MICROS - 1);
    host.ask(6, &Request::KeepAlive);
    host.wait(SILENCE_MICROS - 1);
    assert_eq!(host.take_log(), ["3 true", "4 true", "5 true"]);
    host.send(b"noise\0");
    assert!(
        host.ask_as(Tag { session: u32::MAX - 1, sequence: u32::MAX }, &Request::Identify)
            .starts_with("Build")
    );
    host.wait(1);
    assert_eq!(host.take_log(), ["release", "[8, 0]", "5 false", "4 false", "3 false"]);
    assert_eq!(host.ask(7, &Request::Switch { pin: 3, on: true }), "Refused(TimedOut)");
    assert_eq!(host.ask(1, &Request::Open(Wires::Spi)), "Refused(TimedOut)");
    assert!(host.take_log().is_empty());
}

#[test]
fn a_request_from_before_a_reset_or_from_another_session_is_not_run() {
    let mut host = Host::in_session();
    host.ask(2, &Request::Switch { pin: 3, on: true });
    assert_eq!(host.ask_as(Tag::default(), &Request::Open(Wires::I2c)), "Done");
    assert!(host.take_log().contains(&"3 false".to_owned()));
    assert_eq!(host.write(3, &[1]), "Refused(NoSession)");
    host.server = Server::new(host.mcu.clone());
    assert_eq!(host.write(3, &[1]), "Refused(NoSession)");
    assert!(host.take_log().is_empty());
}

#[test]
fn a_batch_whose_replies_might_not_fit_is_refused_whole() {
    let mut host = Host::in_session();
    assert_eq!(host.write(2, &[7; MAX_OPS + 1]), "Refused(NotUnderstood)");
    assert!(host.take_log().is_empty());
    host.write(3, &[7; MAX_OPS]);
    assert_eq!(host.take_log().len(), MAX_OPS);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn each_request_runs_once_however_it_is_repeated(
        interruptions in vec(vec((0..4_u8, vec(any::<u8>(), 0..20)), 0..4), 1..12),
    ) {
        let mut host = Host::in_session();
        for (count, interruptions) in (1..).zip(&interruptions) {
            let bytes = vec![count; count.into()];
            let answer = host.write(u32::from(count) + 1, &bytes);
            for (kind, noise) in interruptions {
                match kind {
                    0 => _ = host.send(noise),
                    1 => _ = host.ask(0, &Request::Identify),
                    2 => prop_assert_eq!(host.write(count.into(), &[0]), ""),
                    _ => _ = host.ask_as(Tag::default(), &Request::Close),
                }
                prop_assert_eq!(&host.write(u32::from(count) + 1, &bytes), &answer);
            }
            prop_assert_eq!(host.take_log(), vec![count.to_string(); count.into()]);
        }
    }
}
