//! The colours of a unit's glass: bare, under an idle dot and under a driven one.

use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Polarity;
use rand::RngExt;

use crate::random::Random;

/// Linear red, green and blue.
pub(crate) type Colour = [f32; 3];

/// The sRGB colours measured in one photograph. The three rows are bare glass, idle dots and driven
/// dots, each at four places from left to right.
type Photographed = [[u32; 4]; 3];

/// The colours in photographs of eight working blue displays with white backlights. Their contrast
/// ratios run from 2.6 to 40, and on most of them idle dots are darker than bare glass.
const BLUE: [Photographed; 8] = [
    [
        [0x45B2FE, 0x35B4FE, 0x2EBCFE, 0x31CBFE],
        [0x42ADFD, 0x34B0FE, 0x2EBAFE, 0x30C9FE],
        [0xC0FEFE, 0xBBFDFD, 0xB5FDFD, 0xB1FDFD],
    ],
    [
        [0x0101FE, 0x0303FE, 0x0404FD, 0x0504FD],
        [0x0203FE, 0x0803FE, 0x0A04FE, 0x0805FD],
        [0x9BD4FB, 0x84BDFC, 0x7EB9FC, 0x8AC8FB],
    ],
    [
        [0x5134FE, 0x4E30FF, 0x4E2FFF, 0x4F30FE],
        [0x5134FF, 0x4E30FF, 0x4E2EFF, 0x4E30FE],
        [0x7494FD, 0x728EFD, 0x7495FD, 0x79A6FE],
    ],
    [
        [0x5133F8, 0x4D30F7, 0x4D2FF7, 0x4E31F8],
        [0x5233FB, 0x4C2FF4, 0x4A2EF3, 0x4E30F7],
        [0x94A8D0, 0x8DA0E2, 0x8FA7EB, 0x98BBED],
    ],
    [
        [0x467BFE, 0x2C7AFE, 0x1E7DFE, 0x1D84FE],
        [0x566CFE, 0x4863FD, 0x3F64FD, 0x3A6FFE],
        [0xADD9E7, 0xB2E4F1, 0xB8EAF7, 0xBFECF8],
    ],
    [
        [0x04C9E8, 0x08BEE7, 0x10B9E7, 0x1CBAE8],
        [0x06B4E4, 0x12A9E5, 0x1CA4E6, 0x26A4E6],
        [0xE1F1F2, 0xDDF1F5, 0xDEF1F4, 0xE4F0F2],
    ],
    [
        [0x004BFE, 0x0664FC, 0x0766FB, 0x0351FC],
        [0x0036FD, 0x0249FB, 0x0249FA, 0x0236FA],
        [0xF4F5E6, 0xEEF8F4, 0xEDF8F2, 0xF2F4E0],
    ],
    [
        [0x0662FD, 0x086BFC, 0x0869FC, 0x055DFD],
        [0x0140FB, 0x0148FA, 0x0145F9, 0x0238FA],
        [0xFCF9D9, 0xF6F9EF, 0xF4F8EC, 0xF7F6D0],
    ],
];
/// The colours in photographs of three positive displays with yellow-green backlights.
const YELLOW_GREEN: [Photographed; 3] = [
    [
        [0xAAEE70, 0xA3EA6A, 0x9DE364, 0x97DA5E],
        [0xA5EA6D, 0xA3E96D, 0x9EE467, 0x97DB5C],
        [0x1F4E3F, 0x124033, 0x0E3B2C, 0x113F2A],
    ],
    [
        [0x7AE16C, 0x77E171, 0x75E176, 0x75DF74],
        [0x6CE088, 0x6BE086, 0x69DC82, 0x68DA7F],
        [0x083339, 0x0A3539, 0x073235, 0x052C2F],
    ],
    [
        [0xBAE201, 0xB6E101, 0xB1E001, 0xB0E101],
        [0xADE701, 0xADE601, 0xA6E501, 0xA0E501],
        [0x184A06, 0x1A4806, 0x215403, 0x2D6403],
    ],
];
/// The sRGB colour of an OLED's lit dots, by its name. Yellow and white were measured in
/// photographs of two working displays. The others are assumed.
const OLED_DOTS: [(&str, u32); 7] = [
    ("yellow", 0xFCF75C),
    ("white", 0xECFDFF),
    ("green", 0x6EFA82),
    ("yellow-green", 0xC8FA5A),
    ("amber", 0xFCB43C),
    ("red", 0xFC5A46),
    ("blue", 0x5AB4FC),
];
/// The light of an OLED's unlit panel, as in those two photographs.
const OLED_BLACK: std::ops::Range<f32> = 0.01..0.034;
/// Units with these seeds each get the colours of a random photograph, and differ in whatever their
/// profile assumes. All other units of a part are alike, as the units of a real delivery have the
/// same glass, which a baseline relies on.
pub(crate) const SEEDS_WITH_RANDOM_COLOURS: std::ops::Range<u64> = 1000..20_000;
/// On the kinds of glass that no photograph shows, bare glass differs from an idle dot by this
/// fraction of the difference between an idle dot and a driven one.
const SYNTHETIC_IDLE_TINT: f32 = 0.05;

