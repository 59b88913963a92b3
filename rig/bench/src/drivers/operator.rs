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

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    /// An operator who notes each request, and confirms only the first.
    #[derive(Default)]
    struct ConfirmsOnce(Mutex<Vec<String>>);

    impl Operator for ConfirmsOnce {
        fn confirm(&self, request: SupplyRequest) -> bool {
            let mut requests = self.0.lock().unwrap();
            requests.push(request.to_string());
            requests.len() == 1
        }
    }

    #[test]
    fn each_switching_needs_an_operator_who_confirms_it() {
        assert!(open(Amps(0.15), None).is_err());
        let operator = Arc::new(ConfirmsOnce::default());
        let (mut supply, _) = open(Amps(0.15), Some(operator.clone())).unwrap();
        supply.switch_on(Volts(5.0)).unwrap();
        let error = supply.switch_off().unwrap_err();
        assert_eq!(error.to_string(), "supply: the operator did not confirm");
        let on = "With its output off, set the supply to 5 V and 150 mA. Switch it ON";
        assert_eq!(*operator.0.lock().unwrap(), [on, "Switch the supply OFF"]);
    }
}
