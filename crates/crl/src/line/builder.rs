//! Describing a line in code. It is validated as a file is.

use parsched_text::{Fault, Faults};

use super::file::{ChangeoverEntry, LineFile, Places, ProductEntry, StationEntry, StepEntry};
use super::findings::{FieldRef, Owner};
use super::model::Line;
use super::time::Time;
use super::time_unit::TimeUnit;
use super::validate::validate;

/// Collects stations, and either the steps of one route or several products.
///
/// ```
/// use parsched_crl::{Line, StationSpec, StepSpec};
///
/// let (line, _warnings) = Line::builder()
///     .station(StationSpec::new("Lathe").slots(3))
///     .station(StationSpec::new("Bench").slots(3).servers(2))
///     .step(StepSpec::new("Lathe", 4.0).name("turn").scv(0.5))
///     .step(StepSpec::new("Bench", 5.0).name("gauge"))
///     .build()?;
/// assert_eq!(line.bottleneck().bound, 0.25);
/// # Ok::<(), parsched_text::Faults>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct LineBuilder(LineFile);

/// A station, a resource or a robot, for [`LineBuilder::station`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct StationSpec(StationEntry);

/// A product with its route, for [`LineBuilder::product`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ProductSpec(ProductEntry);

/// One visit to a station, for [`LineBuilder::step`] or [`ProductSpec::step`].
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct StepSpec(StepEntry);

impl Line {
    /// An empty description, to be filled in code.
    pub fn builder() -> LineBuilder {
        LineBuilder(LineFile::new(Vec::new(), Vec::new(), Vec::new()))
    }
}

impl LineBuilder {
    /// Adds a station. It is a resource or a robot if steps use it as one.
    pub fn station(mut self, station: StationSpec) -> Self {
        self.0.stations.push(station.0);
        self
    }

    /// Adds a step to the route of a line that makes one unnamed product.
    pub fn step(mut self, step: StepSpec) -> Self {
        self.0.route.push(step.0);
        self
    }

    /// Adds a product.
    pub fn product(mut self, product: ProductSpec) -> Self {
        self.0.products.push(product.0);
        self
    }

    /// Says what unit all its times are in, so that results can show it.
    pub fn time_unit(mut self, unit: TimeUnit) -> Self {
        self.0.time_unit = Some(unit);
        self
    }

    /// Validates the line, and returns it with any warnings.
    ///
    /// # Errors
    /// Every fault found. A fault of a step says which step it is.
    pub fn build(self) -> Result<(Line, Vec<Fault>), Faults> {
        let names: Vec<_> = self.0.products.iter().map(|product| product.name.clone()).collect();
        validate(self.0, &|FieldRef(owner, _), fault| {
            let Owner::Step { product, position } = owner else { return fault };
            let of = names.get(product).map_or(String::new(), |name| format!(" of `{name}`"));
            Fault::new(format!("step {}{of}: {}", position + 1, fault.message))
        })
    }
}

impl StationSpec {
    /// A station with one server. Without [`slots`](Self::slots) or a [`buffer`](Self::buffer) it
    /// is unlimited, with a warning.
    pub fn new(name: impl Into<String>) -> Self {
        Self(StationEntry { name: name.into(), ..StationEntry::default() })
    }

    /// Sets the most jobs that it holds, those in service included; or
    /// [`Station::UNLIMITED`](crate::Station::UNLIMITED).
    pub fn slots(self, slots: u32) -> Self {
        Self(StationEntry { slots: Some(Places::new(slots)), ..self.0 })
    }

    /// Sets, in place of slots, the waiting places in front of its servers; or
    /// [`Station::UNLIMITED`](crate::Station::UNLIMITED). A finished job then keeps its server.
    pub fn buffer(self, places: u32) -> Self {
        Self(StationEntry { buffer: Some(Places::new(places)), ..self.0 })
    }

    /// Lets each server fail after a mean working time of `mtbf`, for a mean time of `mttr`.
    pub fn breakdowns(self, mtbf: f64, mttr: f64) -> Self {
        Self(StationEntry { mtbf: Some(mtbf), mttr: Some(mttr), ..self.0 })
    }

    /// Sets how many jobs it can work on at once.
    pub fn servers(self, servers: u32) -> Self {
        Self(StationEntry { servers: Some(servers), ..self.0 })
    }

    /// Lets it interrupt a service for another, and resume it later.
    pub fn preempt(self) -> Self {
        Self(StationEntry { preempt: true, ..self.0 })
    }

    /// Sets where it stands along the robots' way.
    pub fn position(self, position: f64) -> Self {
        Self(StationEntry { position: Some(position), ..self.0 })
    }

    /// Sets a robot's time for a unit of distance, and its time to pick up or to set down.
    pub fn robot(self, travel: f64, handling: f64) -> Self {
        Self(StationEntry { travel: Some(travel), handling: Some(handling), ..self.0 })
    }

    /// Sets the time of one change between families, in place of the step's own set-up.
    pub fn changeover(
        mut self,
        from: impl Into<String>,
        to: impl Into<String>,
        setup: f64,
    ) -> Self {
        self.0.changeovers.push(ChangeoverEntry { from: from.into(), to: to.into(), setup });
        self
    }
}

