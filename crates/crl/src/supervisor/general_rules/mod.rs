//! Recognising the inequalities of a loop that one rule in general words stands for.
//!
//! A stored supervisor does not say which method made which inequality, so each is compared with
//! what the method would make. Breaking an inequality of a rule breaks the rule. Conversely, a line
//! that keeps all inequalities never breaks a rule: [`Form::NoDeadlock`] and [`Form::Safe`] hold in
//! every state that any supervisor lets it reach, and the other forms are recognised only if
//! all of their inequalities are there.

mod booked;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use booked::Bookings;

use super::cautious::{Fillable, fillable_stations, pairs, station_sizes};
use super::design::Method;
use super::positions::Positions;
use super::routes::{Cut, Routes};
use super::waits::wanted_resources;
use super::{Inequality, Supervisor};
use crate::line::{Line, Status};

/// The inequalities of one loop, as positions in [`Supervisor::inequalities`].
pub(crate) struct Loop {
    pub inequalities: Vec<usize>,
    routes: Routes,
}

pub(crate) struct GeneralRule {
    pub form: Form,
    /// Those that it stands for.
    pub inequalities: BTreeSet<usize>,
}

pub(crate) enum Form {
    /// No set of full stations holds only jobs that wait for each other.
    NoDeadlock,
    /// The same, where jobs at small stations count at the larger ones that they have reserved.
    NoDeadlockAsBooked(Bookings),
    /// No two of these are full at once.
    OneFullStation(Vec<CountedStation>),
    /// The line can be emptied, even with one unit of each resource of the `narrowed` stations.
    Safe { narrowed: BTreeSet<usize> },
}

pub(crate) struct CountedStation {
    pub station: usize,
    /// The steps and statuses of the jobs that count towards filling it.
    pub jobs: Vec<(usize, Status)>,
    /// So many of them fill it.
    pub units: u32,
}

pub(crate) struct Recogniser<'a> {
    line: &'a Line,
    supervisor: &'a Supervisor,
    positions: Positions,
    index_of: BTreeMap<&'a Inequality, Vec<usize>>,
}

impl<'a> Recogniser<'a> {
    pub(crate) fn new(line: &'a Line, supervisor: &'a Supervisor) -> Self {
        let mut index_of = BTreeMap::<_, Vec<_>>::new();
        for (index, inequality) in supervisor.inequalities.iter().enumerate() {
            index_of.entry(inequality).or_default().push(index);
        }
        Self { line, supervisor, positions: Positions::of(line), index_of }
    }

    /// Every inequality is in one of them. If some inequality lies in no loop, as none does that
    /// was synthesised, all are put into one without routes.
    pub(crate) fn loops(&self) -> Vec<Loop> {
        let mut loop_of = vec![None; self.line.stations().len()];
        let mut loops = Vec::new();
        for routes in self.positions.routes.loops() {
            for node in 0..routes.nodes.len() {
                loop_of[self.station(&routes, node)] = Some(loops.len());
            }
            loops.push(Loop { inequalities: Vec::new(), routes });
        }
        let inequalities = &self.supervisor.inequalities;
        for (index, inequality) in inequalities.iter().enumerate() {
            let mut homes = inequality.steps().map(|step| loop_of[self.line.steps()[step].station]);
            match homes.next() {
                Some(Some(home)) if homes.all(|other| other == Some(home)) => {
                    loops[home].inequalities.push(index);
                }
                None => {}
                _ => {
                    let inequalities = (0..inequalities.len()).collect();
                    return vec![Loop { inequalities, routes: Routes::default() }];
                }
            }
        }
        loops.retain(|each| !each.inequalities.is_empty());
        loops
    }

    fn station(&self, routes: &Routes, node: usize) -> usize {
        self.line.steps()[self.positions.step(routes.nodes[node].positions[0])].station
    }

    fn find(&self, routes: &Routes, cut: &Cut) -> Option<&Vec<usize>> {
        self.index_of.get(&self.positions.inequality(&routes.over_positions(cut)))
    }

    /// The lowest limit on the jobs of these routes that is among the `inequalities`, and where.
    fn job_limit(&self, routes: &Routes, inequalities: &[usize]) -> Option<(u32, &Vec<usize>)> {
        let bounds = inequalities.iter().map(|&at| self.supervisor.inequalities[at].bound());
        let mut bounds = bounds.collect::<BTreeSet<_>>().into_iter();
        bounds.find_map(|bound| Some((bound, self.find(routes, &routes.job_limit(bound))?)))
    }

