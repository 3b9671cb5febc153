//! The changes to a draft that promise most, to first order: a new rule, other tests or another
//! place for a rule, another place for an action, or one rule fewer.

use rand::Rng;

use super::draft::{Dispatcher, Draft, Rule, Test};
use super::fit::{Fitter, Gain};
use super::problem::Problem;
use super::sample::Sample;

/// Tests are fitted for new rules, from the one that could gain most, until so many in a row cannot
/// beat the third best so far, or this many have been fitted. More finds better rules, more slowly.
const KEPT: usize = 3;
const MOST_FITS: usize = 40;

#[derive(Clone)]
pub(super) struct Edit {
    pub(super) draft: Draft,
    /// What it gains, to first order.
    pub(super) promise: f64,
    /// The position of the rule that is new or has changed.
    pub(super) rule: Option<usize>,
    pub(super) gist: Gist,
}

/// What an edit does, in terms that outlast other edits: it adds or drops this rule, or with
/// points and no tests moves an action. The points are the number of actions below.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Gist {
    rule: Rule,
    is_dropped: bool,
}

/// What one draft does at the moments of a sample.
struct Paths<'a> {
    sample: &'a Sample,
    /// The nodes passed, moment after moment, each with the option taken and the outcome.
    steps: Vec<(u32, Option<usize>, f64)>,
    /// For each action, the steps at which it is possible, each with the position of its moment.
    possible: Vec<Vec<(u32, u32)>>,
}

pub(super) struct Proposer<'a, R> {
    problem: &'a Problem<'a>,
    sample: &'a Sample,
    draft: &'a Draft,
    paths: Paths<'a>,
    /// For each action, the points that put it just above each rival, and below all.
    places: Vec<Vec<i32>>,
    fitter: Fitter<'a, R>,
    /// The choices made.
    work: u64,
}

impl<'a> Paths<'a> {
    fn new(sample: &'a Sample, dispatcher: &Dispatcher, actions: usize) -> Self {
        let mut paths = Self { sample, steps: Vec::new(), possible: vec![Vec::new(); actions] };
        for (moment, &(mut node, _)) in (0..).zip(&sample.moments) {
            let first = paths.steps.len();
            loop {
                for option in &sample.options[sample.options_at(node)] {
                    paths.possible[option.action].push((paths.steps.len() as u32, moment));
                }
                let choice = sample.choice(dispatcher, node);
                paths.steps.push((node, choice, 0.0));
                let Some(option) = choice else { break };
                node = sample.options[option].target;
            }
            let mut outcome = sample.outcome(dispatcher, node);
            for (_, choice, ahead) in paths.steps[first..].iter_mut().rev() {
                outcome += choice.map_or(0.0, |option| sample.options[option].pay);
                *ahead = outcome;
            }
        }
        paths
    }

    /// What `other` gains, at the node where each path first parts from this draft's. The two differ
    /// only in what they say of `actions`.
    fn gains(&self, other: &Dispatcher, actions: &[usize], work: &mut u64) -> Vec<Gain> {
        let mut merged = Vec::new();
        if actions.len() > 1 {
            merged.extend(actions.iter().flat_map(|&action| &self.possible[action]));
            merged.sort();
            merged.dedup();
        }
        let steps = if actions.len() > 1 { &merged } else { &self.possible[actions[0]] };
        let (mut gains, mut parted) = (Vec::new(), None);
        for &(step, moment) in steps {
            let (node, choice, outcome) = self.steps[step as usize];
            if parted != Some(moment) && self.sample.choice(other, node) != choice {
                parted = Some(moment);
                let gain = self.sample.outcome(other, node) - outcome;
                let gain = gain * self.sample.moments[moment as usize].1;
                gains.extend((gain != 0.0).then_some((node, gain as f32)));
                *work += 3;
            }
        }
        *work += steps.len() as u64;
        gains
    }
}

impl<'a, R: Rng> Proposer<'a, R> {
    pub(super) fn new(
        problem: &'a Problem,
        sample: &'a Sample,
        draft: &'a Draft,
        noise: f32,
        random: &'a mut R,
    ) -> Self {
        let dispatcher = draft.dispatcher(problem);
        let paths = Paths::new(sample, &dispatcher, problem.actions.len());
        let mut places = vec![vec![1]; problem.actions.len()];
        for &(node, ..) in &paths.steps {
            let (options, counts) =
                (&sample.options[sample.options_at(node)], sample.counts_at(node));
            for rival in options.iter().filter(|_| options.len() > 1) {
                let above = dispatcher.standing(rival.action, |at| counts[at].into()) + 1;
                for option in options.iter().filter(|option| option.action != rival.action) {
                    if above > 0 && !places[option.action].contains(&above) {
                        places[option.action].push(above);
                    }
                }
            }
        }
        let work = 3 * paths.steps.len() as u64;
        Self {
            problem,
            sample,
            draft,
            paths,
            places,
            fitter: Fitter::new(sample, noise, random),
            work,
        }
    }

    /// The choices made, and the bins of histograms touched.
    pub(super) fn work(&self) -> (u64, u64) {
        (self.work, self.fitter.work)
    }

