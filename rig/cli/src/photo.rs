//! What `read` and `check` share: one photograph, and the overlay that is drawn on it.

use std::path::PathBuf;

use image::{ImageFormat, RgbImage};
use lcdrig_input::InputError;
use lcdrig_vision::{Corners, Display, PhotoReading, find_and_read, load_picture, read_photo};

use crate::status::{Failure, unwritable};

#[derive(clap::Args)]
pub(crate) struct PhotoArgs {
    /// A JPEG, PNG, BMP or WebP file
    pub photo: PathBuf,
    /// The outer corners of the display's dots, in pixels, clockwise from the top left; give them
    /// if the display is not found automatically
    #[arg(long, value_name = "X,Y,X,Y,X,Y,X,Y", allow_hyphen_values = true)]
    pub corners: Option<Corners>,
    /// Write the photograph to this PNG, JPEG, BMP or WebP file, with the dots that were read drawn
    /// on it
    #[arg(long, value_name = "FILE")]
    pub overlay: Option<PathBuf>,
}

impl PhotoArgs {
    pub(crate) fn load(&self) -> Result<RgbImage, InputError> {
        load_picture(&self.photo)
    }

    /// Reads the display from the picture alone, without reference pictures, and saves any overlay.
    pub(crate) fn read(
        &self,
        picture: &RgbImage,
        display: Option<Display>,
    ) -> Result<PhotoReading, Failure> {
        let (width, height) = picture.dimensions();
        let reading = match (self.corners, display) {
            (None, _) => find_and_read(picture, display)?,
            (Some(_), None) => {
                let error = InputError::new("`--corners` also needs the size of the display");
                return Err(error.with_help("add `--module` or `--size`").into());
            }
            (Some(corners), Some(display)) if corners.fit_in(width, height) => {
                read_photo(picture, display, corners)?
            }
            (Some(_), Some(_)) => {
                let name = self.photo.display();
                let problem = format!("the corners lie outside {name}, which is {width}x{height}");
                let hint = "give them in pixels, measured on the picture as a viewer shows it";
                return Err(InputError::new(problem).with_help(hint).into());
            }
        };
        self.save_overlay(&[], || reading.overlay(picture))?;
        Ok(reading)
    }

    /// Saves the overlay if `--overlay` was given. Refuses to overwrite the photograph or any of
    /// the other input pictures.
    pub(crate) fn save_overlay(
        &self,
        other_inputs: &[&PathBuf],
        overlay: impl FnOnce() -> RgbImage,
    ) -> Result<(), InputError> {
        let Some(path) = &self.overlay else { return Ok(()) };
        let is_same = |input: &&PathBuf| {
            path.canonicalize().is_ok_and(|path| input.canonicalize().is_ok_and(|it| it == path))
        };
        if other_inputs.iter().chain([&&self.photo]).any(is_same) {
            let error = InputError::new(format!("the overlay would replace {}", path.display()));
            return Err(error.with_help("give `--overlay` another name"));
        }
        let format = ImageFormat::from_path(path).ok().filter(ImageFormat::writing_enabled);
        let format = format.ok_or_else(|| {
            InputError::new(format!("{} does not end in a picture format", path.display()))
                .with_help("end the overlay's name with .png, .jpg, .bmp or .webp")
        })?;
        overlay().save_with_format(path, format).map_err(|cause| unwritable(path, &cause))
    }
}

/// The display's corners, rounded to a tenth of a pixel.
pub(crate) fn rounded_corners(reading: &PhotoReading) -> [[f64; 2]; 4] {
    reading.corners().map(|corner| corner.map(|at| (f64::from(at) * 10.0).round() / 10.0))
}
