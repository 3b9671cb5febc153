//! What a title that names no column may be about.

use super::Title;

/// The starts of words, and what a title with one of them is about. The first that fits is taken.
const BEHAVIOURS: [(&str, &str); 14] = [
    (
        "predecess preced prereq depend previous prev vorganger",
        "predecessors, and a job here follows one route",
    ),
    (
        "wait q$ qtime queue shelf expir window dwell idle",
        "a wait or a limit on it, which is not modelled",
    ),
    (
        "shift calendar break$ breaks lunch overtime holiday schicht",
        "shifts, which are not modelled",
    ),
    (
        "due deadline lateness tardi priorit rush release",
        "due dates or priorities, which are not modelled",
    ),
    ("assembl bom component kit subassembl parent", "assembly, which is not modelled"),
    (
        "availability uptime downtime down oee efficien reliab maintenance pm$ failure breakdown",
        "lost time; give it as `mtbf` and `mttr`",
    ),
    (
        "operator labor labour crew worker staff skill manning manpower people person headcount manual attend",
        "people; to share them, name them under `needs`",
    ),
    ("tool fixture pallet jig die$ mold mould", "tools; to share them, name them under `needs`"),
    ("lot$ lots transfer overlap cavit base", "lots, and a job here is one piece"),
    (
        "move transport transit travel distance conveyor agv robot walk handling",
        "transport; for a robot, use `moved_by`",
    ),
    ("alt$ alternat backup", "other machines; give each a row with the same step number"),
    ("cure curing cool dry delay teardown clean warm", "a further time, which is not modelled"),
    ("wip kanban conwip", "a limit on jobs; use `slots`, `buffer` or --wip"),
    ("takt lead sampl outsourc subcontract interarrival", "timing that is not modelled"),
];
/// Titles with one of these say nothing of how jobs flow.
const DESCRIPTIVE: &str = "description desc descr text name note comment remark date revision rev drawing \
                           author owner id no nr code index row money cost wage";

fn has_any(title: &Title, starts: &str) -> bool {
    title.words.iter().any(|word| {
        starts.split(' ').any(|start| match start.strip_suffix('$') {
            Some(whole) => word == whole,
            None => word.starts_with(start),
        })
    })
}

/// To go after "it looks like".
pub(in crate::table) fn behaviour(title: &Title) -> Option<&'static str> {
    if title.has("buffer") && has_any(title, "after out downstream") {
        return Some("room behind a station; a `buffer` stands in front of one");
    }
    let is_money = title.unit.is_money || has_any(title, "cost wage");
    let found = BEHAVIOURS.iter().find(|(starts, _)| !is_money && has_any(title, starts));
    found.map(|&(_, about)| about)
}

pub(in crate::table) fn is_descriptive(title: &Title) -> bool {
    // `No. of cavities` counts something.
    let is_listed = |word: &String| {
        DESCRIPTIVE
            .split(' ')
            .any(|listed| word == listed || word.strip_suffix('s') == Some(listed))
    };
    title.unit.is_money
        || (title.words.last().is_some_and(is_listed) && title.unit.of.is_none())
        || has_any(title, "cost note comment remark")
}
