//! Figures as PNG and PDF, both converted from the SVG.

use std::io::Write;
use std::path::Path;

use resvg::{tiny_skia, usvg};

use super::canvas::failed;
use super::raster::Raster;
use super::{Figure, font};
use crate::error::ensure;
use crate::io::write_atomically;
use crate::options::options;
use crate::{Error, Result};

/// The resolution that journals ask for.
const PRINT_DPI: f64 = 300.0;
/// The most pixels in a PNG.
const MAX_PIXELS: f64 = 1e8;

options! {
    /// Options of [`Figure::save_with`].
    pub struct SaveOptions {
        /// A PNG's resolution, in dots per inch.
        pub dpi: f64 = PRINT_DPI,
    }
}

impl Figure {
    /// A PNG file at 300 dots per inch.
    pub fn png(&self) -> Result<Vec<u8>> {
        self.png_at(PRINT_DPI)
    }

    /// A PNG file at `dpi` dots per inch.
    pub fn png_at(&self, dpi: f64) -> Result<Vec<u8>> {
        let (width, pixels) = self.pixels_at(dpi)?;
        Raster { width, height: pixels.len() / width, pixels }.png(dpi).map_err(failed)
    }

    /// The width in pixels, and the pixels row by row.
    pub(crate) fn pixels_at(&self, dpi: f64) -> Result<(usize, Vec<[u8; 3]>)> {
        ensure!((20.0..=2400.0).contains(&dpi), argument, "`dpi` must be from 20 to 2400; it is {dpi}");
        let [width, height] = [self.size.0, self.size.1].map(|side| (side * dpi / 72.0).round());
        if width * height > MAX_PIXELS {
            return Err(Error::limit(format!(
                "the PNG would be {width} × {height}; the limit is 100 megapixels"
            ))
            .with_help("lower `dpi`, or save it as PDF or SVG"));
        }
        let tree = self.tree()?;
        let mut pixmap =
            tiny_skia::Pixmap::new(width as u32, height as u32).ok_or_else(|| failed("it is empty"))?;
        pixmap.fill(tiny_skia::Color::WHITE);
        let zoom = dpi as f32 / 72.0;
        resvg::render(&tree, tiny_skia::Transform::from_scale(zoom, zoom), &mut pixmap.as_mut());
        let pixels = pixmap.data().as_chunks::<4>().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        Ok((width as usize, pixels))
    }

    /// A PDF file of one page, with its font embedded.
    pub fn pdf(&self) -> Result<Vec<u8>> {
        let pdf = svg2pdf::to_pdf(&self.tree()?, Default::default(), Default::default()).map_err(failed)?;
        Ok(with_sorted_resources(&pdf))
    }

    /// Writes the figure. The extension picks the format: `.svg`, `.png` or `.pdf`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, &SaveOptions::default())
    }

    /// As [`Figure::save`], with options.
    pub fn save_with(&self, path: impl AsRef<Path>, options: &SaveOptions) -> Result<()> {
        let path = path.as_ref();
        let bytes = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "svg" => self.svg().into_bytes(),
            "png" => self.png_at(options.dpi)?,
            "pdf" => self.pdf()?,
            _ => {
                return Err(Error::argument("a figure cannot be saved in this format")
                    .in_file(path)
                    .with_help("end the name with .svg, .png or .pdf"));
            }
        };
        write_atomically(path, |file| file.write_all(&bytes))
    }

    /// The drawing, in points.
    fn tree(&self) -> Result<usvg::Tree> {
        let mut options = usvg::Options { dpi: 72.0, ..Default::default() };
        options
            .fontdb_mut()
            .load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(font::bytes())));
        usvg::Tree::from_str(&self.svg(), &options).map_err(failed)
    }
}

/// svg2pdf lists resources (lines such as `/gs0 12 0 R`) in the order of a hash map, which differs from run to
/// run. Sorting each list moves no object, so the file's offsets hold.
fn with_sorted_resources(pdf: &[u8]) -> Vec<u8> {
    let is_resource = |line: &[u8]| {
        matches!(line.trim_ascii_start(), [b'/', b'a'..=b'z', ..])
            && line.ends_with(b" 0 R\n")
            && line.is_ascii()
    };
    let mut lines: Vec<&[u8]> = pdf.split_inclusive(|&byte| byte == b'\n').collect();
    lines.chunk_by_mut(|a, b| is_resource(a) && is_resource(b)).for_each(<[_]>::sort_unstable);
    lines.concat()
}