    /// The inequalities that say that some resources are not all full of trapped jobs.
    pub(crate) fn no_deadlock(&self, Loop { inequalities, routes }: &Loop) -> Option<GeneralRule> {
        let wanted = wanted_resources(routes)?;
        let mut resource_of = BTreeMap::new();
        for node in &routes.nodes {
            resource_of.extend(self.positions.jobs(node.positions[0]).map(|j| (j, node.resource)));
        }
        let mut found = BTreeSet::new();
        for &index in inequalities {
            let inequality = &self.supervisor.inequalities[index];
            let (mut set, mut units) = (vec![false; routes.capacities.len()], 0);
            for step in inequality.steps() {
                let jobs = resource_of.range((step, Status::Waiting)..(step + 1, Status::Waiting));
                for (&(_, status), &resource) in jobs {
                    if inequality.weight(step, status) > 0 && !set[resource] {
                        (set[resource], units) = (true, units + routes.capacities[resource]);
                    }
                }
            }
            if units != inequality.bound() + 1 {
                continue;
            }
            let trapped = wanted.iter().filter(|(node, wanted)| {
                set[routes.nodes[*node].resource] && wanted.iter().all(|&resource| set[resource])
            });
            let cut = Cut::unweighted(trapped.map(|&(node, _)| node), units - 1);
            found.extend(self.find(routes, &cut).into_iter().flatten());
        }
        (!found.is_empty()).then_some(GeneralRule { form: Form::NoDeadlock, inequalities: found })
    }

    pub(crate) fn one_full_station(&self, Loop { routes, .. }: &Loop) -> Option<GeneralRule> {
        if !self.supervisor.methods.contains(&Method::OneFullStation) {
            return None;
        }
        let small_sizes = station_sizes(routes).into_iter().take_while(|&units| units <= 2);
        [0].into_iter().chain(small_sizes).find_map(|small| {
            let (stations, reservations) = fillable_stations(routes, small);
            // They keep a station from being more than full.
            for cut in &reservations {
                self.find(routes, cut)?;
            }
            let mut inequalities = BTreeSet::new();
            for cut in pairs(&stations) {
                inequalities.extend(self.find(routes, &cut)?);
            }
            let counted = stations.iter().map(|station| self.counted(routes, station));
            let form = Form::OneFullStation(counted.collect::<Option<_>>()?);
            (!inequalities.is_empty()).then_some(GeneralRule { form, inequalities })
        })
    }

    fn counted(&self, routes: &Routes, station: &Fillable) -> Option<CountedStation> {
        let positions = station.nodes.iter().flat_map(|&node| &routes.nodes[node].positions);
        Some(CountedStation {
            station: self.station(routes, routes.nodes_at(station.resource).next()?),
            jobs: positions.flat_map(|&position| self.positions.jobs(position)).collect(),
            units: station.units,
        })
    }

    /// Each of these methods refuses only what is unsafe, but for a limit on the loop's jobs and the
    /// limits of one job at a resource. Those are left to stand beside the rule.
    pub(crate) fn safe(&self, Loop { inequalities, routes }: &Loop) -> Option<GeneralRule> {
        let methods = &self.supervisor.methods;
        let limits = [Method::JobLimit, Method::OneSlotEach, Method::CutShort];
        let are_known = methods.iter().all(|method| method.is_exact() || limits.contains(method));
        if routes.nodes.is_empty() || !are_known {
            return None;
        }
        let (mut beside, mut narrowed) = (Vec::<usize>::new(), BTreeSet::new());
        if methods.contains(&Method::JobLimit) {
            beside.extend(self.job_limit(routes, inequalities).into_iter().flat_map(|(_, at)| at));
        }
        let larger = (0..routes.capacities.len()).filter(|&at| routes.capacities[at] > 1);
        let one_job = |resource| self.find(routes, &Cut::unweighted(routes.nodes_at(resource), 1));
        if let Some(limits) = larger.clone().map(one_job).collect::<Option<Vec<_>>>() {
            beside.extend(limits.into_iter().flatten());
            let nodes = larger.filter_map(|resource| routes.nodes_at(resource).next());
            narrowed.extend(nodes.map(|node| self.station(routes, node)));
        }
        let inequalities = inequalities.iter().copied().filter(|at| !beside.contains(at)).collect();
        Some(GeneralRule { form: Form::Safe { narrowed }, inequalities })
    }
}
