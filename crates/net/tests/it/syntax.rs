//! Expressions and rewards as text.

use parsched_net::syntax::{Dialect, Scope, parse_expr, parse_reward, print_expr, print_reward};
use parsched_net::{BinaryOp, Expr, Net, NetBuilder, Place, PlaceId, Transition, UnaryOp};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn net() -> Net {
    let mut builder = NetBuilder::new("names");
    for (name, tokens) in [("queue", 7), ("8", 2), ("it's \\ (odd)\n", 3), ("Fräse frei", 0)] {
        builder.place(Place::new(name).tokens(tokens).capacity(9));
    }
    for name in ["ship", "t34 (r10)"] {
        builder.transition(Transition::timed(name, 1.0));
    }
    builder.build().unwrap()
}

fn value(text: &str, dialect: Dialect) -> f64 {
    let net = net();
    let expr = Scope::from(&net).expr(text, dialect).unwrap_or_else(|e| panic!("{text}: {e}"));
    expr.evaluate(&|place| net[place].initial)
}

fn refusal(text: &str) -> String {
    parse_reward(&net(), text).unwrap_err().to_string()
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("1 + 2*#queue - #8/4", 14.5),
        ("#queue - #8 - 1", 4.0),
        ("-#8^2", -4.0),
        ("#8^3^2", 512.0),
        ("#8^-1 + 1e-1 + .4", 1.0),
        ("#queue % 4 + round(#queue/2) + floor(1.9) + abs(-#8)", 10.0),
        ("min(#queue, 5, #8) + max(#queue, 5)", 9.0),
        ("#queue > 9 && #8 == 0 || #8 = 2", 1.0),
        ("!#queue > 9", 1.0),
        ("3 * (#'Fräse frei' == 0) + #(Fräse frei)", 3.0),
        (r#"#"it's \\ (odd)\u{a}""#, 3.0),
    ] {
        assert_eq!(value(text, Dialect::Native), expected, "{text}");
    }
}

#[test]
fn greatspn_divides_by_the_type_of_the_field() {
    for (text, real, integer) in [
        ("#queue/2", 3.5, 3.0),
        ("1/3*3", 1.0, 0.0),
        ("(#8 - #queue)/2", -2.5, -2.0),
        ("Ceil[#queue/2]", 4.0, 4.0),
        ("If[#queue/2 == 3, 1, 0]", 1.0, 1.0),
        ("If[#queue/2.0 == 3, 1, 0]", 0.0, 0.0),
        ("when #8 > 2: 1; when #8 > 1 && True: Min[#queue, 5]; ever 3;", 5.0, 5.0),
        ("when #8 > 2 : 1; ever when #8 > 5 : 2; ever Mod[#queue, 4];;", 3.0, 3.0),
        ("If[#8 > 5 -> False, Binomial[5, 2] + Factorial[3], 0]", 16.0, 16.0),
        ("If[#8 > 5 <-> #queue > 5, 1, 2]", 2.0, 2.0),
    ] {
        assert_eq!(value(text, Dialect::GreatSpnReal), real, "{text}");
        assert_eq!(value(text, Dialect::GreatSpnInteger), integer, "{text}");
    }
}

#[test]
fn pipe_names_colours_and_capacities() {
    assert_eq!(value("#(queue, Default)/2 + cap(queue) - ceil(#(8)/3)", Dialect::Pipe), 11.5);
}

#[test]
fn a_reward_splits_into_impulses_and_a_rate() {
    let net = net();
    let reward = parse_reward(&net, "2*(X(ship) - #queue) - X(t34 (r10))/4 + (#8 > 1)").unwrap();
    let factors: Vec<_> = reward.impulses.iter().map(|&(id, by)| (id.index(), by)).collect();
    assert_eq!(factors, [(0, 2.0), (1, -0.25)]);
    assert_eq!(reward.rate.as_ref().unwrap().evaluate(&|place| net[place].initial), -13.0);
    assert_eq!(parse_reward(&net, &print_reward(&net, &reward)), Ok(reward));
}

