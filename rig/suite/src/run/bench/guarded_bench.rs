//! The state of an open bench, and its operations on the link, the clock and the meters.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lcdrig_bench::{Bench, BenchError, Bus, Firmware, FoundBackpack, Limits, Meter};
use lcdrig_flash::Image;
use lcdrig_input::{Amps, Volts};
use lcdrig_protocol::{Op, Reply};

use super::current_limits::CurrentLimits;
use super::halt::{Halt, missing};
use super::settings::StoredSettings;
use crate::Plan;

/// A wait up to this long is left to the link. A longer one is made here in pieces, so that the
/// current is still watched and the run can still be stopped.
const LONGEST_UNWATCHED_WAIT: Duration = Duration::from_millis(250);

/// An open bench, which keeps the module within its ratings whatever a test asks for.
pub(in crate::run) struct GuardedBench {
    pub(super) parts: Bench,
    stop: Arc<AtomicBool>,
    pub(super) current_limits: CurrentLimits,
    /// When the supply current was last checked.
    pub(super) last_current_check: Duration,
    pub nominal_supply: Volts,
    /// The time from power-on until the module takes its first instruction.
    pub(super) power_up_time: Duration,
    /// The bus that a serial module's jumpers are set back to after each test.
    pub(super) usual_bus: Bus,

    /// The supply voltage that is applied now.
    pub(super) supply: Option<Volts>,
    /// Whether the bench has set the contrast voltage V0 since power-on.
    pub(super) drives_v0: bool,
    /// The drive that suits this unit, where its profile only assumes one. It replaces the first
    /// drive that is set after each power-on.
    pub found_drive: Option<Volts>,
    /// What the bench's parts can do.
    limits: Limits,
    /// Whether switching off has failed, so that the module or its backlight may still have power.
    pub power_may_be_on: bool,
    pub settings: StoredSettings,
    /// The bench's own firmware, followed by each program that was flashed to a product.
    pub firmware: Vec<Firmware>,

    /// How long the busy flag was high at each poll, in the latest batch that polled it.
    busy_times: Vec<Duration>,
    /// When the display's content, contrast or backlight was last changed.
    pub last_change: Duration,
    /// Whether a script has powered the module yet. Until then, its glass has shown nothing.
    pub glass_has_been_used: bool,
    /// How much later than its exposure a frame is time-stamped, for a camera that has such a
    /// delay.
    pub camera_delay: Option<Duration>,
    /// The least time that the work so far could take, given the module's datasheet timings.
    pub minimum_time: Duration,
}

impl GuardedBench {
    pub(in crate::run) fn new(parts: Bench, plan: &Plan, stop: Arc<AtomicBool>) -> Self {
        Self {
            firmware: parts.firmware.iter().cloned().collect(),
            parts,
            stop,
            current_limits: CurrentLimits::new(plan),
            last_current_check: Duration::ZERO,
            nominal_supply: plan.bench.limits.nominal_supply(&plan.profile),
            power_up_time: plan.profile.timing.power_up.0,
            usual_bus: plan.bench.wiring.bus,
            supply: None,
            drives_v0: false,
            found_drive: None,
            limits: plan.bench.limits.clone(),
            power_may_be_on: false,
            settings: StoredSettings::new(plan.profile.transport()),
            busy_times: Vec::new(),
            last_change: Duration::ZERO,
            glass_has_been_used: false,
            camera_delay: None,
            minimum_time: Duration::ZERO,
        }
    }

    pub(in crate::run) fn now(&self) -> Duration {
        self.parts.clock.now()
    }

    /// The backpack that the link has found, if the bench has one.
    pub(in crate::run) fn backpack(&self) -> Option<FoundBackpack> {
        self.parts.backpack.as_ref()?.found()
    }

    pub(in crate::run) fn check_not_stopped(&self) -> Result<(), Halt> {
        match self.stop.load(Ordering::Relaxed) {
            true => Err(Halt::Skip("the run was stopped".to_owned())),
            false => Ok(()),
        }
    }

    /// Halts if the run has been stopped or the module draws too much. Every long loop calls this.
    pub(in crate::run) fn supervise(&mut self) -> Result<(), Halt> {
        self.check_not_stopped()?;
        self.check_current_if_due()
    }

