//! Lays out charts, which `templates/plots.html` then writes as SVG.

mod axis;
mod curve;
mod drawing;
mod histogram;
mod operating;
mod pareto;
mod rounding;
mod series;
mod trend;

pub(crate) use self::curve::Chart;
pub(crate) use self::histogram::histograms;
pub(crate) use self::operating::operating_curves;
pub(crate) use self::pareto::pareto;
pub(crate) use self::rounding::rounded;
pub(crate) use self::trend::trends;
