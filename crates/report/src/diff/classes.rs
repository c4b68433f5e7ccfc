//! The classes as the figures and the page show them.

use cophase_analysis::diff::Class;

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
