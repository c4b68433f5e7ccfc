//! Figures of chosen genes, for a paper: their curves with the conditions overlaid, or a heatmap.

mod curves;
mod heatmap;

use cophase_analysis::Analysis;
use cophase_analysis::diff::Comparison;
use cophase_core::data::{Darkness, Dataset};
use cophase_core::text::{counted, listed, quoted};
use cophase_core::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::Figure;
use crate::diff::figures::curves::colour;
use crate::draw::{Colour, FULL_WIDTH, HALF_WIDTH, UNITS_PER_MM, palette};
use crate::figures::trace::Frame;
pub(crate) use heatmap::called_genes;

/// More panels than this are no figure.
const MOST_PANELS: usize = 100;
const WIDTHS_IN_MM: std::ops::RangeInclusive<f64> = 50.0..=500.0;

/// How chosen genes are drawn in one figure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PlotSettings {
    /// A heatmap in place of the curves. With no genes named, it shows those that are called periodic.
    pub heatmap: bool,
    /// Folds the samples onto one cycle, less their trends and levels. Several experiments always are.
    pub folded: bool,
    /// The hours of darkness, such as `12:24`, in place of the study's.
    pub dark: Option<String>,
    /// In millimetres. By default a journal's one column, 88, or its two, 180.
    pub width: Option<f64>,
    /// The conditions of a comparison to draw, in this order. By default, all.
    pub conditions: Vec<String>,
    /// Draws the mean of each time with its standard error, in place of the samples.
    pub means: bool,
    /// For the conditions that are drawn, in their order: a code such as `#0072b2`, or a name such as `red`.
    pub colours: Vec<String>,
    /// What the conditions that are drawn are called, in their order.
    pub labels: Vec<String>,
    /// Sets the genes' names upright, as for proteins. A name with a space in it always is.
    pub upright: bool,
}

/// The results that are drawn.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Analysis(&'a Analysis),
    Comparison(&'a Comparison),
}

/// One condition of a comparison, or the whole of an analysis.
struct Layer<'a> {
    name: &'a str,
    label: &'a str,
    analysis: &'a Analysis,
    /// Where the study's genes are in `analysis`, if not in the same places.
    places: Option<&'a [Option<u32>]>,
    frame: Frame,
    colour: Colour,
}

impl Layer<'_> {
    fn place(&self, gene: usize) -> Option<usize> {
        self.places.map_or(Some(gene), |places| Some(places[gene]? as usize))
    }

    fn is_periodic(&self, gene: usize) -> bool {
        self.place(gene).is_some_and(|place| self.analysis.calls[place].periodic)
    }
}

/// Checked settings, with what they apply to.
struct Plot<'a> {
    source: Source<'a>,
    settings: &'a PlotSettings,
    study: &'a Dataset,
    layers: Vec<Layer<'a>>,
    dark: Option<Darkness>,
    /// In the figure's units.
    width: Option<f64>,
}

/// `genes` are indices into the study's.
pub fn draw(source: Source, genes: &[usize], settings: &PlotSettings) -> Result<Figure> {
    let plot = Plot::new(source, settings)?;
    match (settings.heatmap, genes.len()) {
        (true, 0) => heatmap::draw(&plot, &plot.called()).ok_or_else(|| {
            Error::input("no gene is called periodic, so the heatmap would be empty")
                .with_help("name the genes to draw")
        }),
        (true, _) => {
            heatmap::draw(&plot, genes).ok_or_else(|| Error::input("those conditions have none of the genes"))
        }
        (false, 0) => {
            Err(Error::input("no gene is named")
                .with_help("name some, or ask for a heatmap of the called genes"))
        }
        (false, 1..=MOST_PANELS) => Ok(curves::draw(&plot, genes)),
        (false, count) => {
            Err(Error::input(format!("{count} genes are too many for one figure, which holds {MOST_PANELS}"))
                .with_help("a heatmap (--heatmap) holds any number"))
        }
    }
}

