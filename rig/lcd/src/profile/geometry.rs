//! A module's dimensions and row addresses. The arithmetic on them is in `display_map`.

use serde::Deserialize;

use crate::controller::Controller;
use crate::display_map::{AddressMap, Areas, Dot, DotLayout, Location, RowWiring, Size};

/// Dimensions in millimetres, width first, and the DDRAM map.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Geometry {
    pub(super) columns: usize,
    pub(super) rows: usize,
    /// The DDRAM address of each row's first character.
    pub row_addresses: Vec<u8>,
    /// The number of controller chips. With two, each drives half of the rows and has its own E pin.
    #[serde(default = "one_controller")]
    pub controllers: usize,
    /// The column, counted from 0, from which a single row continues on the second DDRAM line. It is
    /// 8 on a 16x1 module that is wired as 8x2.
    pub split_column: Option<usize>,
    /// The width, height and thickness of the whole module.
    pub outline: [f64; 3],
    /// The size of the window in the bezel.
    pub view_area: [f64; 2],
    /// The size of the rectangle that just holds all the dots.
    pub active_area: [f64; 2],
    /// The size of one dot.
    pub dot_size: [f64; 2],
    /// The distance from one dot to the next within a cell.
    pub dot_pitch: [f64; 2],
    /// The distance from one cell to the next.
    pub character_pitch: [f64; 2],
    /// The controller, whose DDRAM the row addresses refer to. The profile sets it.
    #[serde(skip, default = "usual_controller")]
    controller: Controller,
}

fn one_controller() -> usize {
    1
}

fn usual_controller() -> Controller {
    Controller::St7066u
}

impl Geometry {
    pub(super) fn set_controller(&mut self, controller: Controller) {
        self.controller = controller;
    }

    /// The size in characters.
    pub fn size(&self) -> Size {
        Size::nearest(self.columns, self.rows)
    }

    /// The centre of a dot, in millimetres from the top left corner of the active area.
    pub fn centre(&self, dot: Dot) -> [f64; 2] {
        self.dot_layout().centre(dot)
    }

    /// The common line (row electrode) that drives a dot, from 1. Each DDRAM line has eight, so
    /// where a DDRAM line feeds two rows of text, a common line drives two rows of dots. A second
    /// controller's lines are numbered on from the first one's.
    pub fn common_line(&self, dot: Dot) -> usize {
        self.address_map().common_line(dot)
    }

    /// The segment line (column electrode) that drives a dot, from 1. Each segment line crosses one
    /// character of each DDRAM line. A second controller's lines are numbered from 201.
    pub fn segment_line(&self, dot: Dot) -> usize {
        self.address_map().segment_line(dot)
    }

    /// Whether a DDRAM address is on the glass while the display is not shifted. With two
    /// controllers, this is an address of the first.
    pub fn shows(&self, address: u8) -> bool {
        self.address_map().cell_at(Location { chip: 0, address }).is_some()
    }

    /// Whether the glass needs the controller to drive two lines or more.
    pub fn uses_two_lines(&self) -> bool {
        self.address_map().uses_two_lines()
    }

    /// Every DDRAM address of one controller, in the line mode that this glass needs.
    pub fn addresses(&self) -> Vec<u8> {
        self.address_map().addresses()
    }

    /// Converts between cells, DDRAM addresses and electrode lines.
    #[doc(hidden)]
    pub fn address_map(&self) -> AddressMap {
        let wiring = RowWiring {
            row_addresses: &self.row_addresses,
            chips: self.controllers,
            split_column: self.split_column,
        };
        AddressMap::new(self.size(), wiring, self.controller.spec().ddram_layouts)
    }

    /// Converts between dots and millimetres.
    #[doc(hidden)]
    pub fn dot_layout(&self) -> DotLayout {
        let Self { dot_size, dot_pitch, character_pitch, .. } = *self;
        DotLayout { dot_size, dot_pitch, character_pitch }
    }

    /// Relates the active area to the viewing area.
    #[doc(hidden)]
    pub fn areas(&self) -> Areas {
        Areas { active: self.active_area, view: self.view_area }
    }
}
