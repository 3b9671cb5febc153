//! A Markov automaton in the PRISM language, as Storm reads it.
//!
//! A place is a variable, a timed transition a Markovian command and a decision an action. The
//! chance transitions of one priority are one more action, which draws among them.

use std::collections::BTreeMap;

use parsched_net::{BinaryOp, Expr, Net, PlaceId, Timing, TransitionId};

use super::formula::{Language, Printer};
use super::identifiers::Identifiers;
use super::{Unwritable, Written};
use crate::conditions::{capacity_limits, compare, join, whole_rate};
use crate::extension;

/// The words that PRISM and Storm reserve in models and properties.
const KEYWORDS: &str = "A C E F G I LRA MP P Pmax Pmin R Rmax Rmin S T U W X atLeastOneOf \
    atMostOneOf bool ceil clock const ctmc ctmdp double dtmc endinit endinvariant endmodule \
    endobservables endplayer endrewards endsystem exactlyOneOf false filter floor formula func \
    global init int invariant label log ma max mdp min mod module multi nondeterministic observable \
    observables of player pomdp popta pow prob probabilistic pta quantile rate rewards round smg \
    stochastic system true";

/// Writes a Markov automaton whose states are the net's markings.
///
/// `bounds` holds the most tokens that each place ever has. The reward is called `reward`, and a
/// comment at the top gives the property that asks for its optimum.
///
/// # Errors
/// The net has no places, `bounds` does not fit it, or an expression has no form in the language.
pub fn write_prism(net: &Net, bounds: &[u32]) -> Result<Written, Unwritable> {
    Unwritable::check_places(net)?;
    if bounds.len() != net.places().len() {
        let (given, places) = (bounds.len(), net.places().len());
        return Err(Unwritable::new(format!("there are {given} bounds for {places} places")));
    }
    let mut ids = Identifiers::new(net, KEYWORDS);
    let levels = levels(net, &mut ids);
    let module = ids.fresh("net");
    let printer = Printer { language: Language::Prism, identifiers: &ids };
    let rule = |(id, impulse)| {
        Rule::new(net, id, impulse, &printer)
            .map_err(|why| why.of(&format!("transition `{}`", net[id].name)))
    };
    let rules = net.transition_ids().zip(net.impulses()).map(rule).collect::<Result<_, _>>()?;
    let mut model = Model {
        net,
        ids: &ids,
        rules,
        formulas: Vec::new(),
        commands: Vec::new(),
        rewards: Vec::new(),
    };
    let mut unblocked = String::new();
    for level in &levels {
        model.add_level(level, &unblocked);
        unblocked += &format!(" & !{}", level.formula);
    }
    model.add_timed(&unblocked);
    if let Some(rate) = net.reward().and_then(|reward| reward.rate.as_ref()) {
        let rate = printer.factor(rate).map_err(|why| why.of("the reward"))?;
        model.rewards.push(format!("true : {rate};"));
        model.add_rest(&unblocked);
    }
    let renamed = ids.changes(net).map(|changes| {
        format!("PRISM needs identifiers, so {changes}; comments give the full names")
    });
    Ok(Written { text: model.text(&module, bounds), warnings: renamed.into_iter().collect() })
}

/// The untimed transitions of one priority.
struct Level {
    members: Vec<TransitionId>,
    /// The formula that says whether one of them is enabled.
    formula: String,
    /// The action that draws among those of chance, and the formula for their total weight.
    draw: String,
    total: String,
}

/// From the highest priority down.
fn levels(net: &Net, ids: &mut Identifiers) -> Vec<Level> {
    let mut by_priority = BTreeMap::<u32, Vec<_>>::new();
    for (id, priority) in net.transition_ids().filter_map(|id| Some((id, net[id].priority()?))) {
        by_priority.entry(priority).or_default().push(id);
    }
    let level = |(priority, members)| Level {
        members,
        formula: ids.fresh(&format!("untimed_{priority}")),
        draw: ids.fresh(&format!("draw_{priority}")),
        total: ids.fresh(&format!("weights_{priority}")),
    };
    by_priority.into_iter().rev().map(level).collect()
}