#[test]
fn errors_name_the_column_and_the_cure() {
    for (text, expected) in [
        ("1 + #qeueu", "column 5: there is no place `qeueu`; did you mean `queue`?"),
        ("X(Ship)", "did you mean `ship`?"),
        ("queue", "write #queue"),
        ("2*ship", "write X(ship)"),
        ("#ship", "is a transition"),
        ("flor(1)", "did you mean `floor`?"),
        ("min(1)", "takes 2 values, not 1"),
        ("X(ship) * #queue", "column 9: a reward must be linear"),
        ("X(ship) * X(ship)", "linear"),
        ("1 / X(ship)", "linear"),
        ("X(ship) > 1", "linear"),
        ("X(ship) / 0", "not a finite number"),
        ("1 < #queue < 3", "cannot be chained"),
        ("#queue > 1 and #8 > 1", "&&"),
        ("0,5 * #queue", "point"),
        ("(#queue", "column 8: expected `)`, found the end"),
        ("", "expected a value"),
        ("1e999", "not a finite number"),
        ("#'queue", "does not end"),
        ("Sin[#queue]", "constants only"),
    ] {
        assert!(refusal(text).contains(expected), "{text}: {}", refusal(text));
    }
    assert!(parse_expr(&net(), "X(ship)").unwrap_err().message.contains("only in a reward"));
}

#[test]
fn size_is_limited_and_the_largest_expressions_fit_the_stack() {
    let chain = |term: &str, terms| vec![term; terms].join("+");
    assert!(refusal(&chain("#queue", 100_000)).contains("in a row"));
    assert!(refusal(&format!("min({})", vec!["#8"; 5000].join(","))).contains("in a row"));
    assert!(refusal(&format!("{}ever 1", "when #8: 1; ".repeat(5000))).contains("in a row"));
    assert!(refusal(&chain("1", 600_000)).contains("1 MiB"));
    for opening in ["(", "-", "!", "abs(", "2^", "when "] {
        assert!(refusal(&opening.repeat(100_000)).contains("nested"), "{opening}");
    }
    let divisions = format!("(#8-1){}", "/2".repeat(100));
    let net = net();
    assert!(Scope::from(&net).expr(&divisions, Dialect::GreatSpnInteger).is_err());
    assert_eq!(value(&format!("{}1{}", "abs(".repeat(190), ")".repeat(190)), Dialect::Native), 1.0);
    for term in ["#queue", "X(ship)"] {
        let reward = parse_reward(&net, &chain(term, 999)).unwrap();
        assert_eq!(parse_reward(&net, &print_reward(&net, &reward)), Ok(reward));
    }
}

fn random_expr(rng: &mut impl Rng, depth: u32) -> Expr {
    use BinaryOp::*;
    use UnaryOp::*;
    let binary = [
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
        Power,
        Min,
        Max,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        Equal,
        NotEqual,
        And,
        Or,
    ];
    let unary = *[Negate, Not, Abs, Floor, Ceil, Exp, Ln, Sqrt].choose(rng).unwrap();
    let (binary, shape) = (*binary.choose(rng).unwrap(), rng.random_range(0..6));
    if depth == 0 {
        return Expr::Tokens(PlaceId::new(rng.random_range(0..4)));
    }
    let number = Expr::from(*[0.0, -2.0, 10.0, 1e-9, 3e40, 1.0 / 3.0].choose(rng).unwrap());
    let mut next = || random_expr(rng, depth - 1);
    match shape {
        0 => Expr::unary(unary, next()),
        1 => Expr::choose(next(), number, next()),
        2 => Expr::binary(binary, number, next()),
        3 => Expr::binary(binary, next(), number),
        _ => Expr::binary(binary, next(), next()),
    }
}

#[test]
fn printed_expressions_parse_to_the_same_tree_and_mangled_ones_never_panic() {
    let (net, mut rng) = (net(), Xoshiro256PlusPlus::seed_from_u64(1));
    let (scope, mut refused) = (Scope::from(&net), 0);
    let pieces = ["(", ")", "[", "#", "'", "\\", "é", "X(", "when ", ";", "e", "-", ",", "\\u{"];
    for round in 0..3000 {
        let expr = random_expr(&mut rng, round % 5);
        let mut text = print_expr(&net, &expr);
        assert_eq!(parse_expr(&net, &text), Ok(expr), "{text}");
        let reward = parse_reward(&net, &format!("X(ship) - ({text})")).unwrap();
        assert_eq!(parse_reward(&net, &print_reward(&net, &reward)), Ok(reward));

        let start = text.floor_char_boundary(rng.random_range(0..text.len()));
        let end = text.ceil_char_boundary(start + rng.random_range(0..3));
        text.replace_range(start..end, pieces.choose(&mut rng).unwrap());
        if let Err(error) = scope.expr(&text, Dialect::GreatSpnInteger).and(scope.reward(&text)) {
            assert!((1..=text.chars().count() + 1).contains(&error.column), "{text}: {error}");
            refused += 1;
        }
    }
    assert!(refused > 2000);
}
