//! Which concepts make which column.

use std::sync::LazyLock;

use super::vocabulary::Concepts;
use crate::table::column::Column;

/// The rank from which a title is as often used for something else.
pub(super) const WEAK: u8 = 7;
/// Any title of numbers may have these.
const OF_NUMBERS: &str = "mean|std";

/// A column, a rank and a pattern. A title must have one concept of each group in the pattern, may have
/// those after the `?`, and has no other. Of two titles for one column, the lower rank is taken.
const RULES: &[(Column, u8, &str)] = {
    use Column::*;
    &[
        (Station, 0, "station ? id|work|machine|op|process|group|family"),
        (Station, 1, "station name ? work|machine"),
        (Station, 2, "machine ? id|group"),
        (Station, 3, "machine name"),
        (Station, 4, "resource ? id|group|machine|production"),
        (Station, 5, "resource name ? machine"),
        (Station, 6, "tool ? id|group|name|family|machine"),
        (Station, 6, "station|machine|resource _several"),
        (Station, WEAK, "station|machine|resource description ? work"),
        (Station, WEAK + 1, "area ? id|name|work"),
        (Product, 0, "product ? id"),
        (Product, 1, "part ? id"),
        (Product, 2, "product|part name|group"),
        (Product, 3, "item ? id|part"),
        (Product, 4, "item name"),
        (Product, 5, "model id"),
        (Product, WEAK, "model ? name|group"),
        (Product, WEAK + 1, "product|part family"),
        (Product, WEAK + 2, "route ? id|name"),
        (Product, WEAK + 3, "product|part|item description"),
        (Sequence, 0, "seq ? id|op|route|process"),
        (Sequence, 0, "op|route|process order"),
        (Sequence, 1, "op id ? route|process"),
        (Sequence, 2, "op ? route|process"),
        (Sequence, 3, "process ? id"),
        (Step, 0, "op|process name"),
        (Step, 3, "op ? route|process"),
        (Step, 4, "op|process ? id"),
        (Description, 0, "op|process description"),
        (Description, 1, "description"),
        (Servers, 0, "count machine|station|resource|tool ? _several|parallel|available|work"),
        (Servers, 1, "_several machine|station|resource|tool ? parallel|available|_pieces|work"),
        (Servers, 2, "parallel ? count|capacity|machine|station|_pieces"),
        (Servers, WEAK, "count|_pieces ? available|parallel"),
        (Slots, 0, "slot ? _several|count|buffer|max|capacity|station|machine|_pieces"),
        (
            Buffer,
            0,
            "buffer ? _several|size|capacity|max|count|before|station|machine|_pieces|position",
        ),
        (Buffer, 1, "before size ? _several|count|_pieces"),
        (Time, 0, "time cycle|run ? machine|process|op|station|_each|unit|_std_last"),
        (Time, 0, "ct ? time|machine|_each|_std_last"),
        (Time, 0, "time process|op ? machine|_each|unit|_std_last"),
        (Time, 1, "time machine|station|work ? _each|unit"),
        (Time, 2, "time ? _each|_pieces|unit|part"),
        (Time, 2, "time _each rate ? run|cycle|machine|process"),
        (Time, 3, "time _std_last ? _each"),
        (Time, WEAK, "time batch ? cycle|run|process"),
        (Time, WEAK, "mean|cycle"),
        (Rate, 0, "rate _per ? run|process|work|machine|station|_pieces|max"),
        (Rate, 1, "rate run|process|work ? _pieces"),
        (Rate, 2, "capacity _per ? machine|station|_pieces"),
        (Rate, WEAK, "_pieces|count _per ? machine"),
        (Sd, 0, "sd ? time|cycle|ct|run|process|op|machine|_each"),
        (Sd, 4, "_std_last ? time|cycle|ct|process"),
        (Cv, 0, "cv ? variation|_percent|time|cycle|ct|run|process"),
        (Cv, 0, "coefficient variation ? cv|_percent|time|cycle|ct|run|process"),
        (Scv, 0, "scv ? time|cycle|ct|run|process"),
        (Scv, 0, "squared cv|variation ? coefficient|scv|time|cycle|process"),
        (Distribution, 0, "distribution ? group|name|time|cycle|ct|run|process"),
        (Min, 0, "min ? time|cycle|ct|run|process"),
        (Max, 0, "max ? time|cycle|ct|run|process"),
        (Mode, 0, "mode ? time|cycle|ct|run|process"),
        (Mtbf, 0, "mtbf ? time|machine|station|between|failure|_pieces"),
        (Mtbf, 1, "time between|to failure|fail ? machine"),
        (Mttr, 0, "mttr ? time|machine|station|to|repair"),
        (Mttr, 1, "time repair ? to|machine"),
        (Next, 0, "next ? op|id|seq|process"),
        (First, 0, "first ? op"),
        (Yield, 0, "yield ? first|pass|time|rate|op|process|_percent"),
        (Yield, 1, "pass rate|_percent|probability ? first|_pieces"),
        (Scrap, 0, "scrap ? rate|_percent|probability|share|op"),
        (Scrap, 1, "fail _percent|probability ? rate"),
        (ReworkTo, 0, "rework to|op|return ? id|seq|station"),
        (ReworkTo, 1, "fail|scrap to|return ? op"),
        (ReworkTo, 2, "return to ? op"),
        (Rework, 0, "rework ? rate|_percent|probability|share"),
        (Setup, 0, "setup ? time|machine|op|batch|_std_last"),
        (Family, 0, "setup family|group ? id|name"),
        (Family, 1, "family ? id|name"),
        (Family, WEAK + 2, "product|part family ? id|name"),
        (From, 0, "from ? family|product|part|item"),
        (To, 0, "to ? family|product|part|item"),
        (Batch, 0, "batch ? size|max|count|capacity|process|_pieces|part|item"),
        (MinBatch, 0, "batch min ? size|count|_pieces"),
        (Needs, 0, "needs ? resource|_several"),
        (Load, 0, "load time ? unload|_each"),
        (Unload, 0, "unload time ? _each"),
        (MovedBy, 0, "movedby"),
        (Travel, 0, "travel time ? _foreign"),
        (Handling, 0, "handling time"),
        (Position, 0, "position ? time|_foreign|station|machine"),
        (Preempt, 0, "preempt"),
        (Value, 0, "margin ? selling|unit|product|part|_each|_money"),
        (Value, 1, "value ? unit|product|part|_each|_money"),
        (Value, 2, "price ? selling|demand|unit|product|part|_each|_money"),
        (Mix, 0, "mix ? product|part|model|share|work|_percent"),
        (Mix, 1, "share|_percent demand|product"),
        (Mix, WEAK, "share ? _percent"),
        (Arrivals, 0, "arrival ? rate|_per|_pieces"),
        (Demand, 0, "demand ? customer|count|rate|work|order|product|part|_per|_pieces"),
        (Demand, 1, "order _per ? customer|count|rate|_pieces"),
        (Demand, WEAK, "count|_pieces ? _per|order|work"),
        (Demand, WEAK, "rate|work _per ? _pieces"),
        (HoldingCost, 0, "holding cost ? unit|_per|_each|_money"),
        (Unit, 0, "unit ? id|time|run|cycle|process|setup|demand|op"),
        (Unit, 1, "_pieces ? time"),
        (Hours, 0, "time _per ? available|work|capacity|machine|station|size|count|id|selling"),
    ]
};

struct Rule {
    column: Column,
    rank: u8,
    needed: Vec<Concepts>,
    allowed: Concepts,
}

static PARSED: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let parse = |&(column, rank, pattern): &(Column, u8, &str)| {
        let (needed, optional) = pattern.split_once(" ? ").unzip();
        let needed: Vec<_> = needed.unwrap_or(pattern).split(' ').map(Concepts::named).collect();
        let optional = optional.into_iter().chain(column.is_numeric().then_some(OF_NUMBERS));
        let others =
            optional.fold(Concepts::default(), |all, names| all.with(Concepts::named(names)));
        let allowed = needed.iter().fold(others, |all, &group| all.with(group));
        Rule { column, rank, needed, allowed }
    };
    RULES.iter().map(parse).collect()
});

pub(super) fn matching(concepts: Concepts) -> impl Iterator<Item = (Column, u8)> {
    let fits = move |rule: &&Rule| {
        concepts.is_within(rule.allowed)
            && rule.needed.iter().all(|&group| concepts.intersects(group))
    };
    PARSED.iter().filter(fits).map(|rule| (rule.column, rule.rank))
}
