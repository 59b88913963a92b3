//! A supply that a person sets and switches when asked to.

use std::sync::Arc;

use lcdrig_input::{Amps, Volts};

use super::Opened;
use crate::{BenchError, Operator, Supply, SupplyRequest};

struct ManualSupply {
    current_limit: Amps,
    operator: Arc<dyn Operator>,
}

pub(crate) fn open(
    current_limit: Amps,
    operator: Option<Arc<dyn Operator>>,
) -> Opened<Box<dyn Supply>> {
    let operator = operator.ok_or_else(|| {
        failure("there is no terminal to prompt the operator at; run lcdrig in one")
    })?;
    Ok((Box::new(ManualSupply { current_limit, operator }), "switched by the operator".to_owned()))
}

impl ManualSupply {
    fn request(&self, request: SupplyRequest) -> Result<(), BenchError> {
        let is_done = self.operator.confirm(request);
        is_done.then_some(()).ok_or_else(|| failure("the operator did not confirm"))
    }
}

impl Supply for ManualSupply {
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError> {
        self.request(SupplyRequest::SwitchOn { volts, current_limit: self.current_limit })
    }

    fn switch_off(&mut self) -> Result<(), BenchError> {
        self.request(SupplyRequest::SwitchOff)
    }
}

fn failure(problem: &str) -> BenchError {
    BenchError::new("supply", problem)
}
