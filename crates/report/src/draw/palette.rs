//! Colours that stay apart under the common kinds of colour blindness. The hues are Okabe and Ito's.

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub [u8; 4]);

impl Colour {
    const fn hex(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Self([red, green, blue, u8::MAX])
    }

    /// From `#0072b2`, `#07b`, or the name of one of the palette's hues.
    pub fn named(name: &str) -> Option<Self> {
        let digits = name.strip_prefix('#').unwrap_or(name);
        let digits: String =
            if digits.len() == 3 { digits.chars().flat_map(|it| [it, it]).collect() } else { digits.into() };
        let is_code = digits.len() == 6 && digits.chars().all(|it| it.is_ascii_hexdigit());
        let hue = HUES.iter().find(|hue| hue.0.eq_ignore_ascii_case(name)).map(|hue| hue.1);
        hue.or(u32::from_str_radix(&digits, 16).ok().filter(|_| is_code).map(Self::hex))
    }

    pub const fn faded(self, opacity: f64) -> Self {
        let [red, green, blue, _] = self.0;
        Self([red, green, blue, (opacity * 255.0) as u8])
    }

    pub fn css(self) -> String {
        let [red, green, blue, _] = self.0;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    pub fn towards(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|channel| {
            (f64::from(self.0[channel]) * (1.0 - share) + f64::from(other.0[channel]) * share).round() as u8
        }))
    }
}

pub const INK: Colour = Colour::hex(0x1f2933);
pub const MUTED: Colour = Colour::hex(0x5c6773);
pub const GREY: Colour = Colour::hex(0x9aa3ad);
pub const PALE: Colour = Colour::hex(0xccd2d9);
pub const FAINT: Colour = Colour::hex(0xebeef1);
pub const NIGHT: Colour = Colour::hex(0xe1e4e8);
pub const WHITE: Colour = Colour::hex(0xffffff);
pub const BLUE: Colour = Colour::hex(0x0072b2);
pub const ORANGE: Colour = Colour::hex(0xe69f00);
pub const GREEN: Colour = Colour::hex(0x009e73);
pub const RED: Colour = Colour::hex(0xd55e00);
pub const PINK: Colour = Colour::hex(0xcc79a7);
pub const SKY: Colour = Colour::hex(0x56b4e9);

pub const HUES: [(&str, Colour); 10] = [
    ("black", INK),
    ("grey", GREY),
    ("gray", GREY),
    ("blue", BLUE),
    ("sky", SKY),
    ("green", GREEN),
    ("orange", ORANGE),
    ("red", RED),
    ("pink", PINK),
    ("purple", Colour::hex(0x332288)),
];

/// The colours of things that differ in kind, such as experiments and chains.
pub const CATEGORIES: [Colour; 8] = [BLUE, ORANGE, GREEN, PINK, SKY, RED, Colour::hex(0x332288), MUTED];

pub fn category(index: usize) -> Colour {
    CATEGORIES[index % CATEGORIES.len()]
}

/// One of `count` conditions in one panel. The first is dark.
pub fn among(index: usize, count: usize) -> Colour {
    const FEW: [Colour; 8] = [INK, RED, SKY, GREEN, PINK, ORANGE, BLUE, GREY];
    if index == 0 || count <= FEW.len() {
        FEW[index]
    } else {
        cyclic((index - 1) as f64 / (count - 1) as f64)
    }
}

/// A place on a cycle, in turns. Neighbours differ in lightness as well as in hue.
pub fn cyclic(turns: f64) -> Colour {
    const STOPS: [Colour; 6] = [Colour::hex(0x332288), SKY, GREEN, Colour::hex(0xe6c800), RED, PINK];
    let scaled = turns.rem_euclid(1.0) * STOPS.len() as f64;
    let below = scaled as usize;
    STOPS[below % STOPS.len()].towards(STOPS[(below + 1) % STOPS.len()], scaled - below as f64)
}

/// Blue at −1, through near white, to red at 1: ColorBrewer's RdBu.
pub fn diverging(position: f64) -> Colour {
    const STOPS: [u32; 7] = [0x1a5899, 0x4393c3, 0xb1d5e7, 0xfafafa, 0xf8c0a4, 0xd6604d, 0x9c1127];
    let scaled = (position.clamp(-1.0, 1.0) + 1.0) / 2.0 * (STOPS.len() - 1) as f64;
    let below = (scaled as usize).min(STOPS.len() - 2);
    Colour::hex(STOPS[below]).towards(Colour::hex(STOPS[below + 1]), scaled - below as f64)
}
