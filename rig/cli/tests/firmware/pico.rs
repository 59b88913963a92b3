//! An emulated Pico in real time, with its UART on a pseudo-terminal and a probe on its SWD wire.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{mem, thread};

use lcdrig_protocol::frame::{Decoder, Tag};
use lcdrig_protocol::message::Request;
use serialport::{SerialPort, TTYPort};

use crate::circuit::Circuit;
use crate::probe::Probe;
use crate::rp2040::{Flash, Rp2040};

const SLICE: Duration = Duration::from_micros(500);

/// Turns each byte that is sent into the bytes that arrive over a faulty wire.
type Tamper = Box<dyn FnMut(u8) -> Vec<u8>>;
type Mishap = Box<dyn FnMut(&mut World) -> bool>;
type Task = Box<dyn FnOnce(&mut World) + Send>;

pub(crate) struct World {
    pub chip: Rp2040,
    pub probe: Probe,
    pub to_chip: Tamper,
    pub to_host: Tamper,
    /// The tag of each batch that the host has sent, including repeats.
    pub batches: Vec<Tag>,
    mishap: Option<Mishap>,
    decoder: Decoder,
    master: TTYPort,
    slave: TTYPort,
    /// A moment in real time, and what the chip's clock read at that moment.
    origin: (Instant, Duration),
    /// The bytes of the host's next frame that have arrived so far.
    frame: Vec<u8>,
    last_request: Option<Tag>,
}

/// A handle to the emulated Pico. The emulator cannot leave its thread, so other threads send it
/// closures to run.
#[derive(Clone)]
pub(crate) struct Pico(Sender<Task>);

impl Pico {
    /// Starts a Pico that has this program in its flash.
    pub(crate) fn start(program: &[u8], circuit: Circuit) -> Self {
        let (flash, (tasks, to_do)) = (Flash::holding(program), mpsc::channel());
        thread::spawn(move || World::new(Rp2040::new(flash, circuit)).run(&to_do));
        Self(tasks)
    }

    #[track_caller]
    pub(crate) fn with<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut World) -> T + Send + 'static,
    ) -> T {
        let (tell, result) = mpsc::channel();
        let _ = self.0.send(Box::new(move |world| _ = tell.send(work(world))));
        result.recv().expect("the emulator's thread has panicked")
    }

    /// Does `what` within half a millisecond of the chip's time, once `when` holds.
    pub(crate) fn once(
        &self,
        when: impl Fn(&mut World) -> bool + Send + 'static,
        what: impl Fn(&mut World) + Send + 'static,
    ) {
        let mishap = move |world: &mut World| when(world).then(|| what(world)).is_some();
        self.with(|world| world.mishap = Some(Box::new(mishap)));
    }
}

impl World {
    fn new(chip: Rp2040) -> Self {
        let (master, slave) = TTYPort::pair().unwrap();
        // A cloned port is closed when a child process starts, whereas the original would be
        // inherited.
        let [mut master, slave] = [master, slave].map(|end| end.try_clone_native().unwrap());
        master.set_timeout(Duration::ZERO).unwrap();
        Self {
            chip,
            probe: Probe::new(),
            to_chip: Box::new(|byte| vec![byte]),
            to_host: Box::new(|byte| vec![byte]),
            batches: vec![],
            mishap: None,
            decoder: Decoder::default(),
            master,
            slave,
            origin: (Instant::now(), Duration::ZERO),
            frame: vec![],
            last_request: None,
        }
    }

    pub(crate) fn port(&self) -> String {
        self.slave.name().unwrap()
    }

    pub(crate) fn circuit(&mut self) -> &mut Circuit {
        &mut self.chip.fabric.circuit
    }

    fn run(&mut self, tasks: &Receiver<Task>) {
        loop {
            let (is_on_time, start) = (self.step(), Instant::now());
            while start.elapsed() < SLICE && self.probe.serve(&mut self.chip) {}
            let pause = if is_on_time {
                (SLICE / 2).saturating_sub(start.elapsed())
            } else {
                Duration::ZERO
            };
            match tasks.recv_timeout(pause) {
                Ok(task) => task(self),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    /// Runs the chip for a moment, but never ahead of real time. If the chip falls behind, it still
    /// sees the pause between a response and the next request at its full length.
    fn step(&mut self) -> bool {
        let mut bytes = [0; 1024];
        let count = self.master.read(&mut bytes).unwrap_or(0);
        let due = self.origin.1 + self.origin.0.elapsed();
        bytes[..count].iter().for_each(|&byte| self.take_from_host(byte, due));
        self.chip.run_until(due.min(self.chip.fabric.now() + SLICE));
        if let Some(mut mishap) = self.mishap.take()
            && !mishap(self)
        {
            self.mishap = Some(mishap);
        }

        let now = self.chip.fabric.now();
        let sent = std::iter::from_fn(|| self.chip.fabric.uarts[0].outgoing.arrived(now));
        let sent: Vec<u8> = sent.flat_map(&mut self.to_host).collect();
        if !sent.is_empty() {
            self.origin = (Instant::now(), now);
            // If the host is not reading, the bytes are lost, as on a real wire.
            let _ = self.master.write_all(&sent);
        }
        now >= due
    }

    /// Takes a byte from the host. The host repeats a request by its own clock. If the chip has
    /// fallen behind, those repeats would queue up and delay the next request until the host gives
    /// up. So a repeat is delivered at the chip's present time, and is dropped if the wire is busy.
    fn take_from_host(&mut self, byte: u8, due: Duration) {
        self.frame.push(byte);
        let Some(decoded) = self.decoder.push::<Request>(byte) else { return };
        if let Ok((tag, Request::Batch(_))) = decoded {
            self.batches.push(tag);
        }
        let tag = decoded.ok().map(|(tag, _)| tag);
        let is_repeat = tag.is_some() && mem::replace(&mut self.last_request, tag) == tag;
        let (fabric, host_baud) = (&mut self.chip.fabric, self.master.baud_rate().unwrap());
        let (frame, now) = (mem::take(&mut self.frame), fabric.now());
        let is_heard = fabric.baud(0).is_some_and(|baud| baud.abs_diff(host_baud) < host_baud / 50);
        let wire = &mut fabric.uarts[0].incoming;
        if is_repeat && wire.is_in_use(now) {
            return;
        }
        for byte in frame.into_iter().flat_map(&mut self.to_chip).filter(|_| is_heard) {
            wire.send(if is_repeat { now } else { due }, host_baud, byte);
        }
    }
}