impl ProductSpec {
    /// A product of value 1, without steps yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self(ProductEntry { name: name.into(), ..ProductEntry::default() })
    }

    /// Sets the reward for a good job.
    pub fn value(self, value: f64) -> Self {
        Self(ProductEntry { value: Some(value), ..self.0 })
    }

    /// Sets its share of the jobs released. Give one to all products or to none.
    pub fn mix(self, share: f64) -> Self {
        Self(ProductEntry { mix: Some(share), ..self.0 })
    }

    /// Sets the rate at which its jobs arrive, as a Poisson process. Without it, one is always at hand.
    pub fn arrivals(self, rate: f64) -> Self {
        Self(ProductEntry { arrivals: Some(rate), ..self.0 })
    }

    /// Sets the cost of one job for a unit of time. By default it is 1 with arrivals, and else 0.
    pub fn holding_cost(self, cost: f64) -> Self {
        Self(ProductEntry { holding_cost: Some(cost), ..self.0 })
    }

    /// Adds a step to its route.
    pub fn step(mut self, step: StepSpec) -> Self {
        self.0.route.push(step.0);
        self
    }
}

impl StepSpec {
    /// A step at the named station, with an exponential time of this mean.
    pub fn new(station: impl Into<String>, mean_time: f64) -> Self {
        Self(StepEntry { station: station.into(), time: Some(mean_time), ..StepEntry::default() })
    }

    /// Sets the name, for results and for [`next`](Self::next).
    pub fn name(self, name: impl Into<String>) -> Self {
        Self(StepEntry { name: Some(name.into()), ..self.0 })
    }

    /// Sets the variance of its time over the squared mean.
    pub fn scv(self, scv: f64) -> Self {
        Self(StepEntry { scv: Some(scv), ..self.0 })
    }

    /// Sets the standard deviation of its time over the mean.
    pub fn cv(self, cv: f64) -> Self {
        Self(StepEntry { cv: Some(cv), ..self.0 })
    }

    /// Sets the standard deviation of its time.
    pub fn sd(self, sd: f64) -> Self {
        Self(StepEntry { sd: Some(sd), ..self.0 })
    }

    /// Sets the whole distribution of its time, in place of any earlier mean and spread.
    pub fn time(mut self, time: Time) -> Self {
        self.0.set_time(time);
        self
    }

    /// Sets its `yield`: the share of jobs that pass. The rest are scrapped, or
    /// [reworked](Self::rework_to).
    pub fn pass_share(self, share: f64) -> Self {
        Self(StepEntry { pass_share: Some(share), ..self.0 })
    }

    /// Names the step to which the jobs go that do not [pass](Self::pass_share).
    pub fn rework_to(self, step: impl Into<String>) -> Self {
        Self(StepEntry { rework_to: Some(step.into()), ..self.0 })
    }

    /// Sets the time that a server needs first, if its last job was of another family.
    pub fn setup(self, time: f64) -> Self {
        Self(StepEntry { setup: Some(time), ..self.0 })
    }

    /// Names its family. By default it is one of its own.
    pub fn family(self, name: impl Into<String>) -> Self {
        Self(StepEntry { family: Some(name.into()), ..self.0 })
    }

    /// Sets the fewest and the most jobs that one server does at once.
    pub fn batch(self, sizes: std::ops::RangeInclusive<u32>) -> Self {
        Self(StepEntry { min_batch: Some(*sizes.start()), batch: Some(*sizes.end()), ..self.0 })
    }

    /// Names the resources that it holds, as in `Setter|Operator + Fixture`.
    pub fn needs(self, resources: impl Into<String>) -> Self {
        Self(StepEntry { needs: Some(resources.into()), ..self.0 })
    }

    /// Sets the times before and after its run. What it [needs](Self::needs) is then free during the run.
    pub fn load_and_unload(self, load: f64, unload: f64) -> Self {
        Self(StepEntry { load: Some(load), unload: Some(unload), ..self.0 })
    }

    /// Names the robot that brings jobs here, and takes out those that end here.
    pub fn moved_by(self, robot: impl Into<String>) -> Self {
        Self(StepEntry { moved_by: Some(robot.into()), ..self.0 })
    }

    /// Lets jobs start here too, as they do at a route's first step.
    pub fn first(self) -> Self {
        Self(StepEntry { first: true, ..self.0 })
    }

    /// Names the steps among which the policy chooses, in place of the one added next. One of them
    /// may be `end`.
    pub fn next(self, steps: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(StepEntry { next: Some(steps.into_iter().map(Into::into).collect()), ..self.0 })
    }

    /// Names the steps among which chance chooses, with shares that add up to 1. They may include
    /// `end` and `scrap`.
    pub fn next_by_chance(
        self,
        shares: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        self.next(shares.into_iter().map(|(step, share)| format!("{} {share:?}", step.into())))
    }

    /// Lets jobs leave the line after this step, though others are added after it.
    pub fn end(self) -> Self {
        Self(StepEntry { next: Some(Vec::new()), ..self.0 })
    }
}