/// The colours of one unit's glass, each at four places from left to right.
#[derive(Clone, Copy)]
pub(crate) struct GlassColours {
    bare: [Colour; 4],
    idle: [Colour; 4],
    driven: [Colour; 4],
}

impl GlassColours {
    /// Takes the colours from a photograph of the same kind of glass if there is one. Otherwise it
    /// makes up colours that have about the datasheet's contrast ratio.
    pub(crate) fn new(profile: &Profile, seed: u64, random: &mut Random) -> Self {
        let optical = &profile.optical;
        if profile.is_oled() {
            return Self::emissive(&optical.colour, random);
        }
        let light = profile.backlight.as_ref().map_or(&optical.colour, |light| &light.colour);
        let any: usize = random.random_range(0..BLUE.len() * YELLOW_GREEN.len());
        // The number of rows is used only because it gives the built-in parts different colours.
        let pick =
            if SEEDS_WITH_RANDOM_COLOURS.contains(&seed) { any } else { profile.size().rows() };
        let ratio = 1.0 + (optical.contrast_ratio.typ as f32 - 1.0) * random.random_range(0.9..1.2);
        match optical.polarity {
            Polarity::Negative if optical.colour == "blue" => {
                Self::photographed(BLUE[pick % BLUE.len()])
            }
            Polarity::Negative => Self::synthetic([0.8; 3], [0.7; 3], ratio, optical.polarity),
            Polarity::Positive if light.contains("green") => {
                Self::photographed(YELLOW_GREEN[pick % YELLOW_GREEN.len()])
            }
            Polarity::Positive if light == "white" || profile.rgb_driver().is_some() => {
                Self::synthetic([0.82, 0.88, 0.9], [0.55, 0.6, 0.8], ratio, optical.polarity)
            }
            Polarity::Positive => {
                Self::synthetic([0.55, 0.63, 0.52], [0.26, 0.38, 0.5], ratio, optical.polarity)
            }
        }
    }

    /// Returns the colours of bare glass, an idle dot and a driven dot. `across` runs from 0 at the
    /// left of the active area to 1 at the right.
    pub(crate) fn at(&self, across: f32) -> [Colour; 3] {
        let place = 3.0 * across.clamp(0.0, 1.0);
        let left = (place as usize).min(2);
        [&self.bare, &self.idle, &self.driven]
            .map(|it| mix(it[left], it[left + 1], place - left as f32))
    }

    /// Lightens the dark state until the contrast ratio is no more than `ratio`.
    pub(crate) fn washed_out(mut self, ratio: f32, polarity: Polarity) -> Self {
        for place in 0..4 {
            let (idle, driven) = (self.idle[place], self.driven[place]);
            let (light, dark) =
                if polarity == Polarity::Positive { (idle, driven) } else { (driven, idle) };
            let kept =
                ((1.0 - ratio.recip()) / (1.0 - luminance(dark) / luminance(light))).min(1.0);
            for colour in [&mut self.bare, &mut self.idle, &mut self.driven] {
                colour[place] = mix(light, colour[place], kept);
            }
        }
        self
    }

    /// Gives idle dots the colour of bare glass, so that a dot that is partly on lies on the line
    /// from the bare colour to the driven one.
    pub(crate) fn without_idle_tint(self) -> Self {
        Self { idle: self.bare, ..self }
    }

    /// Gives the whole display the colours of its middle.
    pub(crate) fn uniform(self) -> Self {
        let [bare, idle, driven] = self.at(0.5).map(|colour| [colour; 4]);
        Self { bare, idle, driven }
    }

    fn photographed(photographed: Photographed) -> Self {
        let [bare, idle, driven] = photographed.map(|places| places.map(linear));
        Self { bare, idle, driven }
    }

    /// An OLED's idle dots cannot be told from the black around them.
    fn emissive(colour: &str, random: &mut Random) -> Self {
        let named = OLED_DOTS.iter().find(|(name, _)| name.eq_ignore_ascii_case(colour));
        let black = [[random.random_range(OLED_BLACK); 3]; 4];
        Self { bare: black, idle: black, driven: [linear(named.unwrap_or(&OLED_DOTS[0]).1); 4] }
    }

    fn synthetic(light: Colour, dark_tint: Colour, ratio: f32, polarity: Polarity) -> Self {
        let dark =
            dark_tint.map(|channel| channel * luminance(light) / luminance(dark_tint) / ratio);
        let (idle, driven) =
            if polarity == Polarity::Positive { (light, dark) } else { (dark, light) };
        let bare = mix(idle, driven, -SYNTHETIC_IDLE_TINT).map(|channel| channel.max(0.0));
        Self { bare: [bare; 4], idle: [idle; 4], driven: [driven; 4] }
    }
}

fn linear(srgb: u32) -> Colour {
    [16, 8, 0].map(|shift| ((srgb >> shift & 0xFF) as f32 / 255.0).powf(2.2))
}

pub(crate) fn mix(from: Colour, to: Colour, fraction: f32) -> Colour {
    let level = |channel: usize| from[channel] + (to[channel] - from[channel]) * fraction;
    [level(0), level(1), level(2)]
}

/// Returns the luminance that a photometer would measure (ITU-R BT.709).
pub(crate) fn luminance([red, green, blue]: Colour) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}