/// One transition in PRISM's words.
struct Rule {
    enabled: String,
    /// The whole rate or the weight.
    intensity: String,
    update: String,
    impulse: Option<String>,
}

impl Rule {
    fn new(
        net: &Net,
        id: TransitionId,
        impulse: f64,
        printer: &Printer<'_>,
    ) -> Result<Self, Unwritable> {
        let transition = &net[id];
        let inputs = transition.inputs.iter().map(|arc| compare(arc, BinaryOp::GreaterOrEqual));
        let limits = transition.inhibitors.iter().cloned().chain(capacity_limits(net, transition));
        let varying = transition.intensity().filter(|value| value.as_number().is_none());
        let conditions = inputs
            .chain(limits.map(|arc| compare(&arc, BinaryOp::Less)))
            .chain(transition.guard.clone())
            .chain(varying.map(|value| Expr::binary(BinaryOp::Greater, value.clone(), 0.into())));
        let intensity = match &transition.timing {
            Timing::Timed { rate, servers } => whole_rate(transition, rate, *servers),
            Timing::Chance { weight, .. } => weight.clone(),
            Timing::Decision { .. } => 1.into(),
        };
        Ok(Self {
            enabled: printer.condition(&join(BinaryOp::And, conditions.collect(), 1))?,
            intensity: printer.factor(&intensity)?,
            update: update(net, id, printer)?,
            impulse: if impulse == 0.0 { None } else { Some(printer.factor(&impulse.into())?) },
        })
    }
}

fn update(net: &Net, id: TransitionId, printer: &Printer<'_>) -> Result<String, Unwritable> {
    let mut changes = BTreeMap::<PlaceId, String>::new();
    if let Some(effect) = net[id].effect() {
        let signed =
            |tokens: i64| format!(" {} {}", if tokens < 0 { '-' } else { '+' }, tokens.abs());
        changes.extend(effect.into_iter().map(|(place, tokens)| (place, signed(tokens))));
    } else {
        for (sign, arcs) in [('-', &net[id].inputs), ('+', &net[id].outputs)] {
            for arc in arcs {
                *changes.entry(arc.place).or_default() +=
                    &format!(" {sign} {}", printer.integer(&arc.weight)?);
            }
        }
    }
    let assign =
        |(place, change)| format!("({0}' = {0}{change})", printer.identifiers.place(place));
    let assignments: Vec<_> = changes.into_iter().map(assign).collect();
    Ok(if assignments.is_empty() { "true".to_owned() } else { assignments.join(" & ") })
}

struct Model<'a> {
    net: &'a Net,
    ids: &'a Identifiers,
    rules: Vec<Rule>,
    formulas: Vec<String>,
    commands: Vec<String>,
    rewards: Vec<String>,
}

