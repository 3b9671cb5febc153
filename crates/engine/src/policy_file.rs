//! The policy file: a plan together with the model that it was made for.

use std::ops::RangeInclusive;

use parsched_crl::{Line, LineFile, LineNet, Supervisor};
use parsched_net::file::NetFile;
use parsched_policy::{InvalidPolicy, Paragraph, PolicyForm};
use parsched_text::{Fault, Faults, RonNode, one_line};
use serde::{Deserialize, Serialize};

use crate::{EngineError, Model, Plan};

/// A file is written in the lowest version that can hold it. Version 2 has FIFO, holds,
/// exceptions, and lines of version 2; later versions have such lines, and 4 has levels.
const VERSIONS: RangeInclusive<u32> = 1..=5;

/// A plan and its model, which is all that a [`Controller`](crate::Controller) needs.
#[derive(Clone, Debug)]
pub struct PolicyFile {
    /// Under the plan's cap.
    model: Model,
    plan: Plan,
    fingerprint: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Policy", deny_unknown_fields)]
struct Stored {
    version: u32,
    /// Of the net without any cap.
    fingerprint: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wip: Option<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    fifo: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    choices: Option<PolicyForm>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    line: Option<LineFile>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    supervisor: Option<Supervisor>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    net: Option<NetFile>,
}

impl PolicyFile {
    /// Puts a plan with its model, after checking that they fit.
    pub fn new(model: &Model, plan: Plan) -> Result<Self, EngineError> {
        let fingerprint = model.with_cap(None)?.net().fingerprint();
        let model = model.with_cap(plan.wip)?;
        plan.policy.check(model.net())?;
        if plan.is_fifo && model.line().is_none() {
            return Err(EngineError::NeedsLine("FIFO"));
        }
        Ok(Self { model, plan, fingerprint })
    }

    /// Reads the form `Policy(version: …)`.
    pub fn from_ron(text: &str) -> Result<Self, Faults> {
        let at = |field: &str, message: String| {
            let root = RonNode::root(text);
            Faults::from(Fault::new(message).at_line(root.field(field).unwrap_or(root).line()))
        };
        let stored = parsched_text::from_ron::<Stored>(text);
        // A newer file may have fields that we do not know; its version is then the cause.
        let version =
            stored.as_ref().map(|stored| stored.version).ok().or_else(|| version_of(text));
        if let Some(version) = version.filter(|version| !VERSIONS.contains(version)) {
            let (first, last) = VERSIONS.into_inner();
            let message = format!(
                "this policy has format version {version}, but this program reads versions \
                 {first} to {last}"
            );
            return Err(at("version", message));
        }
        let stored = stored?;
        let model: Model = match (&stored.line, stored.supervisor, &stored.net) {
            (Some(line), Some(supervisor), None) => {
                let line = Line::from_file(line).map_err(|why| at("line", why.to_string()))?;
                let line = LineNet::with_supervisor(&line, supervisor);
                line.map_err(|why| at("supervisor", why.to_string()))?.into()
            }
            (None, None, Some(net)) => {
                net.to_net().map_err(|why| at("net", why.to_string()))?.into()
            }
            _ => {
                return Err(at(
                    "",
                    "a policy holds either `line` and `supervisor`, or `net`".into(),
                ));
            }
        };
        if model.net().fingerprint() != stored.fingerprint {
            let message = "the model in this file does not match the fingerprint: its structure \
                           has been edited, so optimise it anew";
            return Err(at("fingerprint", message.into()));
        }
        if stored.wip == Some(0) {
            return Err(at("wip", "the cap on jobs must be at least 1".into()));
        }
        model.check_cap(stored.wip).map_err(|why| at("wip", why.to_string()))?;
        let model = model.with_cap(stored.wip).map_err(|why| at("wip", why.to_string()))?;
        let plan = match (&stored.choices, stored.fifo) {
            (Some(choices), false) => {
                let policy = choices.to_policy(model.net());
                Plan::new(policy.map_err(|why| among_choices(text, &why))?, stored.wip)
            }
            (None, true) if model.line().is_some() => Plan::fifo(stored.wip),
            (None, true) => return Err(at("fifo", EngineError::NeedsLine("FIFO").to_string())),
            _ => return Err(at("fifo", "a policy holds either `choices` or `fifo: true`".into())),
        };
        Ok(Self { model, plan, fingerprint: stored.fingerprint })
    }

    /// The file's text. It opens with the policy in plain words, as a comment.
    pub fn to_ron(&self) -> String {
        self.to_ron_under(&self.plan.describe(&self.model))
    }

    /// The same, with `words` as the comment: those of [`Optimized::describe`](crate::Optimized::describe), for one.
    pub fn to_ron_under(&self, words: &[Paragraph]) -> String {
        let (line, net) = (self.model.line(), self.model.net());
        let choices = PolicyForm::new(&self.plan.policy, net).expect("the policy was checked");
        let line_version = line.map_or(1, |line| line.line().to_file().version());
        let stored = Stored {
            version: line_version.max(if self.plan.is_fifo { 2 } else { choices.version() }),
            fingerprint: self.fingerprint.clone(),
            wip: self.plan.wip,
            fifo: self.plan.is_fifo,
            choices: (!self.plan.is_fifo).then_some(choices),
            line: line.map(|line| line.line().to_file()),
            supervisor: line.map(|line| line.supervisor().clone()),
            net: line.is_none().then(|| net.into()),
        };
        let words = words.iter().flat_map(Paragraph::lines);
        let comment: String = words.map(|line| format!("// {}\n", one_line(&line))).collect();
        format!("{comment}Policy{}", parsched_text::to_ron(&stored))
    }

    /// The model as it was stored, under the plan's cap.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The policy and its cap.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// `model` as the plan needs it: under the stored supervisor and cap.
    ///
    /// # Errors
    /// Its structure is not that of the stored model. Rates, weights and rewards may differ.
    pub fn fit(&self, model: &Model) -> Result<Model, EngineError> {
        // A later release may synthesise other inequalities than those that the policy knows.
        let supervised = model.line().zip(self.model.line()).and_then(|(given, stored)| {
            LineNet::with_supervisor(given.line(), stored.supervisor().clone()).ok()
        });
        let model = supervised.map_or_else(|| model.with_cap(None), |line| Ok(line.into()))?;
        let found = model.net().fingerprint();
        if found != self.fingerprint {
            return Err(EngineError::ForeignPolicy { stored: self.fingerprint.clone(), found });
        }
        model.with_cap(self.plan.wip)
    }
}

/// The fault at the line of its exception, or else at that of the choices.
fn among_choices(text: &str, why: &InvalidPolicy) -> Faults {
    let root = RonNode::root(text);
    let choices = root.field("choices").unwrap_or(root);
    let exception = why.exception().and_then(|position| {
        choices.field("ranking")?.field("exceptions")?.children().nth(position)
    });
    Fault::new(why.to_string()).at_line(exception.unwrap_or(choices).line()).into()
}

fn version_of(text: &str) -> Option<u32> {
    #[derive(Deserialize)]
    struct Policy {
        version: u32,
    }
    Some(parsched_text::from_ron::<Policy>(text).ok()?.version)
}
