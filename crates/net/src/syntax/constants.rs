//! Evaluates constants in the order in which they depend on each other.

use indexmap::IndexSet;

use super::lower::lower;
use super::parse::parse;
use super::scope::{Constant, finite};
use super::tree::Node;
use super::{Dialect, Scope};

type Definition<'a> = (&'a str, &'a str, Dialect);
type Faults = Vec<(Option<usize>, String)>;

pub(super) fn define(
    scope: &mut Scope,
    definitions: &[Definition<'_>],
    set: &[(String, f64)],
) -> Faults {
    let (mut faults, mut names, mut trees) = (Vec::new(), IndexSet::new(), Vec::new());
    for (index, &(name, text, _)) in definitions.iter().enumerate() {
        if !names.insert(name) {
            faults.push((Some(index), format!("constant `{name}` is defined twice")));
        }
        let given = set.iter().rfind(|(other, _)| other == name);
        let tree = match given {
            Some((_, value)) if !value.is_finite() => Err(format!("`{name}` cannot be {value}")),
            Some((_, value)) => parse(&value.to_string()).map_err(|error| error.message),
            None => parse(text).map_err(|error| error.in_field(&format!("constant `{name}`"))),
        };
        match tree {
            Ok(tree) => trees.push(tree),
            Err(message) => faults.push((Some(index), message)),
        }
    }
    let strangers = set.iter().filter(|(name, _)| !names.contains(name.as_str()));
    faults.splice(..0, strangers.map(|(name, _)| (None, cannot_set(name, &names))));
    if faults.is_empty() { evaluate(scope, definitions, &names, &trees) } else { faults }
}

fn cannot_set(name: &str, names: &IndexSet<&str>) -> String {
    let known: Vec<_> = names.iter().map(|name| format!("`{name}`")).collect();
    let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
    format!("--set: there is no constant `{name}`; the net has {known}")
}

fn evaluate(
    scope: &mut Scope,
    definitions: &[Definition<'_>],
    names: &IndexSet<&str>,
    trees: &[Node],
) -> Faults {
    let (mut users, mut missing) = (vec![Vec::new(); trees.len()], vec![0; trees.len()]);
    for (user, tree) in trees.iter().enumerate() {
        for used in tree.constants().iter().filter_map(|name| names.get_index_of(name)) {
            users[used].push(user);
            missing[user] += 1;
        }
    }
    let mut faults = Vec::new();
    let mut ready: Vec<_> = (0..trees.len()).filter(|&index| missing[index] == 0).collect();
    while let Some(index) = ready.pop().filter(|_| faults.len() < Scope::MAX_FAULTS) {
        let (name, _, dialect) = definitions[index];
        let (owner, is_integer) =
            (format!("constant `{name}`"), dialect == Dialect::GreatSpnInteger);
        match lower(scope, &trees[index], dialect).and_then(|expr| finite(&expr)) {
            Ok(value) if is_integer && value.fract() != 0.0 => {
                faults.push((Some(index), format!("{owner} is an integer and cannot be {value}")));
            }
            Ok(value) => {
                scope.constants.insert(name.to_owned(), Constant { value, is_integer });
                for &user in &users[index] {
                    missing[user] -= 1;
                    if missing[user] == 0 {
                        ready.push(user);
                    }
                }
            }
            Err(error) => faults.push((Some(index), error.in_field(&owner))),
        }
    }
    if faults.is_empty() {
        for index in (0..trees.len()).filter(|&index| missing[index] > 0) {
            let cause = "rests on constants that are defined in a circle";
            faults.push((Some(index), format!("constant `{}` {cause}", names[index])));
        }
    }
    faults
}
