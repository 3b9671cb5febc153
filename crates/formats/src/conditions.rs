//! Parts of the firing rule as expressions, for formats that lack them.

use parsched_net::{Arc, BinaryOp, Expr, MAX_TOKENS, Net, Servers, Transition, UnaryOp};

/// Joins `terms` with `op`, as a balanced tree if there are many; `empty` if there are none.
pub(crate) fn join(op: BinaryOp, mut terms: Vec<Expr>, empty: u32) -> Expr {
    /// A chain reads better than a tree, but takes as deep a recursion as it is long.
    const LONGEST_CHAIN: usize = 64;
    if terms.len() > LONGEST_CHAIN {
        let rest = terms.split_off(terms.len() / 2);
        return Expr::binary(op, join(op, terms, empty), join(op, rest, empty));
    }
    terms.into_iter().reduce(|left, right| Expr::binary(op, left, right)).unwrap_or(empty.into())
}

/// The tokens that `transition` takes from the place of its output arc `output`.
fn taken<'a>(transition: &'a Transition, output: &Arc) -> Option<&'a Expr> {
    let index = transition.inputs.binary_search_by_key(&output.place, |input| input.place);
    index.ok().map(|index| &transition.inputs[index].weight)
}

/// For each place whose capacity can disable `transition`, an arc that weighs the least number of
/// tokens at which it does. The weight may be 0 or less.
pub(crate) fn capacity_limits<'a>(
    net: &'a Net,
    transition: &'a Transition,
) -> impl Iterator<Item = Arc> + 'a {
    transition.outputs.iter().filter_map(|output| {
        let beyond = f64::from(net[output.place].capacity?) + 1.0;
        let mut limit = output.clone();
        limit.weight = Expr::binary(BinaryOp::Subtract, beyond.into(), limit.weight);
        if let Some(taken) = taken(transition, output) {
            limit.weight = Expr::binary(BinaryOp::Add, limit.weight, taken.clone());
        }
        limit.weight.as_number().is_none_or(|tokens| tokens < beyond).then_some(limit)
    })
}

/// Compares the tokens in the arc's place with its weight.
pub(crate) fn compare(arc: &Arc, op: BinaryOp) -> Expr {
    Expr::binary(op, Expr::Tokens(arc.place), arc.weight.clone())
}

/// The rate of an enabled transition, with all its busy servers.
pub(crate) fn whole_rate(transition: &Transition, rate: &Expr, servers: Servers) -> Expr {
    let busy = match servers {
        _ if transition.inputs.is_empty() => return rate.clone(),
        Servers::Finite(1) => return rate.clone(),
        Servers::Finite(count) => {
            Expr::binary(BinaryOp::Min, enabling_degree(transition), count.into())
        }
        Servers::Infinite => enabling_degree(transition),
    };
    if rate.as_number() == Some(1.0) {
        busy
    } else {
        Expr::binary(BinaryOp::Multiply, rate.clone(), busy)
    }
}

fn enabling_degree(transition: &Transition) -> Expr {
    let takes = |arc: &Arc| Expr::binary(BinaryOp::Greater, arc.weight.clone(), 0.into());
    let times = |arc: &Arc| {
        if arc.weight.as_number() == Some(1.0) {
            return Expr::Tokens(arc.place);
        }
        let divisor = Expr::binary(BinaryOp::Max, arc.weight.clone(), 1.into());
        let quotient = Expr::binary(BinaryOp::Divide, Expr::Tokens(arc.place), divisor);
        Expr::choose(takes(arc), Expr::unary(UnaryOp::Floor, quotient), MAX_TOKENS.into())
    };
    let least = join(BinaryOp::Min, transition.inputs.iter().map(times).collect(), 1);
    if transition.inputs.iter().any(|arc| arc.weight.as_number().is_some()) {
        return least;
    }
    Expr::choose(
        join(BinaryOp::Or, transition.inputs.iter().map(takes).collect(), 0),
        least,
        1.into(),
    )
}
