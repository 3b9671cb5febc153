//! The height of each layer, and the curve of each edge.

use super::figure::Figure;
use super::layers::{Chain, DOWN, Layers, UP};
use super::{Layout, PlacedText, Point, Route};
use crate::diagram::{Diagram, Shape};

const MARGIN: f64 = 12.0;
const PORT_STEP: f64 = 14.0;
/// The straight stretch at a node that leaves room for an arrowhead.
const STUB: f64 = 8.0;
/// A link that runs less far sideways leaves its node vertically.
const LEAST_SLANT: f64 = 30.0;

/// The vertical extent of a layer.
#[derive(Clone, Copy)]
struct Band {
    middle: f64,
    half: f64,
}

/// Where a link meets a cell.
#[derive(Clone, Copy, Default)]
struct Port {
    /// On the node's outline.
    foot: Point,
    /// Where the link is clear of the layer and may bend.
    gate: Point,
    /// The unit vector from the foot to the gate.
    outward: Point,
}

pub(super) fn connect(
    diagram: &Diagram,
    figures: Vec<Figure>,
    layers: &Layers,
    xs: &[f64],
) -> Layout {
    let bands = bands(layers, xs);
    let centres: Vec<Point> = (layers.cells.iter().zip(xs))
        .map(|(cell, x)| Point { x: x + MARGIN, y: bands[cell.layer].middle })
        .collect();
    let mut ports = vec![[Port::default(); 2]; layers.links.len()];
    for (index, cell) in layers.cells.iter().enumerate() {
        for side in [UP, DOWN] {
            let mut links = cell.links[side].clone();
            let lean = |link: usize| xs[layers.links[link].ends[side]] - xs[index];
            links.sort_by(|&a, &b| lean(a).total_cmp(&lean(b)));
            let leans: Vec<f64> = links.iter().map(|&link| lean(link)).collect();
            let (figure, band) = (figures.get(index), bands[cell.layer]);
            for (link, offset) in links.into_iter().zip(port_offsets(figure, &leans)) {
                let slanted = lean(link).abs() > LEAST_SLANT;
                ports[link][1 - side] = port(figure, centres[index], band, side, offset, slanted);
            }
        }
    }

    let chains = layers.chains.iter().zip(&diagram.edges);
    let mut routes: Vec<Route> = chains
        .map(|(chain, edge)| {
            let mut route = follow(chain, &ports, &centres);
            if centres[edge.from].y > centres[edge.to].y {
                route.curve.reverse();
                route.bends.reverse();
            }
            route
        })
        .collect();
    let nodes = figures.into_iter().zip(&centres);
    let nodes = nodes.map(|(figure, &centre)| figure.place(centre, &mut routes)).collect();
    let right = layers.cells.iter().zip(&centres).map(|(cell, centre)| centre.x + cell.right);
    let bottom = bands.last().map_or(0.0, |band| band.middle + band.half);
    let size = Point { x: right.fold(0.0, f64::max) + MARGIN, y: bottom + MARGIN };
    Layout { size, nodes, routes }
}

/// Layers stand further apart where links run far sideways.
fn bands(layers: &Layers, xs: &[f64]) -> Vec<Band> {
    let mut top = MARGIN;
    let bands = layers.rows.iter().map(|row| {
        let half = row.iter().map(|&cell| layers.cells[cell].height / 2.0).fold(0.0, f64::max);
        let runs = row.iter().flat_map(|&cell| {
            layers.neighbours(cell, DOWN).map(move |(lower, _)| (xs[lower] - xs[cell]).abs())
        });
        let band = Band { middle: top + half, half };
        top += 2.0 * half + (20.0 + 0.1 * runs.fold(0.0, f64::max)).min(110.0);
        band
    });
    bands.collect()
}

/// Spreads links along a node's side in the order of their leans. An upright link stays upright.
fn port_offsets(figure: Option<&Figure>, leans: &[f64]) -> Vec<f64> {
    let reach = figure.map_or(0.0, |figure| match figure.shape {
        Shape::Place { .. } => 0.36 * figure.size.x,
        Shape::Box | Shape::DoubleBox => figure.size.x / 2.0 - 8.0,
        Shape::BlackBar | Shape::WhiteBar => figure.size.x / 2.0 - 3.0,
    });
    let last = leans.len() as f64 - 1.0;
    let before = leans.iter().filter(|&&lean| lean < 0.0).count() as f64;
    let after = leans.iter().filter(|&&lean| lean > 0.0).count() as f64;
    let one_upright = before + after == last;
    let middle = if one_upright { before } else { last / 2.0 };
    let step = PORT_STEP.min(reach / middle.max(last - middle).max(1.0));
    (0..leans.len()).map(|index| (index as f64 - middle) * step).collect()
}

fn port(
    figure: Option<&Figure>,
    centre: Point,
    band: Band,
    side: usize,
    offset: f64,
    slanted: bool,
) -> Port {
    let sign = if side == DOWN { 1.0 } else { -1.0 };
    let depth = figure.map_or(0.0, |figure| match figure.shape {
        Shape::Place { .. } => ((figure.size.y / 2.0).powi(2) - offset.powi(2)).sqrt(),
        _ => figure.size.y / 2.0,
    });
    let foot = Point { x: centre.x + offset, y: centre.y + sign * depth };
    // A slanted link leaves a circle along its radius, unless taller neighbours are in the way.
    let radial = slanted
        && figure.is_some_and(|figure| {
            matches!(figure.shape, Shape::Place { .. }) && band.half <= figure.size.y / 2.0
        });
    let outward = if radial { centre.direction_to(foot) } else { Point { x: 0.0, y: sign } };
    let stub = if figure.is_some() { STUB } else { 0.0 };
    let gate = foot.moved(outward, ((band.half - depth) / outward.y.abs()).max(stub));
    Port { foot, gate, outward }
}

fn follow(chain: &Chain, ports: &[[Port; 2]], centres: &[Point]) -> Route {
    let (Some(&first), Some(&last)) = (chain.links.first(), chain.links.last()) else {
        return Route::default();
    };
    let mut curve = vec![ports[first][UP].foot];
    let mut bends = Vec::new();
    for &link in &chain.links {
        let [upper, lower] = ports[link];
        if (upper.gate.x - lower.gate.x).abs() < 0.01 {
            continue;
        }
        let handle =
            |port: Port| port.gate.moved(port.outward, 0.55 * (lower.gate.y - upper.gate.y));
        straight_to(&mut curve, upper.gate);
        curve.extend([handle(upper), handle(lower), lower.gate]);
        if link != first {
            bends.push(upper.gate);
        }
        if link != last {
            bends.push(lower.gate);
        }
    }
    straight_to(&mut curve, ports[last][DOWN].foot);
    let label =
        chain.label.clone().map(|(cell, block)| PlacedText { centre: centres[cell], block });
    Route { curve, bends, label: label.unwrap_or_default() }
}

/// Both handles lie at the midpoint, so that cutting an end short for an arrowhead is harmless.
fn straight_to(curve: &mut Vec<Point>, end: Point) {
    let start = curve[curve.len() - 1];
    let middle = start.moved(end.moved(start, -1.0), 0.5);
    curve.extend([middle, middle, end]);
}
