//! The part of a state that is about equipment: operations, set-ups and robots.

use parsched_net::{Marking, PlaceId};

use super::{Jobs, LineNet, LineState, Operation, OperationKind};

impl LineNet {
    /// Whether `operation` is all of its service, so that a [state](LineState) only counts its jobs.
    pub fn is_told_by_jobs(&self, operation: &Operation) -> bool {
        operation.is_service() && self.line().steps()[operation.step].equipment.is_one_run()
    }

    pub(super) fn read_equipment(&self, marking: &Marking, state: &mut LineState) {
        if !self.line().has_equipment() {
            return;
        }
        for (index, operation) in
            self.operations().iter().enumerate().filter(|(_, all)| !self.is_told_by_jobs(all))
        {
            for (places, is_down) in [(&operation.places, false), (&operation.down, true)] {
                let count: u32 =
                    places.iter().map(|&place| marking[place]).fold(0, u32::saturating_add);
                state.operations.extend((count > 0).then_some(((index, is_down), count)));
            }
        }
        for station in 0..self.stations().len() {
            let families =
                self.set_up(station).iter().enumerate().filter(|(_, place)| marking[**place] > 0);
            state
                .set_up
                .extend(families.map(|(family, &place)| ((station, family), marking[place])));
        }
        for (robot, nodes) in self.resources().iter().enumerate() {
            let spots = nodes.spots.iter().filter(|(_, place)| marking[*place] > 0);
            state.robots.extend(spots.map(|&(spot, place)| ((robot, spot), marking[place])));
        }
    }

    /// The jobs are in their places already.
    pub(super) fn place_operations(
        &self,
        state: &LineState,
        marking: &mut Marking,
    ) -> Result<(), String> {
        if !self.line().has_equipment() && state.operations.is_empty() {
            return Ok(());
        }
        // For each step, the jobs of its operations: working, down, and blocking a server.
        let mut listed = vec![[0_u64; 3]; self.steps().len()];
        for (&(index, is_down), &count) in &state.operations {
            let found = self.operations().get(index).filter(|found| !self.is_told_by_jobs(found));
            let operation = found.ok_or_else(|| format!("a state has no operation {index}"))?;
            let places = if is_down { &operation.down } else { &operation.places };
            let cause = "a server is down only in a run, at a station with an mtbf";
            marking[*places.first().ok_or(cause)?] = count;
            if operation.transfer.is_none() {
                let part = if operation.is_service() { is_down.into() } else { 2 };
                listed[operation.step][part] += u64::from(count) * u64::from(operation.jobs);
            }
        }
        for (step, (described, [working, stopped, blocking])) in
            self.line().steps().iter().zip(listed).enumerate()
        {
            if described.equipment.is_one_run() {
                continue;
            }
            let (Jobs { in_service, down, done, .. }, name) = (state.jobs[step], &described.name);
            if working + stopped == 0 {
                self.assume(step, OperationKind::Run, (in_service - down, false), marking)?;
                self.assume(step, OperationKind::Run, (down, true), marking)?;
            } else if [working + stopped, stopped] != [in_service.into(), u64::from(down)] {
                return Err(format!(
                    "{in_service} jobs are in service at {name} and {down} of them down, but its \
                     operations have {} and {stopped}",
                    working + stopped
                ));
            }
            if blocking == 0
                && described.equipment.batch > 1
                && self.line().stations()[described.station].buffer.is_some()
            {
                self.assume(step, OperationKind::Blocked, (done, false), marking)?;
            } else if blocking > 0 && blocking != u64::from(done) {
                return Err(format!(
                    "{done} jobs are done with {name}, but its blocked servers have {blocking}"
                ));
            }
        }
        Ok(())
    }

