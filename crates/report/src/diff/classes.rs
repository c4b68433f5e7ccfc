//! The classes and the effects, as the figures and the page show them.

use cophase_analysis::diff::{Class, Comparison, Condition, Setup};

use crate::draw::Colour;
use crate::draw::palette::{BLUE, FAINT, GREEN, GREY, ORANGE, PINK};

/// In the order of legends and tables.
pub const SHOWN: [Class; 6] =
    [Class::Loss, Class::Gain, Class::Change, Class::Same, Class::Unclear, Class::None];

pub fn colour(class: Class) -> Colour {
    match class {
        Class::Loss => ORANGE,
        Class::Gain => GREEN,
        Class::Change => PINK,
        Class::Same => BLUE,
        Class::Unclear => GREY,
        Class::None => FAINT,
    }
}

pub fn title(class: Class) -> &'static str {
    match class {
        Class::Loss => "Loss",
        Class::Gain => "Gain",
        Class::Change => "Change",
        Class::Same => "Same",
        Class::Unclear => "Unclear",
        Class::None => "None",
    }
}

/// A gene's class. What is left of a lost rhythm may still be one, and is then only weaker.
pub fn in_a_word(comparison: &Comparison, condition: &Condition, gene: usize) -> &'static str {
    match condition.class(gene) {
        Class::Loss if condition.is_periodic(gene) => "weaker",
        Class::Gain if comparison.reference().is_periodic(gene) => "stronger",
        class => class.name(),
    }
}

/// Of each of [`Setup::effects`].
pub fn effect_titles(setup: &Setup) -> Vec<String> {
    let (name, are_two) = (|at: usize| &setup.factors[at].name, setup.factors.len() == 2);
    let title = |factors: Vec<usize>| match factors[..] {
        [] if are_two => format!("{} and {} interact", name(0), name(1)),
        [first, second] => format!("{} and {} interact", name(first), name(second)),
        [own] => format!("{} has an effect", name(own)),
        _ => "some factors interact".into(),
    };
    setup.effects().into_iter().map(title).collect()
}
