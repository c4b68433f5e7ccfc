//! Whether an experiment's times can show its period.

use crate::sheet::design_sheet::confirmation;
use cophase_core::data::{PeriodRange, TimeUnit, distinct};
use cophase_core::text::Doubt;
use cophase_core::text::{Findings, Message, Remedy, counted, rounded};
use cophase_core::{Error, Result, message};

use crate::sheet::design_sheet::offer;
use cophase_core::text::Warning;

const FEWEST_TIMES: usize = 4;

fn unit_advice() -> Message {
    message!("give the period in the unit of the times, or name its unit with {}", Remedy::key("time_unit"))
}

/// Refuses a design that cannot show the period, and warns of one that hardly can.
pub fn check_design(
    times: &[f64],
    period: PeriodRange,
    unit: Option<TimeUnit>,
    are_confirmed: bool,
    findings: &mut Findings,
) -> Result<()> {
    let times = distinct(times.iter().copied());
    if times.len() < FEWEST_TIMES {
        let shown: Vec<_> = times.iter().map(f64::to_string).collect();
        let count = counted(times.len(), "distinct time");
        return Err(Error::input(format!(
            "it has {count} ({}), and a rhythm needs {FEWEST_TIMES}",
            shown.join(", ")
        ))
        .with_help(message!(
            "if the times were misread, give them with {}. {}",
            Remedy::key("times"),
            offer()
        )));
    }
    let show = |time: f64| {
        format!("{}{}", rounded(time), unit.map_or(String::new(), |unit| format!(" {}", unit.symbol())))
    };
    let mut gaps: Vec<_> = times.windows(2).map(|pair| rounded(pair[1] - pair[0])).collect();
    gaps.sort_by(f64::total_cmp);
    let (step, span) = (gaps[(gaps.len() - 1) / 2], times[times.len() - 1] - times[0]);
    if period.longest < 2.0 * gaps[0] {
        return Err(Error::input(format!(
            "a period of {} is under twice the sampling step of {}, so it cannot be seen; is it in another unit than the times?",
            show(period.longest),
            show(step)
        ))
        .with_help(unit_advice()));
    }
    if span < 1e-3 * period.shortest || span > 1e5 * period.shortest {
        let cause = format!(
            "the samples span {}, out of all proportion to a period of {}",
            show(span),
            show(period.shortest)
        );
        return Err(Error::input(cause).with_help(unit_advice()));
    }
    if period.shortest <= 2.0 * step {
        findings.add(
            Warning::SparseSampling,
            message!(
                "a period of {} is not above twice the sampling step of {}, so it cannot be told \
                 from slower rhythms",
                show(period.shortest),
                show(step)
            ),
        );
    } else if span > 30.0 * period.longest && !are_confirmed {
        let cause = message!(
            "the samples span {} periods of {}; is the period in another unit?",
            (span / period.middle()).round(),
            show(period.middle())
        );
        findings.doubt(Doubt::Other, cause, unit_advice());
    } else if span < 0.5 * period.shortest {
        let cause =
            message!("the samples span {}, under half of a period of {}", show(span), show(period.shortest));
        match are_confirmed {
            true => findings
                .add(Warning::ShortSpan, message!("{}, so a rhythm can hardly be told from a trend", cause)),
            false => findings.doubt(
                Doubt::Other,
                cause,
                message!(
                    "if the times are right, confirm their unit with {}; otherwise {}",
                    Remedy::key("time_unit"),
                    confirmation()
                ),
            ),
        }
    }
    Ok(())
}
