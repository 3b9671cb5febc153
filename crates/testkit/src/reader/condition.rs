//! The conditions of interlocks.

use std::collections::BTreeSet;

use super::{Cursor, Job, Places, Status, Table};

/// The jobs that some words count.
pub type Jobs = BTreeSet<Job>;

/// What follows "while".
pub struct Condition(Vec<Test>);

/// A sum of jobs, each with its weight, and the least that meets the test.
struct Test(Vec<(usize, Jobs)>, usize);

impl Condition {
    /// Whether it holds of the jobs in the line.
    pub fn is_met(&self, line: &[Job]) -> bool {
        self.0.iter().all(|Test(terms, least)| {
            let count = |jobs: &Jobs| line.iter().filter(|job| jobs.contains(job)).count();
            terms.iter().map(|(weight, jobs)| weight * count(jobs)).sum::<usize>() >= *least
        })
    }

    /// How many sums it compares.
    pub fn tests(&self) -> usize {
        self.0.len()
    }
}

impl Table {
    /// The jobs at these steps whose status is `wanted`.
    pub fn jobs_at(&self, steps: &[usize], wanted: impl Fn(Status) -> bool) -> Jobs {
        let mut jobs = Jobs::new();
        for &step in steps {
            let done = (0..self.steps[step].outcomes.len()).map(Status::Done);
            let statuses = [Status::Waiting, Status::Working, Status::Down].into_iter().chain(done);
            jobs.extend(statuses.filter(|&status| wanted(status)).map(|status| (step, status)));
        }
        jobs
    }

    /// All jobs at a station.
    pub fn jobs_at_station(&self, station: usize) -> Jobs {
        let steps = (0..self.steps.len()).filter(|&step| self.steps[step].station == station);
        self.jobs_at(&steps.collect::<Vec<_>>(), |_| true)
    }
}

impl Cursor<'_> {
    /// Tests joined by ", and".
    pub fn condition(&mut self) -> Option<Condition> {
        let forms = [Self::full_stations, Self::any_job, Self::so_many_jobs, Self::weighted_jobs];
        let test = |words: &mut Self| forms.iter().find_map(|form| words.attempt(form));
        self.list(&[", and "], test).map(Condition)
    }

    fn full_stations(&mut self) -> Option<Test> {
        let stations = self.list(&[", ", " and "], Self::station)?;
        self.take(if stations.len() == 1 { " is full" } else { " are full" })?;
        let table = self.table;
        let has_buffer = |&at: &usize| matches!(table.stations[at].places, Places::Buffer(1..));
        assert!(!stations.iter().any(has_buffer), "is it the buffer that is full?");
        let jobs = stations.iter().map(|&station| (1, table.jobs_at_station(station)));
        Some(Test(jobs.collect(), stations.iter().map(|&at| table.stations[at].room()).sum()))
    }

    fn any_job(&mut self) -> Option<Test> {
        self.take("there is a job ")?;
        Some(Test(vec![(1, self.jobs(&[", or one "], " or ")?)], 1))
    }

    fn so_many_jobs(&mut self) -> Option<Test> {
        self.take("there are ")?;
        let least = self.number()?;
        self.take(" or more jobs ")?;
        let jobs = self.jobs(&[", counting also those ", ", and those "], " and ")?;
        self.skip(" together");
        Some(Test(vec![(1, jobs)], least))
    }

    fn weighted_jobs(&mut self) -> Option<Test> {
        self.take("the jobs add up to ")?;
        let least = self.number()?;
        self.take(" or more, counting ")?;
        let terms = self.list(&["; "], |term| {
            let weight = term.number()?;
            term.take(" for each ")?;
            Some((weight, term.jobs(&[", or "], " or ")?))
        });
        Some(Test(terms?, least))
    }

    /// Phrases such as "at turn and Mill" and "done with test (failed)", between `separators`. None
    /// may name a job twice, since a person would count it twice.
    pub fn jobs(&mut self, separators: &[&str], conjunction: &str) -> Option<Jobs> {
        let phrases = self.list(separators, |phrase| phrase.phrase(conjunction))?;
        let jobs: Jobs = phrases.iter().flatten().flatten().copied().collect();
        assert_eq!(jobs.len(), phrases.iter().flatten().map(Jobs::len).sum(), "a job counts twice");
        Some(jobs)
    }

    fn phrase(&mut self, conjunction: &str) -> Option<Vec<Jobs>> {
        if let Some(jobs) = self.attempt(Self::jobs_with_an_outcome) {
            return Some(vec![jobs]);
        }
        let (_, [waiting, in_service, done]) = [
            ("at ", [true, true, true]),
            ("waiting for ", [true, false, false]),
            ("waiting or in service at ", [true, true, false]),
            ("in service at ", [false, true, false]),
            ("in service or done at ", [false, true, true]),
            ("done with ", [false, false, true]),
        ]
        .into_iter()
        .find(|(words, _)| self.skip(words))?;
        let wanted = |status| match status {
            Status::Waiting => waiting,
            Status::Working | Status::Down => in_service,
            Status::Done(_) => done,
        };
        let places = self.list(&[", ", conjunction], Self::place)?;
        Some(places.iter().map(|steps| self.table.jobs_at(steps, wanted)).collect())
    }

    fn jobs_with_an_outcome(&mut self) -> Option<Jobs> {
        self.take("done with ")?;
        let step = self.step()?;
        self.take(" (")?;
        let has_failed = [("failed", true), ("passed", false)].into_iter();
        let has_failed =
            has_failed.into_iter().find(|(word, _)| self.skip(word)).map(|pair| pair.1);
        let is_bound = self.skip(" and bound for ") || self.skip("bound for ");
        let ways = if is_bound { Some(self.ways()?) } else { None };
        self.take(")")?;
        let outcomes = &self.table.steps[step].outcomes;
        Some(self.table.jobs_at(&[step], |status| {
            let Status::Done(outcome) = status else { return false };
            let own = outcomes[outcome].ways.iter().copied().collect();
            has_failed.is_none_or(|has_failed| has_failed == outcomes[outcome].is_rework)
                && ways.as_ref().is_none_or(|ways| *ways == own)
        }))
    }

    /// "mend or the exit".
    pub fn ways(&mut self) -> Option<BTreeSet<Option<usize>>> {
        let way =
            |way: &mut Self| way.step().map(Some).or_else(|| way.take("the exit").map(|()| None));
        Some(self.list(&[", ", " or "], way)?.into_iter().collect())
    }
}
