//! A model of a USB webcam at the level of V4L2's ioctls. It has what the kernel's virtual camera,
//! vivid, lacks: MJPEG, exposure, focus, white balance, and a picture of a simulated display.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::thread;
use std::time::Duration;

use image::codecs::jpeg::JpegEncoder;
use lcdrig_bench::{Bench, BenchFile};
use lcdrig_lcd::{Profile, Volts};
use lcdrig_protocol::{I2cBytes, Op};
use lcdrig_sim::{Fault, Simulator};
use nix::errno::Errno;

use super::Access;

const SIZE: [u64; 2] = [1280, 720];
const BUFFER: u64 = 1 << 20;
const MJPG: u64 = u32::from_le_bytes(*b"MJPG") as u64;
const BOOLEAN: u64 = 2;
const INTEGER: u64 = 1;
const MENU: u64 = 3;

/// Each row has a control's ID, its name, its [type, minimum, maximum, step, initial value], and
/// the automatic mode that must be off before the control can be set.
const CONTROLS: [(u64, &str, [u64; 5], Option<&str>); 11] = [
    (0x0098_090C, "auto white balance", [BOOLEAN, 0, 1, 1, 1], None),
    (0x0098_0918, "mains frequency", [MENU, 0, 2, 1, 2], None),
    (0x0098_091A, "white balance", [INTEGER, 2000, 6500, 1, 4000], Some("auto white balance")),
    (0x0098_091B, "sharpness", [INTEGER, 1, 7, 1, 4], None),
    (0x0098_091C, "backlight compensation", [INTEGER, 0, 2, 1, 1], None),
    // This control's type is newer than the v4l crate, which panics if it lists such a control.
    (0x0098_1AE1, "region of interest", [0x107, 0, 0, 1, 0], None),
    (0x009A_0901, "exposure mode", [MENU, 0, 3, 1, 3], None),
    (0x009A_0902, "exposure", [INTEGER, 3, 2047, 1, 250], Some("exposure mode")),
    (0x009A_0903, "exposure priority", [BOOLEAN, 0, 1, 1, 1], None),
    (0x009A_090A, "focus", [INTEGER, 0, 250, 5, 0], Some("auto focus")),
    (0x009A_090C, "auto focus", [BOOLEAN, 0, 1, 1, 1], None),
];

pub(crate) struct Uvc {
    pub controls: BTreeMap<&'static str, u64>,
    /// The file that the binary maps its buffers from.
    device: PathBuf,
    /// The time between frames in seconds, as a numerator and a denominator. It starts at 29.97
    /// frames a second, as another program might have left it.
    interval: [u64; 2],
    twin: Bench,
    queued: VecDeque<u64>,
}

impl Uvc {
    /// The camera films a simulated twin of the module, which gets the same power and I2C writes.
    pub(crate) fn new(device: PathBuf, part: &str, fault: &str) -> Self {
        let profile = Profile::built_in(part).unwrap();
        let file = BenchFile::parse(&BenchFile::built_in_source("sim").unwrap(), &profile).unwrap();
        let twin =
            Simulator::new(&profile, 5, &[Fault::parse(fault, &profile, 5).unwrap()]).bench(&file);
        File::create(&device).unwrap().set_len(4 * BUFFER).unwrap();
        let controls = CONTROLS.iter().map(|(_, name, figures, _)| (*name, figures[4])).collect();
        Self { controls, device, interval: [1001, 30_000], twin, queued: VecDeque::new() }
    }

    pub(super) fn power(&mut self, supply: Option<Volts>, now: Duration) {
        self.catch_up(now);
        let switch = self.twin.supply.as_mut().unwrap();
        match supply {
            Some(volts) => switch.switch_on(volts).unwrap(),
            None => switch.switch_off().unwrap(),
        }
    }

    pub(super) fn i2c_write(&mut self, address: u8, bytes: &[u8], now: Duration) {
        self.catch_up(now);
        let bytes = I2cBytes::from_slice(bytes).unwrap();
        self.twin.link.run(&[Op::I2cWrite { hertz: 100_000, address, bytes }]).unwrap();
    }

