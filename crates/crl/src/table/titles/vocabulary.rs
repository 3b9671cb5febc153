//! The words of titles, by what they mean.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::unit::Unit;
use super::words::Word;

/// Each concept, and the other words for it. Plurals in -s need not be listed.
const CONCEPTS: &[&str] = &[
    // Things.
    "station workstation ws stn center centre ctr wc wkctr workplace \
     toolgroup toolset arbeitsplatz poste estacion",
    "machine mach mc mcs server maschine maschinen maquina",
    "resource res equipment equip eqp eqpt asset device processor anlage ressource",
    "tool",
    "area cell department dept location",
    "product prod produkt producto produit",
    "part sku article pn artikel teil sach pieza",
    "item",
    "model variant material job style component",
    "op opn opr oper operation step stage task activity vorgang arbeitsgang schritt operacion etape",
    "route routing rtg",
    "seq sequence folge secuencia",
    "order",
    "family fam",
    "buffer queue storage puffer",
    "slot",
    "batch charge",
    // What is said of them.
    "id no nr num number code key ref nummer numero identifier index",
    "name label",
    "description desc descr text bezeichnung",
    "group grp type class",
    "count qty quantity amount n nb anzahl menge cantidad",
    "size place space length spot room platz platze",
    "capacity cap limit kapazitat",
    "parallel identical installed concurrent",
    "available avail open",
    "before input inbound infeed upstream incoming front waiting",
    // Times.
    "time duration zeit dauer tiempo temps duree",
    "ct pt ptime smv sam taktzeit stuckzeit",
    "cycle cyc ciclo zyklus",
    "run running service machining touch lauf",
    "process processing proc prozess proceso bearbeitung",
    "work wrk working operating production",
    "setup changeover co chgover rust",
    "load loading",
    "unload unloading",
    "travel",
    "handling",
    "rate speed throughput output",
    "mtbf mttf",
    "mttr",
    "between",
    "failure breakdown",
    "repair",
    // Spreads.
    "mean average avg nominal typical expected planned plan estimated est \
     actual observed measured ideal target",
    "std standard",
    "sd dev deviation stdev stddev sigma σ standardabweichung",
    "cv cov",
    "coefficient coeff coef",
    "variation var variability",
    "scv cv2 c2",
    "squared sq",
    "distribution dist distr",
    "min minimum shortest fastest",
    "max maximum longest slowest",
    "mode likely",
    // Routes.
    "next successor following",
    "first",
    "yield fpy fty ausbeute",
    "pass good quality",
    "scrap reject defect defective ausschuss",
    "fail failed",
    "rework nacharbeit",
    "return back loop goes goto",
    "to",
    "from",
    "probability prob fraction",
    "needs requires",
    "movedby",
    "position",
    "preempt preemptive preemption",
    // Demand and money.
    "demand volume vol forecast sales required requirement bedarf demanda demande",
    "customer",
    "arrival",
    "mix",
    "share ratio proportion",
    "value",
    "margin profit contribution deckungsbeitrag",
    "price preis precio prix",
    "selling sale gross net list",
    "holding carrying",
    "cost",
    "unit uom period einheit measure meas",
    // These come from the unit, or from the order of the words.
    "_per",
    "_pieces",
    "_each",
    "_percent",
    "_money",
    "_foreign",
    "_several",
    "_std_last",
];
const FILLERS: &str = "a an and at by de der du for in most of on or short the";

/// A set of concepts.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Concepts(u128);

static BY_WORD: LazyLock<HashMap<&str, Concepts>> = LazyLock::new(|| {
    let listed = CONCEPTS.iter().enumerate();
    let words =
        listed.flat_map(|(at, words)| words.split(' ').map(move |word| (word, Concepts(1 << at))));
    words.chain(FILLERS.split(' ').map(|filler| (filler, Concepts::default()))).collect()
});

impl Concepts {
    /// Those in a list such as `machine|tool`.
    pub(super) fn named(names: &str) -> Self {
        names.split('|').fold(Self::default(), |all, name| all.with(BY_WORD[name]))
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }
}

/// With whether the word is a plural.
fn look_up(word: &str) -> Option<(Concepts, bool)> {
    let singular = word.strip_suffix('s').filter(|singular| singular.len() > 3);
    let plural = || Some((*BY_WORD.get(singular?)?, true));
    BY_WORD
        .get(word)
        .map(|&concept| (concept, ["mcs", "maschinen"].contains(&word)))
        .or_else(plural)
}

pub(super) fn is_known(word: &str) -> bool {
    look_up(word).is_some()
}

/// As it is, and not as a plural: `time_s` is no `times`.
pub(super) fn is_listed(word: &str) -> bool {
    BY_WORD.contains_key(word)
}

pub(super) fn is_filler(word: &str) -> bool {
    BY_WORD.get(word) == Some(&Concepts::default())
}

pub(super) fn concepts(words: &[Word], unit: &Unit) -> Concepts {
    let countable = Concepts::named("station|machine|resource|tool|slot|buffer|size");
    let known: Vec<_> =
        words.iter().filter_map(|word| Some((word, look_up(&word.text)?))).collect();
    let mut all = Concepts::default();
    for (at, &(word, (concept, is_plural))) in known.iter().enumerate() {
        let later = &known[at + 1..];
        let meant = match word.text.as_str() {
            // `No. of machines` counts them, and `Machine no.` names one.
            "no" | "nr" | "num" | "number"
                if later
                    .iter()
                    .any(|(next, (of, _))| of.intersects(countable) || next.text == "of") =>
            {
                Concepts::named("count")
            }
            // `Std time` is a standard, and `time_std` may be a deviation.
            "std" if later.is_empty() => Concepts::named("_std_last"),
            _ if is_plural && concept.intersects(countable) => {
                concept.with(Concepts::named("_several"))
            }
            _ => concept,
        };
        all = all.with(meant);
    }
    let of_unit = [
        (unit.of.is_some(), "time"),
        (unit.per.is_some(), "_per"),
        (unit.is_pieces, "_pieces"),
        (unit.per_pieces.is_some(), "_each"),
        (unit.is_percent, "_percent"),
        (unit.is_money, "_money"),
        (unit.is_foreign, "_foreign"),
    ];
    of_unit
        .into_iter()
        .filter(|(has, _)| *has)
        .fold(all, |all, (_, name)| all.with(Concepts::named(name)))
}
