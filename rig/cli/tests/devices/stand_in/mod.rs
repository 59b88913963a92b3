//! A stand-in for a Raspberry Pi 4. `shim.c` is preloaded into the unchanged lcdrig binary, and
//! passes the binary's device accesses to the model in [`Header`].

mod chips;
mod header;
mod uvc;

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::FileExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

pub(crate) use self::header::Header;
pub(crate) use self::uvc::Uvc;
use crate::{Desk, Ran, wait_for};

const FILES: [(&str, &[u8]); 15] = [
    ("proc/cpuinfo", b"Revision\t: c03111\n"),
    ("proc/device-tree/model", b"Raspberry Pi 4 Model B\0"),
    ("dev/gpiomem", &[0; 4096]),
    ("dev/gpiochip0", b""),
    ("dev/i2c-1", b""),
    ("dev/i2c-3", b""),
    ("dev/spidev0.0", b""),
    ("dev/video0", b""),
    ("sys/bus/i2c/devices/i2c-1/of_node/clock-frequency", &100_000_u32.to_be_bytes()),
    ("sys/module/uvcvideo/parameters/nodrop", b"1\n"),
    ("sys/class/pwm/pwmchip0/export", b""),
    ("sys/class/pwm/pwmchip0/pwm0/period", b""),
    ("sys/class/pwm/pwmchip0/pwm0/duty_cycle", b""),
    ("sys/class/pwm/pwmchip0/pwm0/polarity", b""),
    ("sys/class/pwm/pwmchip0/pwm0/enable", b""),
];

/// One access to a device or a GPIO register, as `shim.c` reports it.
struct Access {
    kind: Kind,
    /// The time of the access, on the monotonic clock.
    time: Duration,
    /// A count of bytes, an ioctl's request, or a register's value.
    number: u64,
    /// The address of the buffer or of the ioctl's argument, or the register's offset.
    address: u64,
    path: String,
    /// The memory of the lcdrig process, through /proc.
    memory: Arc<File>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Read,
    Write,
    Ioctl,
    RegisterWrite,
    Levels,
}

/// The result of a system call, or `None` to let the kernel handle it as an ordinary file access.
type Answer = Option<nix::Result<u64>>;

impl Access {
    fn peek(&self, address: u64, count: u64) -> Vec<u8> {
        let mut bytes = vec![0; count as usize];
        self.memory.read_exact_at(&mut bytes, address).unwrap();
        bytes
    }

    /// Reads a little-endian number of `size` bytes.
    fn number_at(&self, address: u64, size: u64) -> u64 {
        self.peek(address, size).iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
    }

    fn poke(&self, address: u64, bytes: &[u8]) {
        self.memory.write_all_at(bytes, address).unwrap();
    }
}

pub(crate) struct StandIn {
    pub desk: Desk,
    header: Arc<Mutex<Header>>,
}

impl StandIn {
    pub(crate) fn new(header: Header, bench: &str) -> Self {
        let desk = Desk::new();
        for (name, content) in FILES {
            fs::create_dir_all(desk.path(name).parent().unwrap()).unwrap();
            desk.write(name, content);
        }
        desk.write("bench.toml", bench);
        desk.write("shim.c", include_str!("shim.c"));
        let mut compile = Command::new("gcc");
        compile.args("-shared -fPIC -O1 -Wall -Wextra -Werror -o shim.so shim.c".split(' '));
        assert!(compile.current_dir(desk.path("")).status().unwrap().success());

        let (header, listener) =
            (Arc::new(Mutex::new(header)), UnixListener::bind(desk.path("socket")).unwrap());
        let shared = Arc::clone(&header);
        thread::spawn(move || {
            for stream in listener.incoming() {
                let header = Arc::clone(&shared);
                thread::spawn(move || serve_thread(stream.unwrap(), &header));
            }
        });
        Self { desk, header }
    }

    /// Sets GPIO 18 to its PWM function, as `dtoverlay=pwm` does at boot.
    pub(crate) fn give_gpio_18_to_pwm(&self) {
        let registers = File::options().write(true).open(self.desk.path("dev/gpiomem")).unwrap();
        registers.write_all_at(&(header::PWM << 24).to_le_bytes(), 4).unwrap();
    }

    pub(crate) fn header(&self) -> MutexGuard<'_, Header> {
        self.header.lock().unwrap()
    }

    pub(crate) fn spawn(&self, line: &str) -> Child {
        let mut command = self.desk.command(line);
        command.env("LD_PRELOAD", self.desk.path("shim.so")).env("STAND_IN", self.desk.path("."));
        command.spawn().unwrap()
    }

    /// Waits until the process has exited and all of its accesses have been handled.
    pub(crate) fn finish(&self, child: Child) -> Ran {
        let ran = Ran::of(child);
        wait_for(|| Arc::strong_count(&self.header) == 2);
        ran
    }

    pub(crate) fn lcdrig(&self, line: &str) -> Ran {
        self.finish(self.spawn(line))
    }
}

/// Handles the accesses of one thread of the lcdrig process.
fn serve_thread(mut stream: UnixStream, header: &Mutex<Header>) {
    let (mut message, mut memory) = ([0; 128], None);
    while stream.read_exact(&mut message).is_ok() {
        let [kind, nanos, process, number, address] =
            [0, 1, 2, 3, 4].map(|index| u64::from_ne_bytes(message.as_chunks().0[index]));
        let open = || {
            Arc::new(
                File::options()
                    .read(true)
                    .write(true)
                    .open(format!("/proc/{process}/mem"))
                    .unwrap(),
            )
        };
        let access = Access {
            kind: [Kind::Read, Kind::Write, Kind::Ioctl, Kind::RegisterWrite, Kind::Levels]
                [kind as usize],
            time: Duration::from_nanos(nanos),
            number,
            address,
            path: String::from_utf8_lossy(&message[40..]).trim_end_matches('\0').to_owned(),
            memory: Arc::clone(memory.get_or_insert_with(open)),
        };
        let answer = match header.lock().unwrap().access(&access) {
            None => i64::MIN,
            Some(Ok(number)) => number.cast_signed(),
            Some(Err(errno)) => -(errno as i64),
        };
        if access.kind != Kind::RegisterWrite {
            let _ = stream.write_all(&answer.to_ne_bytes());
        }
    }
}