    fn catch_up(&mut self, now: Duration) {
        self.twin.clock.sleep(now.saturating_sub(self.twin.clock.now()));
    }

    /// Handles a V4L2 ioctl. The numbers and offsets are those of videodev2.h on x86-64.
    pub(super) fn ioctl(&mut self, access: &Access, now: Duration) -> nix::Result<u64> {
        let word = |at: u64| access.number_at(access.address + at, 4);
        let put = |at: u64, words: &[u64]| {
            let bytes = words.iter().flat_map(|&word| (word as u32).to_le_bytes());
            access.poke(access.address + at, &bytes.collect::<Vec<u8>>());
        };
        match access.number & 0xFF {
            0 => access.poke(access.address + 16, b"Stand-in webcam\0"),
            2 | 74 | 75 if word(0) > 0 => return Err(Errno::EINVAL),
            2 => put(44, &[MJPG]),
            74 => put(8, &[1, SIZE[0], SIZE[1]]),
            75 => put(16, &[1, 1, 30]),
            4 | 5 => put(8, &[SIZE[0], SIZE[1], MJPG, 1, 0, BUFFER, 8]),
            number @ (21 | 22) => {
                if number == 22 {
                    self.interval = [1, 30];
                }
                put(4, &[0x1000, 0, self.interval[0], self.interval[1]]);
            }
            8 | 18 | 19 => {}
            9 => put(64, &[word(0) * BUFFER, 0, BUFFER]),
            15 => self.queued.push_back(word(0)),
            17 => {
                let index = self.queued.pop_front().ok_or(Errno::EINVAL)?;
                put(0, &[index, 1, self.expose(index, now)]);
                put(24, &[access.time.as_secs(), 0, access.time.subsec_micros().into(), 0]);
            }
            103 => {
                let (wanted, is_next) = (word(0) & 0x0FFF_FFFF, word(0) >> 31 == 1);
                let mut controls = CONTROLS.iter();
                let found =
                    controls.find(|(id, ..)| if is_next { *id > wanted } else { *id == wanted });
                let &(id, name, [kind, min, max, step, first], _) = found.ok_or(Errno::EINVAL)?;
                put(0, &[id, kind]);
                access.poke(access.address + 8, format!("{name}\0").as_bytes());
                put(40, &[min, 0, max, 0, step, 0, first, 0, 0]);
            }
            number @ (71 | 72) => self.control(access, number == 72)?,
            _ => return Err(Errno::EINVAL),
        }
        Ok(0)
    }

    fn control(&mut self, access: &Access, is_set: bool) -> nix::Result<()> {
        let control = access.number_at(access.address + 24, 8);
        let found = CONTROLS.iter().find(|(id, ..)| *id == access.number_at(control, 4));
        let &(_, name, [_, min, max, step, _], automatic) = found.ok_or(Errno::EINVAL)?;
        let is_on = |automatic| self.controls[automatic] != u64::from(automatic == "exposure mode");
        if is_set && automatic.is_some_and(is_on) {
            return Err(Errno::EACCES);
        } else if is_set {
            let value = access.number_at(control + 12, 4).clamp(min, max);
            self.controls.insert(name, value / step * step);
        }
        access.poke(control + 12, &(self.controls[name] as u32).to_le_bytes());
        Ok(())
    }

    /// Writes a frame into buffer `index`, and returns its length. Any bytes that an older frame
    /// left beyond that length stay in the buffer.
    fn expose(&mut self, index: u64, now: Duration) -> u64 {
        let mut jpeg = Vec::new();
        let picture = self.twin.camera.as_mut().unwrap().capture(now).unwrap();
        JpegEncoder::new_with_quality(&mut jpeg, 85).encode_image(&picture).unwrap();
        File::options()
            .write(true)
            .open(&self.device)
            .unwrap()
            .write_all_at(&jpeg, index * BUFFER)
            .unwrap();
        thread::sleep(self.twin.clock.now() - now);
        jpeg.len() as u64
    }
}
