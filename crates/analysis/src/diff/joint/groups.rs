//! The random terms, and the grids on which a gene's variances of them are sought.
//!
//! A group has two ratios to `σ²`. The first is of what each condition has by itself, and so adds to the error of a
//! contrast. The second is mostly of what conditions share, which cancels.

/// The likelihood is computed at so many first ratios, and interpolated at so many steps between each two.
pub const NODES: usize = 5;
const STEPS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    SubjectLevels,
    /// The slope, and the block-release term.
    Trend,
    /// The variance of slow noise, and its memory.
    Slow,
    /// The rhythms of a condition's several experiments, about their mean.
    Experiments,
    Harvests,
    SubjectRhythms,
}

pub const GROUPS: [Group; 6] = [
    Group::SubjectLevels,
    Group::Trend,
    Group::Slow,
    Group::Experiments,
    Group::Harvests,
    Group::SubjectRhythms,
];

impl Group {
    /// Whether its first ratio is of the error of an arrow, and of a level.
    pub fn widens(self) -> [bool; 2] {
        match self {
            Self::Trend => [false, false],
            Self::SubjectLevels => [false, true],
            Self::Experiments | Self::SubjectRhythms => [true, false],
            Self::Slow | Self::Harvests => [true, true],
        }
    }

    /// Hidden factors take a part of these terms, so the adjusted view leaves them to the decoys to measure.
    pub fn is_left_to_decoys(self) -> bool {
        matches!(self, Self::Slow | Self::Harvests | Self::SubjectRhythms)
    }

    /// The largest first ratio, and how fast the starting weights fall with `ln(1 + ratio)`.
    fn range(self) -> [f64; 2] {
        match self {
            Self::SubjectLevels => [1500.0, 0.2],
            Self::Trend | Self::Slow => [150.0, 0.3],
            Self::Experiments | Self::SubjectRhythms => [100.0, 0.8],
            Self::Harvests => [15.0, 1.5],
        }
    }
}

/// The settings of one group. The first ratio stands as `ln(1 + ratio)`.
pub struct Grid {
    pub group: Group,
    pub firsts: Vec<f64>,
    pub seconds: &'static [f64],
}

impl Grid {
    /// `has` says which of the two ratios the model has columns for.
    pub fn new(group: Group, has: [bool; 2]) -> Self {
        let seconds: &[f64] = match (group, has) {
            (Group::Slow, _) => &[0.2, 0.55, 0.86],
            (_, [_, false]) => &[0.0],
            (Group::Trend, _) => &[0.0, 6.0, 225.0],
            (_, [false, true]) => &[0.0, 0.4, 1.2, 4.0, 15.0],
            (_, [true, true]) => &[0.0, 1.2, 10.0],
        };
        let node = |at: usize| group.range()[0].ln_1p() * at as f64 / (NODES - 1) as f64;
        Self { group, firsts: (0..if has[0] { NODES } else { 1 }).map(node).collect(), seconds }
    }

    /// Where the likelihood is computed.
    pub fn nodes(&self) -> impl Iterator<Item = [f64; 2]> {
        self.seconds.iter().flat_map(|&second| self.firsts.iter().map(move |&first| [first, second]))
    }

    /// Values at the nodes, with those between them by Lagrange's cubic. A large study knows a ratio to within far
    /// less than the distance between two nodes.
    pub fn refined(&self, at_nodes: &[f64]) -> Vec<f64> {
        let between = |nodes: &[f64], step: usize| {
            let from = (step / STEPS).saturating_sub(1).min(NODES - 4);
            let x = step as f64 / STEPS as f64 - from as f64;
            let [a, b, c, d] = [x, x - 1.0, x - 2.0, x - 3.0];
            let weights = [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0];
            weights.iter().zip(&nodes[from..]).map(|(weight, value)| weight * value).sum()
        };
        let line = |nodes| (0..=STEPS * (NODES - 1)).map(move |step| between(nodes, step));
        if self.firsts.len() == 1 {
            at_nodes.to_vec()
        } else {
            at_nodes.chunks(NODES).flat_map(line).collect()
        }
    }

    /// The settings that [`refined`](Self::refined) values belong to, each with its starting weight.
    pub fn settings(&self) -> (Vec<[f64; 2]>, Vec<f64>) {
        let [firsts, seconds] =
            [0, 1].map(|part| self.refined(&Vec::from_iter(self.nodes().map(|it| it[part]))));
        let weights: Vec<f64> = firsts.iter().map(|first| (-self.group.range()[1] * first).exp()).collect();
        let total: f64 = weights.iter().sum();
        let settings = firsts.into_iter().zip(seconds).map(|(first, second)| [first, second.max(0.0)]);
        (settings.collect(), weights.iter().map(|weight| weight / total).collect())
    }
}
