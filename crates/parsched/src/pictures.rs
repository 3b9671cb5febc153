//! Pictures of markings and their firings, after Figures 3 and 4 of the paper.

use indexmap::IndexSet;
use parsched_draw::{Diagram, Edge, Emphasis, Node, Shape};
use parsched_net::packed::with_packed;
use parsched_net::{Control, Marking, Net, TransitionId};
use parsched_reach::ReachError;
use parsched_refine::{Action, Refiner};

use crate::error::Error;
use crate::file::extension;
use crate::model::{Model, net_warning};
use crate::options::Options;

/// A file for a picture.
#[derive(Clone, Copy)]
pub(crate) struct Picture<'a> {
    name: &'a str,
    is_svg: bool,
}

/// Which firings to draw.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// Untimed ones only, with the refined part bold.
    UntimedReach,
    /// All, with the refined part bold.
    Whole,
    /// Only the refined part.
    Refined,
}

/// A firing between two numbered markings.
struct Firing {
    from: usize,
    to: usize,
    transition: TransitionId,
    is_kept: bool,
}

type Unfolded = (IndexSet<Marking>, Vec<Firing>);

/// The state transition diagram of `model`, as the text of a file whose `name` ends in `.svg` or
/// `.dot`. The part that refinement keeps is bold or, with `only_refined`, all that is drawn.
pub fn draw_states(
    model: &Model,
    name: &str,
    only_refined: bool,
    options: &Options,
) -> Result<String, Error> {
    let run = options.start(None)?;
    let (picture, supervised) = (Picture::named(name)?, model.limited(options, &run)?);
    model.need_bounded(&supervised)?;
    let scope = if only_refined { Scope::Refined } else { Scope::Whole };
    picture.of_markings(&supervised, &supervised.net().initial_marking(), scope, &run.control)
}

impl<'a> Picture<'a> {
    pub(crate) fn named(name: &'a str) -> Result<Self, Error> {
        match extension(name).as_str() {
            "svg" => Ok(Self { name, is_svg: true }),
            "dot" | "gv" => Ok(Self { name, is_svg: false }),
            _ => Err(Error::usage("the name of a picture must end in .svg or .dot")),
        }
    }

    /// `diagram` shows the net of `model`, or its markings.
    pub(crate) fn of(
        &self,
        diagram: Diagram,
        model: &parsched_engine::Model,
    ) -> Result<String, Error> {
        let diagram = diagram.caption(net_warning(model).unwrap_or_default());
        let text = if self.is_svg { diagram.to_svg() } else { diagram.to_dot() };
        text.map_err(|why| Error::about(self.name, why))
    }

    /// Draws the markings that follow `start`.
    pub(crate) fn of_markings(
        &self,
        model: &parsched_engine::Model,
        start: &Marking,
        scope: Scope,
        control: &Control,
    ) -> Result<String, Error> {
        let net = model.net();
        let limit = if self.is_svg { Diagram::MAX_SVG_NODES } else { Diagram::MAX_DOT_NODES };
        let found = unfold(net, start, scope, limit, control)
            .map_err(|why| Error::of_model(self.name, why.into()))?;
        let Some((markings, firings)) = found else {
            let advice = if self.is_svg { "write it as .dot for Graphviz, or " } else { "" };
            let cause = format!(
                "a picture of more than {limit} markings is too large to read; {advice}draw less: \
                 `states --refined`, `explain --marking`, or a smaller model"
            );
            return Err(Error::about(self.name, cause));
        };
        self.of(diagram(net, &markings, &firings, scope), model)
    }
}

/// The markings and firings from `start`; `None` past `limit` markings.
fn unfold(
    net: &Net,
    start: &Marking,
    scope: Scope,
    limit: usize,
    control: &Control,
) -> Result<Option<Unfolded>, ReachError> {
    with_packed(net, |packed| {
        let mut refiner = Refiner::new(packed);
        refiner.obey(control);
        let (mut markings, mut firings) = (IndexSet::from([start.clone()]), Vec::new());
        for from in 0..=limit {
            let Some(marking) = markings.get_index(from).cloned() else {
                return Ok(Some((markings, firings)));
            };
            let kept = refiner.refine(&packed.pack(&marking)?)?;
            for transition in net.enabled(&marking)? {
                control.check()?;
                let is_timed = net[transition].is_timed();
                let is_drawn = !net[transition].is_decision() && kept.contains(&Action::Draw);
                let is_kept = is_timed || is_drawn || kept.contains(&Action::Fire(transition));
                let is_left_out = match scope {
                    Scope::UntimedReach => is_timed,
                    Scope::Whole => false,
                    Scope::Refined => !is_kept,
                };
                if !is_left_out {
                    let to = markings.insert_full(net.fire(&marking, transition)?).0;
                    firings.push(Firing { from, to, transition, is_kept });
                }
                if markings.len() > limit {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    })
}

fn diagram(net: &Net, markings: &IndexSet<Marking>, firings: &[Firing], scope: Scope) -> Diagram {
    let mut is_refined = vec![false; markings.len()];
    let mut pending = vec![0];
    while let Some(from) = pending.pop() {
        if !std::mem::replace(&mut is_refined[from], true) {
            let later = &firings[firings.partition_point(|firing| firing.from < from)..];
            let leaving = later.iter().take_while(|firing| firing.from == from);
            pending.extend(leaving.filter(|firing| firing.is_kept).map(|firing| firing.to));
        }
    }
    let emphasis = |is_refined| match (scope, is_refined) {
        (Scope::Refined, _) => Emphasis::Normal,
        (_, true) => Emphasis::Bold,
        (_, false) => Emphasis::Faint,
    };
    let title =
        if scope == Scope::UntimedReach { "Untimed reach" } else { "State transition diagram" };
    let mut diagram = Diagram::new(title);
    let nodes = markings.iter().zip(&is_refined).map(|(marking, &is_refined)| {
        let enabled = net.enabled(marking).unwrap_or_default();
        let is_tangible = enabled.iter().all(|&transition| net[transition].is_timed());
        let shape = if is_tangible { Shape::DoubleBox } else { Shape::Box };
        diagram.add_node(Node::new(shape, multiset(net, marking)).emphasis(emphasis(is_refined)))
    });
    let nodes: Vec<_> = nodes.collect();
    for &Firing { from, to, transition, is_kept } in firings {
        let edge = Edge::new(nodes[from], nodes[to]).label(&net[transition].name);
        diagram.add_edge(edge.emphasis(emphasis(is_kept && is_refined[from])));
    }
    diagram
}

/// "p1 2·p4", which is shorter than `p1=1,p4=2` and can wrap.
fn multiset(net: &Net, marking: &Marking) -> String {
    let parts = net.place_ids().filter_map(|place| match marking[place] {
        0 => None,
        1 => Some(net[place].name.clone()),
        tokens => Some(format!("{tokens}·{}", net[place].name)),
    });
    let parts: Vec<_> = parts.collect();
    if parts.is_empty() { "no tokens".into() } else { parts.join(" ") }
}
