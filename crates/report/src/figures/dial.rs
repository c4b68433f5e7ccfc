//! A clock face: one cycle, with its zero at the top.

use std::f64::consts::TAU;

use crate::draw::palette::{FAINT, GREY, INK, NIGHT, WHITE};
use crate::draw::{Axis, Colour, Figure, Line, Text};

#[derive(Clone, Copy)]
pub struct Dial {
    pub centre: (f64, f64),
    pub radius: f64,
    pub period: f64,
}

impl Dial {
    /// In a new row of the figure.
    pub fn new(figure: &mut Figure, height: f64, period: f64) -> Self {
        Self { centre: figure.row(height).middle(), radius: height / 2.0 - 26.0, period }
    }

    pub fn at(self, time: f64, length: f64) -> (f64, f64) {
        let (sin, cos) = (TAU * time / self.period).sin_cos();
        (self.centre.0 + length * sin, self.centre.1 - length * cos)
    }

    pub fn arc(self, (start, end): (f64, f64), length: f64, steps: u32) -> impl Iterator<Item = (f64, f64)> {
        (0..=steps)
            .map(move |step| self.at(start + (end - start) * f64::from(step) / f64::from(steps), length))
    }

    /// A polar histogram, in which a sector's area follows its count. One of `fullest` reaches the ring.
    pub fn rose(self, figure: &mut Figure, counts: &[f64], fullest: f64, colour: Colour) {
        for (sector, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            let edge = |sector: usize| self.period * sector as f64 / counts.len() as f64;
            let arc = self.arc((edge(sector), edge(sector + 1)), self.radius * (count / fullest).sqrt(), 4);
            let wedge: Vec<_> = [self.centre].into_iter().chain(arc).chain([self.centre]).collect();
            figure.polygon(wedge.iter().copied(), colour.faded(0.85));
            figure.line(wedge, Line::solid(WHITE, 0.7));
        }
    }

    /// `mark` turns a number into its label.
    pub fn draw(self, figure: &mut Figure, nights: &[(f64, f64)], mark: impl Fn(&str) -> String) {
        let Self { centre, radius, period } = self;
        for &night in nights {
            figure.polygon([centre].into_iter().chain(self.arc(night, radius, 48)), NIGHT);
        }
        figure.ring(centre, radius, Line::solid(GREY, 0.8));
        for (time, label) in
            Axis::linear(0.0, period).cyclic().marks(8.0).into_iter().filter(|it| it.0 < 0.95 * period)
        {
            figure.line([centre, self.at(time, radius)], Line::solid(FAINT, 0.8));
            figure.line([self.at(time, radius), self.at(time, radius + 4.0)], Line::solid(GREY, 0.8));
            let text = Text::minor(mark(&label)).colour(INK).centred();
            let (x, y) = self.at(time, radius + 15.0);
            figure.text(x + (TAU * time / period).sin() * (text.width() / 2.0 - 4.0), y, text);
        }
    }
}
