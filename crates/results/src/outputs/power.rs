//! The columns that `power` prints.

use cophase_analysis::power::Forecast;

use crate::table::{Table, TableBuilder};

struct PowerRow<'a> {
    condition: Option<&'a str>,
    forecast: &'a Forecast,
    swing: String,
    power: f64,
    calls: f64,
}

/// Each forecast comes with the condition whose changes it is of, if any.
pub fn power_table(forecasts: &[(Option<String>, Forecast)]) -> Table {
    let mut rows = Vec::new();
    for (condition, forecast) in forecasts {
        let row =
            |swing, power, calls| PowerRow { condition: condition.as_deref(), forecast, swing, power, calls };
        rows.extend(forecast.by_swing.iter().map(|&(swing, power)| row(swing.to_string(), power, f64::NAN)));
        rows.push(row("all".into(), forecast.power, forecast.calls.round()));
    }
    let table = TableBuilder::new(&rows)
        .text("design", |row| &row.forecast.plan.name)
        .count("samples", |row| row.forecast.plan.times.len())
        .text("swing", |row| &row.swing)
        .exact("power", |row| (row.power * 1e4).round() / 1e4)
        .exact("calls", |row| row.calls);
    match rows.iter().any(|row| row.condition.is_some()) {
        true => table.text("condition", |row| row.condition.unwrap_or("")).finish(),
        false => table.finish(),
    }
}
