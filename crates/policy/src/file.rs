//! A policy as it is stored: plain serde types that use names in place of ids.

use indexmap::IndexMap;
use parsched_net::{Count, Marking, Net, PlaceId, TransitionId};
use serde::{Deserialize, Serialize};

use crate::{
    Action, Condition, Effect, Exception, InvalidPolicy, Policy, Ranking, Scale, Space, Term,
    Threshold, Tree,
};

/// The stored name of [`Action::Draw`]. No transition can have it, since names are never empty.
const DRAW: &str = "";

/// The serde form of a [`Policy`], to embed in a file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PolicyForm {
    space: Space,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paid: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    markings: Vec<MarkingForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    switches: Vec<SwitchForm>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ranking: Option<RankingForm>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MarkingForm {
    tokens: Vec<(String, u32)>,
    shares: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SwitchForm {
    options: Vec<String>,
    /// The tree, root first. A flat list keeps deep trees within the reader's nesting limit.
    rules: Vec<NodeForm>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum NodeForm {
    /// Followed by the tree for when it holds, then by the tree for when it does not.
    If {
        count: String,
        places: Vec<String>,
        at_most: u32,
    },
    Take(String),
    Shares(Vec<f64>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RankingForm {
    points: Vec<(String, f64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    terms: Vec<TermForm>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    exceptions: Vec<ExceptionForm>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    waits_below_zero: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ExceptionForm {
    actions: Vec<String>,
    effect: Effect,
    when: Vec<ConditionForm>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ConditionForm {
    count: String,
    places: Vec<String>,
    is: Threshold,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TermForm {
    subject: String,
    unit: String,
    points: f64,
    #[serde(default, skip_serializing_if = "Scale::is_linear")]
    scale: Scale,
    /// The transition, the label of its count, and the places counted.
    counts: Vec<(String, String, Vec<String>)>,
}

/// The deepest tree that a file may hold.
const MAX_DEPTH: usize = 1000;

impl PolicyForm {
    /// Names the parts of `policy`, after [`Policy::check`].
    pub fn new(policy: &Policy, net: &Net) -> Result<Self, InvalidPolicy> {
        policy.check(net)?;
        let markings = policy.markings.iter().map(|(marking, shares)| {
            let marked = net.place_ids().filter(|&place| marking[place] > 0);
            let tokens = marked.map(|place| (net[place].name.clone(), marking[place])).collect();
            MarkingForm { tokens, shares: shares.clone() }
        });
        let switches = policy.switches.iter().map(|(switch, tree)| {
            let name = |action: &Action| action.transition().map_or(DRAW, |t| &net[t].name).into();
            let mut form = SwitchForm { options: switch.iter().map(name).collect(), rules: vec![] };
            form.append(tree, net);
            form
        });
        Ok(Self {
            space: policy.space,
            paid: net.names(&policy.paid),
            markings: markings.collect(),
            switches: switches.collect(),
            ranking: policy.ranking.as_ref().map(|ranking| RankingForm::new(ranking, net)),
        })
    }

    /// The lowest version of a policy file that can hold it: 4 with levels, 2 with exceptions or holds, else 1.
    pub fn version(&self) -> u32 {
        match &self.ranking {
            Some(form) if form.terms.iter().any(|term| term.scale != Scale::Linear) => 4,
            Some(form) if form.waits_below_zero || !form.exceptions.is_empty() => 2,
            _ => 1,
        }
    }

    /// Resolves the names in `net`, and checks the result.
    pub fn to_policy(&self, net: &Net) -> Result<Policy, InvalidPolicy> {
        let mut policy = Policy::uniform(self.space);
        policy.paid =
            self.paid.iter().map(|name| transition(net, name)).collect::<Result<_, _>>()?;
        for form in &self.markings {
            let mut marking = Marking::from(vec![0; net.places().len()]);
            for (name, tokens) in &form.tokens {
                marking[place(net, name)?] = *tokens;
            }
            insert_once(&mut policy.markings, marking, form.shares.clone(), "marking")?;
        }
        for form in &self.switches {
            let action = |name: &String| match name.as_str() {
                DRAW => Ok(Action::Draw),
                name => transition(net, name).map(Action::Fire),
            };
            let switch = form.options.iter().map(action).collect::<Result<_, _>>()?;
            let mut nodes = form.rules.iter();
            let tree = form.read(&mut nodes, net, 0)?;
            if nodes.next().is_some() {
                return Err(form.fault("its rules go on after the last branch"));
            }
            insert_once(&mut policy.switches, switch, tree, "switch")?;
        }
        policy.ranking = self.ranking.as_ref().map(|form| form.to_ranking(net)).transpose()?;
        policy.check(net)?;
        Ok(policy)
    }
}

impl SwitchForm {
    fn append(&mut self, tree: &Tree, net: &Net) {
        match tree {
            Tree::Shares(shares) => self.rules.push(match shares.iter().position(|&s| s == 1.0) {
                Some(position) => NodeForm::Take(self.options[position].clone()),
                None => NodeForm::Shares(shares.clone()),
            }),
            Tree::Split { count, at_most, then, otherwise } => {
                let places = place_names(count, net);
                self.rules.push(NodeForm::If {
                    count: count.label.clone(),
                    places,
                    at_most: *at_most,
                });
                self.append(then, net);
                self.append(otherwise, net);
            }
        }
    }

    fn read(
        &self,
        nodes: &mut std::slice::Iter<'_, NodeForm>,
        net: &Net,
        depth: usize,
    ) -> Result<Tree, InvalidPolicy> {
        match nodes.next().ok_or_else(|| self.fault("a branch of its rules is missing"))? {
            NodeForm::Shares(shares) => Ok(Tree::Shares(shares.clone())),
            NodeForm::Take(name) => match self.options.iter().position(|option| option == name) {
                Some(position) => Ok(Tree::pure(position, self.options.len())),
                None => Err(self.fault(&format!("`{name}` is not one of its options"))),
            },
            NodeForm::If { .. } if depth == MAX_DEPTH => {
                Err(self.fault(&format!("its rules are nested more than {MAX_DEPTH} deep")))
            }
            NodeForm::If { count: label, places, at_most } => {
                let then = self.read(nodes, net, depth + 1)?;
                let otherwise = self.read(nodes, net, depth + 1)?;
                Ok(Tree::split(count(net, label, places)?, *at_most, then, otherwise))
            }
        }
    }

    fn fault(&self, cause: &str) -> InvalidPolicy {
        InvalidPolicy::new(format!("switch {{{}}}: {cause}", self.options.join(", ")))
    }
}

impl RankingForm {
    fn new(ranking: &Ranking, net: &Net) -> Self {
        let points = net.transitions().iter().zip(&ranking.points).filter(|(t, _)| !t.is_timed());
        let terms = ranking.terms.iter().map(|term| TermForm {
            subject: term.subject.clone(),
            unit: term.unit.clone(),
            points: term.points,
            scale: term.scale,
            counts: (term.counts.iter())
                .map(|(t, count)| {
                    (net[*t].name.clone(), count.label.clone(), place_names(count, net))
                })
                .collect(),
        });
        Self {
            points: points.map(|(t, &p)| (t.name.clone(), p)).collect(),
            terms: terms.collect(),
            exceptions: ranking.exceptions.iter().map(|e| ExceptionForm::new(e, net)).collect(),
            waits_below_zero: ranking.waits_below_zero,
        }
    }

    fn to_ranking(&self, net: &Net) -> Result<Ranking, InvalidPolicy> {
        let mut listed = IndexMap::new();
        for (name, points) in &self.points {
            insert_once(&mut listed, transition(net, name)?, *points, "ranked transition")?;
        }
        let points = net.transition_ids().map(|t| listed.get(&t).copied().unwrap_or(0.0)).collect();
        let terms = self.terms.iter().map(|term| {
            let counts = (term.counts.iter()).map(|(name, label, places)| {
                Ok((transition(net, name)?, count(net, label, places)?))
            });
            let counts = counts.collect::<Result<_, _>>()?;
            Ok(Term {
                scale: term.scale,
                ..Term::new(&term.subject, &term.unit, term.points, counts)
            })
        });
        let exceptions = (self.exceptions.iter().enumerate())
            .map(|(at, form)| form.to_exception(net).map_err(|cause| cause.in_exception(at)));
        Ok(Ranking {
            points,
            terms: terms.collect::<Result<_, _>>()?,
            exceptions: exceptions.collect::<Result<_, _>>()?,
            waits_below_zero: self.waits_below_zero,
        })
    }
}

impl ExceptionForm {
    fn new(exception: &Exception, net: &Net) -> Self {
        let when =
            exception.conditions.iter().map(|Condition { count, threshold }| ConditionForm {
                count: count.label.clone(),
                places: place_names(count, net),
                is: *threshold,
            });
        let actions = net.names(&exception.actions);
        Self { actions, effect: exception.effect, when: when.collect() }
    }

    fn to_exception(&self, net: &Net) -> Result<Exception, InvalidPolicy> {
        let actions = self.actions.iter().map(|name| transition(net, name));
        let conditions = (self.when.iter())
            .map(|form| Ok(Condition::new(count(net, &form.count, &form.places)?, form.is)));
        let conditions = conditions.collect::<Result<_, _>>()?;
        Ok(Exception::new(actions.collect::<Result<_, _>>()?, conditions, self.effect))
    }
}

fn insert_once<K: std::hash::Hash + Eq, V>(
    map: &mut IndexMap<K, V>,
    key: K,
    value: V,
    what: &str,
) -> Result<(), InvalidPolicy> {
    match map.insert(key, value) {
        None => Ok(()),
        Some(_) => {
            Err(InvalidPolicy::new(format!("{what} number {} is listed twice", map.len() + 1)))
        }
    }
}

fn place_names(count: &Count, net: &Net) -> Vec<String> {
    count.places.iter().map(|&place| net[place].name.clone()).collect()
}

fn count(net: &Net, label: &str, places: &[String]) -> Result<Count, InvalidPolicy> {
    let places: Vec<_> = places.iter().map(|name| place(net, name)).collect::<Result<_, _>>()?;
    Ok(Count::new(label, places))
}

fn place(net: &Net, name: &str) -> Result<PlaceId, InvalidPolicy> {
    net.find_place(name).ok_or_else(|| InvalidPolicy::new(format!("the net has no place `{name}`")))
}

fn transition(net: &Net, name: &str) -> Result<TransitionId, InvalidPolicy> {
    let found = net.find_transition(name);
    found.ok_or_else(|| InvalidPolicy::new(format!("the net has no transition `{name}`")))
}
