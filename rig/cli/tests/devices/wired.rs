//! An emulated serial module, and optionally a SCPI supply, each behind a pseudo-terminal.

use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use lcdrig_lcd::serial::Settings;
use lcdrig_lcd::{Emulator, Profile, Volts};
use lcdrig_sim::ServedModule;

use crate::scpi_supply::ScpiSupply;
use crate::{SERIAL, wait_for};

/// The module, and whether its USB adapter is still plugged in.
enum Module {
    Plugged(Box<ServedModule>),
    Unplugged(Box<Emulator>),
}

/// The simulated hardware, which a background thread keeps running.
pub(crate) struct World {
    module: Module,
    pub supply: Option<ScpiSupply>,
    /// Each voltage that the supply has put on the module.
    pub applied: Vec<f64>,
}

pub(crate) struct Wired(Arc<Mutex<World>>);

impl World {
    pub(crate) fn module(&mut self) -> &mut Emulator {
        match &mut self.module {
            Module::Plugged(served) => served.module(),
            Module::Unplugged(module) => module,
        }
    }

    pub(crate) fn supply(&mut self) -> &mut ScpiSupply {
        self.supply.as_mut().unwrap()
    }

    pub(crate) fn unplug_adapter(&mut self) {
        self.module = Module::Unplugged(Box::new(self.module().clone()));
    }

    fn step(&mut self) {
        if let Module::Plugged(served) = &mut self.module {
            served.serve().unwrap();
        }
        let Some(supply) = &mut self.supply else { return };
        supply.serve();
        let volts = Some(Volts(supply.channels[0].output())).filter(|volts| volts.0 > 0.0);
        match volts {
            _ if volts == self.module().supply() => {}
            None => self.module().power_off(),
            Some(volts) => {
                self.applied.push(volts.0);
                self.module().power_on(volts);
            }
        }
    }
}

impl Wired {
    /// A module that is always powered. It has already received the `earlier` bytes, each group at
    /// the given baud rate.
    pub(crate) fn powered(earlier: &[(u32, &[u8])]) -> Self {
        let mut module = Emulator::new(&Profile::built_in(SERIAL).unwrap());
        module.power_on(Volts(5.0));
        for &(baud, bytes) in earlier {
            for &byte in bytes {
                module.advance(module.busy_for());
                module.uart_write(baud, byte);
            }
        }
        module.advance(module.busy_for());
        Self::start(module, None)
    }

    pub(crate) fn with_supply() -> Self {
        Self::start(Emulator::new(&Profile::built_in(SERIAL).unwrap()), Some(ScpiSupply::new()))
    }

    fn start(module: Emulator, supply: Option<ScpiSupply>) -> Self {
        let module = Module::Plugged(Box::new(ServedModule::open(module).unwrap()));
        let world = Arc::new(Mutex::new(World { module, supply, applied: vec![] }));
        let weak = Arc::downgrade(&world);
        thread::spawn(move || {
            while weak
                .upgrade()
                .is_some_and(|world| world.lock().map(|mut world| world.step()).is_ok())
            {
                thread::sleep(Duration::from_micros(100));
            }
        });
        Self(world)
    }

    pub(crate) fn world(&self) -> MutexGuard<'_, World> {
        self.0.lock().unwrap()
    }

    pub(crate) fn port(&self) -> String {
        let Module::Plugged(served) = &self.world().module else { panic!("the adapter is out") };
        served.path()
    }

    /// The text of a bench file for this hardware, with `keys` added to its `[link]` table.
    pub(crate) fn bench(&self, keys: &str) -> String {
        let link = format!("[link]\nkind = 'serial'\nport = '{}'\n{keys}\n", self.port());
        let Some(port) = self.world().supply.as_ref().map(ScpiSupply::path) else { return link };
        format!(
            "{link}[meter]\nkind = 'supply'\n[supply]\nkind = 'scpi'\nport = '{port}'\nchannel = 1\noff_time = '5 ms'\n"
        )
    }

    pub(crate) fn settings(&self) -> Settings {
        self.world().module().settings().unwrap()
    }

    pub(crate) fn wait_for_baud(&self, baud: u32) {
        wait_for(|| self.settings().baud == baud);
    }

    #[track_caller]
    pub(crate) fn assert_safe(&self) {
        assert_eq!(self.settings(), Settings::default());
        assert!(self.world().supply().channels.iter().all(|channel| !channel.on));
    }
}
