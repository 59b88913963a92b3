//! Diagnosis: turns everything that went wrong in a run into one defect for each physical fault.
//!
//! One fault usually fails many checks. A broken segment line, for example, puts wrong dots in
//! every picture and also makes the contrast uneven, but the report should say only "segment 37
//! open". Diagnosis gets there in three steps.
//!
//! 1. **Collect.** The runner describes each failed check, and each picture of the glass, as a
//!    [`Finding`], and adds it to the run's [`Findings`].
//! 2. **Propose.** [`Findings::defects`] turns the findings into *candidates*: possible defects,
//!    each with a likely cause and a category.
//! 3. **Keep the root causes.** A candidate is dropped if another one explains it. Those that
//!    remain are given the datasheet's inspection item, and are the record's defects.
//!
//! | Step | File | Its job |
//! |---|---|---|
//! | 1 | `finding`, `bus_fault` | What the runner can report |
//! | 1 | `pictures` | Compares pictures with their predictions, and tracks each dot |
//! | All | `diagnose` | Holds the findings, and runs the steps in order |
//! | 2 | `candidate` | What a candidate is |
//! | 2 | `direct_causes` | Findings that give their cause without any other evidence |
//! | 2 | `out_of_limits` | The usual cause of each measurement that fails |
//! | 2 | `memory` | Stuck bits and aliased addresses in the controller's RAM, and dropped bytes |
//! | 2 | `no_response` | A module that stops answering only in some conditions |
//! | 2 | `write_only` | The same, and a dead controller, where only pictures can show them |
//! | 2 | `glass`, `weak_dots` | Dots and lines that are dead, stuck, shorted or faint |
//! | 2 | `electrodes` | Describes a faulty dot or line, for both of those files |
//! | 3 | `category` | Which kinds of fault explain which other failures |
//! | 3 | `root_causes` | Drops the explained candidates, and labels the rest |

mod bus_fault;
mod candidate;
mod category;
mod diagnose;
mod direct_causes;
mod electrodes;
mod finding;
mod glass;
mod memory;
mod no_response;
mod out_of_limits;
mod pictures;
mod root_causes;
mod weak_dots;
mod write_only;

pub(crate) use self::bus_fault::BusFault;
pub(crate) use self::diagnose::Findings;
pub(crate) use self::finding::{AfterStoring, Conditions, Finding, ReadByte};