impl Model<'_> {
    /// `unblocked` continues a guard, and says that nothing of a higher priority is enabled.
    fn add_level(&mut self, level: &Level, unblocked: &str) {
        let rule = |id: &TransitionId| &self.rules[id.index()];
        let enabled: Vec<_> = level.members.iter().map(|id| rule(id).enabled.as_str()).collect();
        self.formulas.push(format!("formula {} = ({});", level.formula, enabled.join("\n  | ")));
        let (decisions, chances): (Vec<_>, Vec<_>) =
            level.members.iter().partition(|&&id| self.net[id].is_decision());
        for id in &decisions {
            let (Rule { enabled, update, impulse, .. }, action) =
                (rule(id), self.ids.transition(*id));
            let remark = remark(&self.net[*id].name, action);
            self.commands.push(format!("[{action}] {enabled}{unblocked} -> {update};{remark}"));
            self.rewards.extend(impulse.iter().map(|value| format!("[{action}] true : {value};")));
        }
        if chances.is_empty() {
            return;
        }
        let Level { draw, total, .. } = level;
        let weight = |id| format!("({} ? 1.0 * {} : 0.0)", rule(id).enabled, rule(id).intensity);
        let weights: Vec<_> = chances.iter().map(weight).collect();
        self.formulas.push(format!("formula {total} = ({});", weights.join("\n  + ")));
        self.commands.push(format!("[{draw}] {total} > 0{unblocked} ->"));
        for (index, (id, weight)) in chances.iter().zip(weights).enumerate() {
            let (Rule { update, impulse, .. }, name) = (rule(id), &self.net[*id].name);
            let end = if index + 1 == chances.len() { ";" } else { " +" };
            self.commands.push(format!("  {weight} / {total} : {update}{end}{}", remark(name, "")));
            let expected = |value| format!("[{draw}] true : {value} * {weight} / {total};");
            self.rewards.extend(impulse.iter().map(expected));
        }
    }

    /// Markovian commands have no action to reward, so their impulses are earned at their rate.
    fn add_timed(&mut self, tangible: &str) {
        for id in self.net.transition_ids().filter(|&id| self.net[id].is_timed()) {
            let Rule { enabled, intensity, update, impulse } = &self.rules[id.index()];
            let remark = remark(&self.net[id].name, "");
            self.commands
                .push(format!("<> {enabled}{tangible} -> {intensity} : {update};{remark}"));
            self.rewards.extend(
                impulse.iter().map(|value| format!("{enabled} : {value} * ({intensity});")),
            );
        }
    }

    /// Storm pays nothing in a state without a command, where the net still earns its reward rate.
    fn add_rest(&mut self, tangible: &str) {
        let rules = self.rules.iter().zip(self.net.transitions());
        let timed = rules.filter(|(_, transition)| transition.is_timed());
        let mut enabled: Vec<_> = timed.map(|(rule, _)| rule.enabled.as_str()).collect();
        if enabled.is_empty() {
            enabled.push("false");
        }
        let is_dead = format!("!({}){tangible}", enabled.join("\n    | "));
        self.commands.push(format!("<> {is_dead} -> 1 : true; // Time passes in a dead marking."));
    }

    fn text(mut self, module: &str, bounds: &[u32]) -> String {
        let mut text = format!(
            "// The net \"{}\" as a Markov automaton.\n",
            extension::escape(self.net.name())
        );
        text += match self.net.reward() {
            Some(reward) if reward.minimize => "// Property: R{\"reward\"}min=? [LRA]\n",
            Some(_) => "// Property: R{\"reward\"}max=? [LRA]\n",
            None => {
                "// It has no reward. For the share of time in which CONDITION holds: LRAmax=? [CONDITION]\n"
            }
        };
        text += "ma\n\n";
        text.extend(self.formulas.iter().map(|formula| format!("{formula}\n\n")));
        text += &format!("module {module}\n");
        for (id, &bound) in self.net.place_ids().zip(bounds) {
            let (place, variable) = (&self.net[id], self.ids.place(id));
            let (initial, remark) = (place.initial, remark(&place.name, variable));
            text += &format!(
                "  {variable} : [0..{}] init {initial};{remark}\n",
                bound.max(initial).max(1)
            );
        }
        text += "\n";
        text.extend(self.commands.iter().map(|command| format!("  {command}\n")));
        text += "endmodule\n";
        if self.net.reward().is_some() {
            if self.rewards.is_empty() {
                self.rewards.push("true : 0;".to_owned());
            }
            text += &format!("\nrewards \"reward\"\n  {}\nendrewards\n", self.rewards.join("\n  "));
        }
        text
    }
}

/// A comment with the name, unless the line already shows it.
fn remark(name: &str, shown: &str) -> String {
    if name == shown { String::new() } else { format!(" // {}", extension::escape(name)) }
}