impl<'a> Plot<'a> {
    fn new(source: Source<'a>, settings: &'a PlotSettings) -> Result<Self> {
        if let Some(width) = settings.width.filter(|width| !WIDTHS_IN_MM.contains(width)) {
            let (least, most) = WIDTHS_IN_MM.into_inner();
            return Err(Error::input(format!(
                "the width is {width}, but must be from {least} to {most} millimetres"
            )));
        }
        let (study, mut layers) = match source {
            Source::Analysis(_) if !settings.conditions.is_empty() => {
                return Err(Error::input("these results have no conditions to choose from")
                    .with_help("`cophase diff` compares conditions"));
            }
            Source::Analysis(analysis) => {
                let layer = Layer {
                    name: "",
                    label: "",
                    analysis,
                    places: None,
                    frame: Frame::of(analysis),
                    colour: palette::BLUE,
                };
                (&analysis.dataset, vec![layer])
            }
            Source::Comparison(comparison) => {
                (&comparison.study, layers_of(comparison, &settings.conditions)?)
            }
        };
        restyle(&mut layers, settings)?;
        let dark = settings
            .dark
            .as_deref()
            .map(str::parse)
            .transpose()
            .map_err(|cause: String| Error::input(cause))?;
        Ok(Self {
            source,
            settings,
            study,
            layers,
            dark,
            width: settings.width.map(|width| width * UNITS_PER_MM),
        })
    }

    /// As given; or one column of a page if that is enough.
    fn width(&self, is_small: bool) -> f64 {
        self.width.unwrap_or(if is_small { HALF_WIDTH } else { FULL_WIDTH })
    }

    /// Journals set a gene's symbol in italics.
    fn is_italic(&self, name: &str) -> bool {
        !self.settings.upright && !name.contains(' ')
    }

    fn called(&self) -> Vec<usize> {
        (0..self.study.genes.len())
            .filter(|&gene| self.layers.iter().any(|it| it.is_periodic(gene)))
            .collect()
    }
}

fn restyle<'a>(layers: &mut [Layer<'a>], settings: &'a PlotSettings) -> Result<()> {
    for (given, what) in [(&settings.colours, "colour"), (&settings.labels, "label")] {
        if !given.is_empty() && given.len() != layers.len() {
            return Err(Error::input(format!(
                "the figure has {}, and was given {}",
                counted(layers.len(), "condition"),
                counted(given.len(), what)
            ))
            .with_help("give one for each condition that is drawn, in their order"));
        }
    }
    layers.iter_mut().zip(&settings.labels).for_each(|(layer, label)| layer.label = label);
    for (layer, name) in layers.iter_mut().zip(&settings.colours) {
        layer.colour = Colour::named(name.trim()).ok_or_else(|| {
            Error::input(format!("{} is no colour", quoted(name))).with_help(format!(
                "give a code such as #0072b2, or one of {}",
                palette::HUES.map(|hue| hue.0).join(", ")
            ))
        })?;
    }
    Ok(())
}

fn layers_of<'a>(comparison: &'a Comparison, wanted: &[String]) -> Result<Vec<Layer<'a>>> {
    let names = || comparison.conditions.iter().map(|condition| &condition.name);
    let find = |name: &String| {
        names().position(|own| own == name).ok_or_else(|| {
            Error::input(format!("the results have no condition named {}", quoted(name)))
                .with_help(format!("they have {}", listed(names())))
        })
    };
    let chosen: Vec<usize> = match wanted {
        [] => (0..comparison.conditions.len()).collect(),
        _ => wanted.iter().map(find).collect::<Result<_>>()?,
    };
    let layer = |(place, &index): (usize, &usize)| {
        let condition = &comparison.conditions[index];
        let (name, analysis, places) = (&condition.name, &condition.analysis, Some(&condition.places[..]));
        let frame =
            Frame { phase_offset: condition.phase_offset, ..Frame::of(&comparison.reference().analysis) };
        // Up to four keep the colours that they have in the report.
        let colour = match comparison.conditions.len() {
            count @ ..=4 => colour(index, count),
            _ => palette::among(place, chosen.len()),
        };
        Layer { name, label: name, analysis, places, frame, colour }
    };
    Ok(chosen.iter().enumerate().map(layer).collect())
}