    /// Puts `jobs` into operations of this kind, if there is only one way to.
    fn assume(
        &self,
        step: usize,
        kind: OperationKind,
        (jobs, is_down): (u32, bool),
        marking: &mut Marking,
    ) -> Result<(), String> {
        if jobs == 0 {
            return Ok(());
        }
        let described = &self.line().steps()[step];
        let is_one_batch =
            described.equipment.batch > 1 && self.line().stations()[described.station].servers == 1;
        let size = if is_one_batch { jobs } else { 1 };
        // With a load or an unload, it matters whether a resource is still held.
        let is_plain = kind == OperationKind::Blocked
            || described.equipment.is_attended()
            || described.equipment.needs.is_empty();
        let mut fitting = self
            .operations()
            .iter()
            .filter(|part| (part.step, part.kind, part.jobs) == (step, kind, size));
        match (fitting.next(), fitting.next()) {
            (Some(only), None) if is_plain && (size == jobs || described.equipment.batch == 1) => {
                marking[if is_down { only.down[0] } else { only.places[0] }] = jobs / size;
                Ok(())
            }
            (None, _) => Err(format!("no batch at {} has {jobs} jobs", described.name)),
            _ => Err(format!(
                "list under `operations` what is being done to the jobs at {}",
                described.name
            )),
        }
    }

    /// Fills the places that count jobs on robots, jobs that robots may be sent for, and operations.
    pub(super) fn place_counts(&self, used: &[i64], marking: &mut Marking) -> Result<(), String> {
        for (step, nodes) in self.line().steps().iter().zip(self.steps()) {
            for &place in nodes.unclaimed.iter().chain([&nodes.brought, &nodes.taken_out]).flatten()
            {
                let too_few = || {
                    format!(
                        "more robots are sent for jobs at {} than there are such jobs",
                        step.name
                    )
                };
                marking[place] = (-used[place.index()]).try_into().map_err(|_| too_few())?;
            }
        }
        for place in [self.shared.nodes.under_way, self.shared.nodes.held_up].into_iter().flatten()
        {
            marking[place] = (-used[place.index()]).try_into().unwrap_or(u32::MAX);
        }
        Ok(())
    }

    /// The idle servers and the free robots have been counted already.
    pub(super) fn place_idle_equipment(
        &self,
        state: &LineState,
        marking: &mut Marking,
    ) -> Result<(), String> {
        let line = self.line();
        let is_empty =
            state.operations.is_empty() && state.jobs.iter().all(|jobs| *jobs == Jobs::default());
        let mut given = Vec::new();
        for (&(station, family), &count) in &state.set_up {
            let place = self.shared.nodes.set_up.get(station).and_then(|places| places.get(family));
            given.push((*place.ok_or("the line has no such family")?, count));
        }
        for (&(robot, spot), &count) in &state.robots {
            let nodes = self.resources().get(robot).ok_or("the line has no such robot")?;
            let never = || {
                format!(
                    "{} is never left at {}",
                    line.resources()[robot].name,
                    line.spot_name(spot)
                )
            };
            given.push((nodes.at(spot).ok_or_else(never)?, count));
        }
        // The idle ones of a kind are shared among `places`; returns how many are, if that is not all.
        let mut share = |idle: PlaceId, places: &[PlaceId]| {
            let here = given.iter().filter(|(place, _)| places.contains(place));
            if places.is_empty() || (is_empty && here.clone().next().is_none()) {
                return None;
            }
            for &place in places {
                marking[place] =
                    here.clone().find(|entry| entry.0 == place).map_or(0, |entry| entry.1);
            }
            let told: u64 = here.map(|&(_, count)| u64::from(count)).sum();
            (told != u64::from(marking[idle])).then_some((marking[idle], told))
        };
        for (index, (station, nodes)) in line.stations().iter().zip(self.stations()).enumerate() {
            if let Some((idle, told)) = share(nodes.servers, self.set_up(index)) {
                return Err(format!(
                    "{idle} servers are idle at {}, but the state says of {told} what they are \
                     `set_up_for`",
                    station.name
                ));
            }
        }
        for (resource, nodes) in line.resources().iter().zip(self.resources()) {
            let places: Vec<_> = nodes.spots.iter().map(|&(_, place)| place).collect();
            if let Some((free, told)) = share(nodes.free, &places) {
                return Err(format!(
                    "{free} of {} are free, but the state says of {told} where they stand, under \
                     `robots`",
                    resource.name
                ));
            }
        }
        Ok(())
    }
}
