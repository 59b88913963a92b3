//! A supply that a person sets and switches, when prompted.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdrig_input::{Amps, Volts};

use super::Opened;
use crate::{BenchError, Supply, Terminal};

pub(crate) struct Operator {
    current_limit: Amps,
    terminal: Terminal,
}

pub(crate) fn open(current_limit: Amps, stop: Arc<AtomicBool>) -> Opened<Operator> {
    let terminal = Terminal::open(stop).ok_or_else(|| {
        failure("there is no terminal to prompt the operator at; run lcdrig in one")
    })?;
    Ok((Operator { current_limit, terminal }, "switched by the operator".to_owned()))
}

impl Operator {
    fn prompt(&mut self, order: &str) -> Result<(), BenchError> {
        // An Enter that was pressed twice must not answer for something that is not yet done.
        self.terminal.forget_typing();
        let answer = self.terminal.ask(&format!("\n{order}, then press Enter: "));
        answer.map(drop).ok_or_else(|| failure("the operator did not confirm"))
    }
}

impl Supply for Operator {
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError> {
        let limit = self.current_limit;
        self.prompt(&format!(
            "With its output off, set the supply to {volts} and {limit}. Switch it ON"
        ))
    }

    fn switch_off(&mut self) -> Result<(), BenchError> {
        self.prompt("Switch the supply OFF")
    }
}

fn failure(problem: &str) -> BenchError {
    BenchError::new("supply", problem)
}
