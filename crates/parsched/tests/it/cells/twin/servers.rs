//! A server's way from its set-up to the outcomes of its jobs.

use parsched_testkit::RESOURCES;
use rand::Rng;
use serde_json::Value;

use super::{Job, Server, Twin, number};

impl Twin<'_> {
    pub(super) fn begin(&mut self, action: &Value, step: usize, own_server: Option<usize>) {
        let described = &self.cell.steps[step];
        let (station, before) =
            (described.station, number(&action["changeover_from"]).unwrap_or(described.family));
        let is_it = |&at: &usize| {
            let server = &self.servers[at];
            server.station == station
                && server.doing.is_empty()
                && server.blocked_by == 0
                && (server.family == before || !self.has_setups[station])
                && own_server.is_none_or(|own| own == at)
        };
        let server = (0..self.servers.len()).find(is_it).expect("such a server is idle");
        let listed = self.cell.stations[station]
            .changeovers
            .iter()
            .find(|cell| (cell.0, cell.1) == (before, described.family));
        let setup = if before == described.family {
            0
        } else {
            listed.map_or(described.setup, |cell| cell.2)
        };
        let jobs = action["jobs"].as_u64().unwrap_or(1) as usize;
        self.servers[server] =
            Server { station, family: described.family, step, jobs, ..Server::default() };
        self.take_crew(server, action, described.unload == 0 || described.load + setup > 0);
        self.work(server, "set_up", setup.into());
    }

    pub(super) fn take_crew(&mut self, server: usize, action: &Value, is_needed: bool) {
        let names = action["with"].as_array().into_iter().flatten();
        let crew: Vec<_> =
            names.map(|name| RESOURCES.iter().position(|known| name == known).unwrap()).collect();
        let needs = &self.cell.steps[self.servers[server].step].needs;
        assert_eq!(crew.len(), if is_needed { needs.len() } else { 0 });
        assert!(crew.iter().zip(needs).all(|(one, any)| any.contains(one)));
        self.servers[server].crew = crew;
        for (resource, &count) in self.cell.counts.iter().enumerate() {
            assert!(
                self.servers.iter().filter(|server| server.crew.contains(&resource)).count()
                    <= count as usize
            );
        }
    }

    fn exponential(&mut self, mean: f64) -> f64 {
        -mean * (1.0 - self.random.random::<f64>()).ln()
    }

    pub(super) fn work(&mut self, server: usize, doing: &'static str, time: f64) {
        let fails = doing == "run" && self.cell.stations[self.servers[server].station].fails;
        let uptime = if fails { self.exponential(20.0) } else { f64::INFINITY };
        let at = &mut self.servers[server];
        (at.doing, at.until, at.work_left) =
            (doing, Some(self.now + time.min(uptime)), (uptime < time).then_some(time - uptime));
        if time == 0.0 {
            self.end_work(server);
        }
    }

    pub(super) fn end_work(&mut self, server: usize) {
        let Server { doing, step, jobs, work_left, is_down, station, .. } = self.servers[server];
        let described = &self.cell.steps[step];
        match (doing, work_left) {
            (_, Some(work)) if is_down => {
                self.servers[server].is_down = false;
                self.work(server, "run", work);
            }
            (_, Some(_)) => {
                (self.servers[server].until, self.servers[server].is_down) =
                    (Some(self.now + self.exponential(3.0)), true)
            }
            ("set_up", _) => self.work(server, "load", described.load.into()),
            ("load", _) => {
                if described.load + described.unload > 0 {
                    self.servers[server].crew.clear();
                }
                let time = if self.cell.is_constant {
                    described.time.into()
                } else {
                    self.exponential(described.time.into())
                };
                self.work(server, "run", time);
            }
            ("run", _) if described.unload > 0 && !described.needs.is_empty() => {
                (self.servers[server].doing, self.servers[server].until) = ("await_unload", None);
            }
            ("run", _) => self.work(server, "unload", described.unload.into()),
            _ => {
                self.servers[server] =
                    Server { station, family: described.family, step, ..Server::default() };
                for _ in 0..jobs {
                    let has_failed = described.failures.is_some() && self.random.random_bool(0.25);
                    let is_last = self.cell.next(step).is_none() && described.moved_by.is_none();
                    if (has_failed && described.failures == Some(None)) || (!has_failed && is_last)
                    {
                        self.leave(!has_failed);
                    } else {
                        let server = self.rooms[station].0.then_some(server);
                        self.done.push(Job { step, since: self.now, has_failed, server });
                        server.into_iter().for_each(|server| self.servers[server].blocked_by += 1);
                    }
                }
            }
        }
    }
}