    /// Edits that add a rule.
    pub(super) fn additions(&mut self) -> Vec<Edit> {
        let mut changes = Vec::new();
        for subject in 0..self.problem.subjects.len() {
            for points in self.effects(subject) {
                let rule = Rule { subject, points, tests: Vec::new() };
                let always = with_rule(self.draft, 0, rule.clone());
                let actions = &self.problem.subjects[subject];
                let gains =
                    self.paths.gains(&always.dispatcher(self.problem), actions, &mut self.work);
                changes.push((ceiling(&gains), rule, gains));
            }
        }
        changes.sort_by(|a, b| b.0.total_cmp(&a.0));
        changes.dedup_by(|a, b| a.2 == b.2);
        let (mut edits, mut best) = (Vec::new(), [0.0; KEPT]);
        for (ceiling, rule, gains) in changes.into_iter().take(MOST_FITS) {
            if ceiling <= best[0] {
                break;
            }
            let fits = self.fitter.best_tests(&gains, &[]);
            best[0] = fits.last().map_or(0.0, |(total, _)| *total).max(best[0]);
            best.sort_by(f32::total_cmp);
            for (_, tests) in fits.into_iter().filter(|(total, _)| *total > 0.0) {
                let draft = with_rule(self.draft, 0, Rule { tests, ..rule.clone() });
                edits.push(self.with_new_rule(draft, 0));
            }
        }
        edits
    }

    /// Edits that drop a rule.
    pub(super) fn removals(&mut self) -> Vec<Edit> {
        let draft = self.draft;
        let removal =
            |(at, rule): (_, &Rule)| self.judged(without_rule(draft, at), rule.clone(), true);
        draft.rules.iter().enumerate().map(removal).collect()
    }

    /// Edits that keep the number of rules.
    pub(super) fn revisions(&mut self) -> Vec<Edit> {
        let (mut edits, draft) = (Vec::new(), self.draft);
        for action in 0..self.problem.actions.len() {
            for points in self.places[action].clone() {
                let mut moved = draft.clone();
                moved.points[action] = points;
                edits.push(self.judged(
                    moved,
                    Rule { subject: action, points: Some(points), tests: Vec::new() },
                    false,
                ));
            }
        }
        for (at, rule) in draft.rules.iter().enumerate() {
            let rest = without_rule(draft, at);
            let mut variants: Vec<_> = (self.effects(rule.subject).into_iter())
                .map(|points| Rule { points, ..rule.clone() })
                .collect();
            variants
                .extend(self.retested(&rest, at, rule).map(|tests| Rule { tests, ..rule.clone() }));
            for variant in variants.into_iter().filter(|variant| variant != rule) {
                edits.push(self.with_new_rule(with_rule(&rest, at, variant), at));
            }
        }
        edits
    }

    /// Other tests for the rule at position `at` of `edited`, in which alone that differs from the
    /// present draft.
    pub(super) fn refits(&mut self, edited: &Draft, at: usize) -> Vec<Edit> {
        let (rest, rule) = (without_rule(edited, at), &edited.rules[at]);
        let refit = |tests| with_rule(&rest, at, Rule { tests, ..rule.clone() });
        let drafts: Vec<_> = self.retested(&rest, at, rule).map(refit).collect();
        drafts.into_iter().map(|draft| self.with_new_rule(draft, at)).collect()
    }

    /// Other tests for `rule`, which stood at this position of `rest`.
    fn retested(
        &mut self,
        rest: &Draft,
        at: usize,
        rule: &Rule,
    ) -> impl Iterator<Item = Vec<Test>> + use<R> {
        let problem = self.problem;
        let paths = Paths::new(self.sample, &rest.dispatcher(problem), problem.actions.len());
        self.work += 2 * paths.steps.len() as u64;
        let always = with_rule(rest, at, Rule { tests: Vec::new(), ..rule.clone() });
        let actions = &problem.subjects[rule.subject];
        let gains = paths.gains(&always.dispatcher(problem), actions, &mut self.work);
        let fits = self.fitter.best_tests(&gains, &rule.tests).into_iter().map(|(_, tests)| tests);
        fits.chain(rule.points.is_none().then(Vec::new))
    }

    /// The points that a rule may give to a subject; `None` for a hold.
    fn effects(&self, subject: usize) -> Vec<Option<i32>> {
        let places = self.places.get(subject).filter(|places| places.len() > 1);
        let points = places.into_iter().flatten().map(|&points| Some(points));
        points.chain(self.problem.may_wait.then_some(None)).collect()
    }

    fn with_new_rule(&mut self, draft: Draft, position: usize) -> Edit {
        let rule = draft.rules[position].clone();
        Edit { rule: Some(position), ..self.judged(draft, rule, false) }
    }

    /// `draft` differs from the present one only in what it says of the subject of `rule`.
    fn judged(&mut self, draft: Draft, mut rule: Rule, is_dropped: bool) -> Edit {
        let actions = &self.problem.subjects[rule.subject];
        let gains = self.paths.gains(&draft.dispatcher(self.problem), actions, &mut self.work);
        let promise = gains.iter().map(|&(_, gain)| f64::from(gain)).sum();
        let below = |points| draft.points.iter().filter(|&&other| other < points).count() as i32;
        rule.points = rule.points.map(below);
        rule.tests.sort_by_key(|test| test.count);
        Edit { draft: draft.renumbered(), promise, rule: None, gist: Gist { rule, is_dropped } }
    }
}

/// What perfect tests would gain.
fn ceiling(gains: &[Gain]) -> f32 {
    gains.iter().map(|&(_, gain)| gain.max(0.0)).sum()
}

fn with_rule(draft: &Draft, position: usize, rule: Rule) -> Draft {
    let mut draft = draft.clone();
    draft.rules.insert(position, rule);
    draft
}

fn without_rule(draft: &Draft, position: usize) -> Draft {
    let mut draft = draft.clone();
    draft.rules.remove(position);
    draft
}
