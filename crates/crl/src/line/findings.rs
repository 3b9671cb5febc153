//! The faults and warnings of a line, and the fields that they are about.

use std::ops::RangeInclusive;

use parsched_text::{Bearing, Fault, Faults};

/// Rates, times, values and shares stay where their products and ratios cannot overflow.
const MAGNITUDES: RangeInclusive<f64> = 1e-12..=1e12;
/// More would mend a file in fewer rounds, but bury the first fault.
const MAX_FAULTS: usize = 50;

/// The entry of a line file that a fault is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Line,
    Station(usize),
    Product(usize),
    /// A cell of a station's from-to table.
    Changeover {
        station: usize,
        position: usize,
    },
    Step {
        product: usize,
        position: usize,
    },
}

/// A field of an entry, which each reader can find in its own text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldRef(pub Owner, pub &'static str);

impl FieldRef {
    pub(super) const VERSION: Self = Self(Owner::Line, "version");
}

/// Collects faults and warnings, placed by the reader's `locate`.
pub(super) struct Findings<'a> {
    locate: &'a dyn Fn(FieldRef, Fault) -> Fault,
    faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
    plain_warnings: usize,
}

impl<'a> Findings<'a> {
    pub(super) fn new(locate: &'a dyn Fn(FieldRef, Fault) -> Fault) -> Self {
        Self { locate, faults: Vec::new(), warnings: Vec::new(), plain_warnings: 0 }
    }

    /// Whether further faults are dropped, so that no time need go into their messages.
    pub(super) fn is_full(&self) -> bool {
        self.faults.len() > MAX_FAULTS
    }

    pub(super) fn fault_count(&self) -> usize {
        self.faults.len()
    }

    pub(super) fn fault(&mut self, field_ref: FieldRef, message: impl Into<String>) {
        if !self.is_full() {
            self.faults.push((self.locate)(field_ref, Fault::new(message)));
        }
    }

    pub(super) fn warn(&mut self, field_ref: FieldRef, message: impl Into<String>) {
        self.add_warning(field_ref, Fault::new(message));
    }

    pub(super) fn assume(&mut self, field_ref: FieldRef, message: impl Into<String>) {
        self.add_warning(field_ref, Fault::new(message).bearing(Bearing::Assumed));
    }

    pub(super) fn leave_out(&mut self, field_ref: FieldRef, message: impl Into<String>) {
        self.add_warning(field_ref, Fault::new(message).bearing(Bearing::LeftOut));
    }

    fn add_warning(&mut self, field_ref: FieldRef, warning: Fault) {
        // A flood of lesser warnings must not push these out. There are a few for each step at most.
        if warning.bearing.is_some() {
            return self.warnings.push((self.locate)(field_ref, warning));
        }
        self.plain_warnings += 1;
        match self.plain_warnings - 1 {
            ..MAX_FAULTS => self.warnings.push((self.locate)(field_ref, warning)),
            MAX_FAULTS => self.warnings.push(Fault::new("further warnings are not listed")),
            _ => {}
        }
    }

    /// A fault with its place, to be raised later if at all.
    pub(super) fn placed(&self, field_ref: FieldRef, message: impl Into<String>) -> Fault {
        (self.locate)(field_ref, Fault::new(message))
    }

    /// A time that may be 0, as it is if left out.
    pub(super) fn duration(&mut self, field_ref: FieldRef, time: Option<f64>) -> f64 {
        match time {
            None | Some(0.0) => return 0.0,
            Some(time) if time > 0.0 => self.positive(field_ref, time),
            Some(time) => {
                self.fault(
                    field_ref,
                    format!("the {} must be a time from 0 up, not {time}", field_ref.1),
                );
            }
        }
        time.unwrap_or(0.0)
    }

    pub(super) fn stop_if_faulty(&mut self) -> Result<(), Faults> {
        if self.faults.is_empty() { Ok(()) } else { Err(listed(std::mem::take(&mut self.faults))) }
    }

    pub(super) fn positive(&mut self, field_ref: FieldRef, number: f64) {
        let what = field_ref.1;
        if !(number > 0.0 && number.is_finite()) {
            self.fault(field_ref, format!("the {what} must be a positive number, not {number}"));
        } else if !MAGNITUDES.contains(&number) {
            self.fault(
                field_ref,
                format!("the {what} {number:e} is outside 1e-12 to 1e12; change its unit"),
            );
        }
    }
}

pub(crate) fn sort_by_position(faults: &mut [Fault]) {
    faults.sort_by(|a, b| {
        let key = |fault: &Fault| (fault.line.is_none(), fault.sheet.clone(), fault.line);
        key(a).cmp(&key(b))
    });
}

/// Sorts faults, and cuts a long list short.
pub(crate) fn listed(mut faults: Vec<Fault>) -> Faults {
    sort_by_position(&mut faults);
    if faults.len() > MAX_FAULTS {
        faults.truncate(MAX_FAULTS);
        faults.push(Fault::new("further faults are not listed"));
    }
    faults.into()
}
