//! What keeps a table of samples from being analysed.

use crate::sheet::design_sheet::say_so;
use cophase_core::text::Doubt;
use cophase_core::text::{Findings, Remedy, in_terminal, listed};
use cophase_core::{Error, Result, message};

use crate::given::{Aim, Given};
use crate::samples::SampleTable;
use crate::sheet::design_sheet::offer;

/// What to do where the table of samples cannot be analysed as it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnObstacle {
    Stop,
    /// The table is shown to the user, who will correct it.
    Warn,
}

pub fn check_samples(
    table: &mut SampleTable,
    given: Given,
    on_obstacle: OnObstacle,
    findings: &mut Findings,
) -> Result<()> {
    if !table.conditions.is_empty() && pools_named_conditions(given) {
        table.obstacles.push(several_conditions(table));
    }
    if table.obstacles.is_empty() || on_obstacle == OnObstacle::Warn && !table.rows.is_empty() {
        table
            .obstacles
            .iter()
            .for_each(|obstacle| findings.doubt(Doubt::Names, obstacle.pieces().message, say_so()));
        return Ok(());
    }
    let first = table.obstacles.remove(0);
    let help = first.pieces().help.map_or_else(offer, |help| message!("{}. {}", help, offer()));
    Err(if table.is_designed { first } else { first.with_help(help) })
}

/// A comparison by a tag takes each table as one condition.
fn pools_named_conditions(given: Given) -> bool {
    match given.aim {
        Aim::OneCondition => true,
        Aim::Comparison { by } => by.is_some() && given.reading.by.is_empty(),
        Aim::Along(_) | Aim::Cohort => false,
    }
}

fn several_conditions(SampleTable { place, conditions, .. }: &SampleTable) -> Error {
    let cause = format!(
        "the samples belong to {} conditions, {}, as in {}",
        conditions.len(),
        listed(conditions.iter().map(|condition| &condition.name)),
        listed(conditions.iter().map(|condition| &condition.headers[0]))
    );
    place.error(cause).with_help(message!(
        "compare them with {}{}; choose one with {}{}; or, if they are subjects, pool them \
         with {}",
        Remedy::command("diff", None),
        in_terminal(", which `cophase check --diff` previews"),
        Remedy::key("columns"),
        in_terminal(", as `cophase init` does for each"),
        Remedy::set("subject", "replicate")
    ))
}
