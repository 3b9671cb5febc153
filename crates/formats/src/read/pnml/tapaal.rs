//! TAPAAL's timed-arc nets. One in which no token's age matters is a plain net.

use parsched_net::syntax::Dialect;

use crate::read::draft::{Constant, Field, ServersDraft, TimingDraft};
use crate::read::notes::Notes;
use crate::read::xml::Element;

/// What a file says that it uses. TAPAAL writes colours and distributions even where it does not.
pub(super) struct Features {
    is_uncoloured: bool,
    ignores_distributions: bool,
}

impl Features {
    pub(super) fn of(root: Element<'_>, notes: &mut Notes<'_>) -> Self {
        let feature = root.child("feature");
        let says = |name, word| {
            feature.and_then(|feature| feature.attribute(name)).filter(|flag| flag.is_any(&[word]))
        };
        if let Some(flag) = says("isGame", "true") {
            notes.refuse(flag.at, "games", "the net has transitions of two players");
        }
        Self {
            is_uncoloured: says("isColored", "false").is_some(),
            ignores_distributions: says("isStochastic", "false").is_some(),
        }
    }

    /// Whether a label of a node means nothing in this file.
    pub(super) fn is_unused(&self, tag: &str) -> bool {
        tag == "initialMarkingAge"
            || (self.is_uncoloured && ["type", "hlinitialMarking", "hlinscription"].contains(&tag))
    }

    /// The attributes of a transition that [`timing`](Self::timing) answers for.
    pub(super) fn attributes_of(&self, transition: Element<'_>) -> &'static [&'static str] {
        if is_transition(transition) {
            &["urgent", "player", "distribution", "rate", "value", "weight", "firingMode"]
        } else {
            &[]
        }
    }

    /// The timing of an urgent or a stochastic transition.
    pub(super) fn timing(
        &self,
        transition: Element<'_>,
        owner: &str,
        notes: &mut Notes<'_>,
    ) -> Option<TimingDraft> {
        let attribute = |name| transition.attribute(name).filter(|_| !self.ignores_distributions);
        let immediate = TimingDraft::Untimed { weight: attribute("weight"), priority: None };
        if transition.attribute("urgent").is_some_and(|flag| flag.is_any(&["true"])) {
            notes.warn(
                transition.at(),
                "urgent",
                format!("{owner} is urgent; it is read as immediate"),
            );
            return Some(immediate);
        }
        let kind = attribute("distribution")?;
        if kind.is_any(&["constant"])
            && attribute("value").and_then(|delay| delay.number()) == Some(0.0)
        {
            return Some(immediate);
        }
        let rate = attribute("rate");
        if !kind.is_any(&["exponential"]) {
            notes.refuse(
                kind.at,
                "general firing times",
                &format!("{owner} has the distribution `{}`", kind.text),
            );
        } else if rate.is_none() {
            notes.fault(kind.at, format!("{owner} is exponential, but has no rate"));
        }
        Some(TimingDraft::Timed { rate, servers: ServersDraft::Single })
    }
}

pub(super) fn is_transition(transition: Element<'_>) -> bool {
    transition.attribute("urgent").is_some() || transition.attribute("distribution").is_some()
}

pub(super) fn is_active(net: Element<'_>) -> bool {
    net.attribute("active").is_none_or(|flag| !flag.is_any(&["false"]))
}

/// Nets that share nodes are parts of one model, so none of them can be read alone.
pub(super) fn check_components(root: Element<'_>, notes: &mut Notes<'_>) {
    let shared = root.child("shared-place").or_else(|| root.child("shared-transition"));
    let components = root.children_called("net").filter(|&net| is_active(net)).count();
    if let Some(shared) = shared.filter(|_| components > 1) {
        let evidence = "merge the components into one net in TAPAAL, and save that";
        notes.refuse(shared.at(), "components with shared places or transitions", evidence);
    }
}

pub(super) fn constants(root: Element<'_>) -> impl Iterator<Item = Constant> {
    root.children_called("constant").filter_map(|constant| {
        let (name, value) = (constant.attribute("name")?.text, constant.attribute("value")?);
        Some(Constant { name, value, dialect: Dialect::Native })
    })
}

/// Refuses a bound on the age of a place's tokens.
pub(super) fn check_invariant(invariant: Option<Field>, owner: &str, notes: &mut Notes<'_>) {
    if let Some(bound) = invariant.filter(|bound| bound.text.replace(' ', "") != "<inf") {
        notes.refuse(
            bound.at,
            "time intervals",
            &format!("{owner} has the invariant `{}`", bound.text),
        );
    }
}

/// Whether an inscription is an interval of ages. If so it is refused, unless it admits all.
pub(super) fn check_interval(inscription: &Field, owner: &str, notes: &mut Notes<'_>) -> bool {
    // The two halves of a transport arc have their number after a colon.
    let interval = inscription.text.split(':').next().unwrap_or_default().replace(' ', "");
    let bounds = interval.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']));
    let is_interval =
        bounds.is_some_and(|bounds| bounds.contains(',') && !bounds.contains(['(', '#']));
    if is_interval && interval != "[0,inf)" {
        notes.refuse(inscription.at, "time intervals", &format!("{owner} has `{interval}`"));
    }
    is_interval
}