    pub(in crate::run) fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        let end = self.now() + time;
        while let Some(left) = end.checked_sub(self.now()).filter(|left| !left.is_zero()) {
            self.check_not_stopped()?;
            self.parts.clock.sleep(left.min(LONGEST_UNWATCHED_WAIT));
            self.check_current_if_due()?;
        }
        Ok(())
    }

    /// Sets the voltage across the glass, which is VDD - V0.
    pub(in crate::run) fn set_lcd_drive(&mut self, volts: Volts) -> Result<(), BenchError> {
        let volts = match self.found_drive.zip(self.supply).filter(|_| !self.drives_v0) {
            Some((found, supply)) => self.limits.reachable_drive(found, supply),
            None => volts,
        };
        self.drives_v0 = true;
        self.parts.contrast.as_mut().ok_or(missing("contrast"))?.set_drive(volts)?;
        self.last_change = self.now();
        Ok(())
    }

    pub(in crate::run) fn set_jumpers(&mut self, bus: Bus) -> Result<(), BenchError> {
        self.switch_off()?;
        self.parts.jumpers.as_mut().map(|jumpers| jumpers.select(bus)).ok_or(missing("link"))
    }

    /// Sends operations that may change the display, and returns a reply for each.
    pub(in crate::run) fn send(&mut self, ops: &[Op]) -> Result<Vec<Reply>, Halt> {
        let replies = self.query(ops);
        self.last_change = self.now();
        replies
    }

    /// Sends operations that leave the display as it is, so that the glass goes on settling
    /// meanwhile. Returns a reply for each.
    pub(in crate::run) fn query(&mut self, ops: &[Op]) -> Result<Vec<Reply>, Halt> {
        let mut replies = Vec::with_capacity(ops.len());
        for batch in ops.split_inclusive(|op| long_wait(op).is_some()) {
            match batch.split_last().and_then(|(last, before)| Some((before, long_wait(last)?))) {
                None => replies.extend(self.run_batch(batch)?),
                Some((before, time)) => {
                    replies.extend(self.run_batch(before)?);
                    self.wait(time)?;
                    replies.push(Reply::Done);
                }
            }
        }
        let busy_times = replies.iter().filter_map(|reply| match *reply {
            Reply::Ready { busy_micros } => Some(Duration::from_micros(busy_micros.into())),
            _ => None,
        });
        let busy_times: Vec<Duration> = busy_times.collect();
        if !busy_times.is_empty() {
            self.busy_times = busy_times;
        }
        Ok(replies)
    }

    /// Sends `ops`, which change a stored setting. `restore` will be sent when the test ends.
    pub(in crate::run) fn store_setting(&mut self, ops: &[Op], restore: &[Op]) -> Result<(), Halt> {
        let sent = self.send(ops);
        // If the link broke, the module may or may not have taken the new setting.
        self.settings.may_be_left_changed |= matches!(sent, Err(Halt::Bench(_)));
        sent?;
        self.settings.restore_ops = restore.to_vec();
        Ok(())
    }

    /// The shortest of the last `count` busy periods.
    pub(in crate::run) fn shortest_busy(&self, count: usize) -> Duration {
        self.shortest_busy_before(0, count)
    }

    /// The shortest of the `count` busy periods that came before the last `skipped` ones.
    pub(in crate::run) fn shortest_busy_before(&self, skipped: usize, count: usize) -> Duration {
        self.busy_times.iter().rev().skip(skipped).take(count).min().copied().unwrap_or_default()
    }

    pub(in crate::run) fn flash(&mut self, image: &Image) -> Result<(), BenchError> {
        self.parts.programmer.as_mut().ok_or(missing("link"))?.flash(image)?;
        self.firmware.push(Firmware::of(image, true));
        Ok(())
    }

    pub(in crate::run) fn supply_current(&mut self) -> Result<Amps, BenchError> {
        read_current("meter", &mut self.parts.meter)
    }

    pub(in crate::run) fn backlight_current(&mut self) -> Result<Amps, BenchError> {
        read_current("backlight_meter", &mut self.parts.backlight_meter)
    }

    fn run_batch(&mut self, ops: &[Op]) -> Result<Vec<Reply>, Halt> {
        self.settings.count_eeprom_writes(ops);
        let replies = self.parts.link.run(ops)?;
        match replies.iter().find(|reply| reply.is_refusal()) {
            Some(Reply::StillBusy) => Err(Halt::NoResponse("the busy flag stays high")),
            Some(Reply::NoAck) => {
                Err(Halt::NoResponse("the module does not acknowledge its address"))
            }
            Some(_) => Err(Halt::NoResponse("the module does not answer a read")),
            None if replies.len() == ops.len() => Ok(replies),
            None => {
                let problem = format!("{} replies came to {} operations", replies.len(), ops.len());
                Err(BenchError::new("link", problem).into())
            }
        }
    }
}

fn long_wait(op: &Op) -> Option<Duration> {
    let Op::Wait { micros } = *op else { return None };
    Some(Duration::from_micros(micros.into())).filter(|&time| time > LONGEST_UNWATCHED_WAIT)
}

fn read_current(
    part: &'static str,
    meter: &mut Option<Box<dyn Meter>>,
) -> Result<Amps, BenchError> {
    let current = meter.as_mut().ok_or(missing(part))?.supply_current()?;
    match current.0.is_finite() {
        true => Ok(current),
        false => Err(BenchError::new(part, "its reading is not a number")),
    }
}
