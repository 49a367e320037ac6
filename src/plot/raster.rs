//! Opaque images, for what would be too many shapes: large matrices, dense clouds and shaded surfaces.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use plotters::style::RGBColor;

use super::colour::{Colour, mix};

/// Rows of red, green and blue bytes, from the top.
pub(super) struct Raster {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Raster {
    /// An image with the colour `paint(column, row)` at each pixel.
    pub fn from_fn(width: usize, height: usize, paint: impl Fn(usize, usize) -> Colour) -> Self {
        let mut pixels = Vec::with_capacity(width * height);
        for row in 0..height {
            pixels.extend((0..width).map(|column| paint(column, row)).map(|RGBColor(r, g, b)| [r, g, b]));
        }
        Self { width, height, pixels }
    }

    /// Blends a disc with a smooth edge into the image.
    pub fn disc(&mut self, (x, y): (f64, f64), radius: f64, colour: Colour, opacity: f64) {
        let span = |centre: f64, size: usize| {
            (centre - radius - 0.5) as usize..((centre + radius + 1.5) as usize).min(size)
        };
        for row in span(y, self.height) {
            for column in span(x, self.width) {
                let (dx, dy) = (column as f64 + 0.5 - x, row as f64 + 0.5 - y);
                let cover = (radius + 0.5 - (dx * dx + dy * dy).sqrt()).clamp(0.0, 1.0);
                let pixel = &mut self.pixels[row * self.width + column];
                let RGBColor(r, g, b) = mix(RGBColor(pixel[0], pixel[1], pixel[2]), colour, cover * opacity);
                *pixel = [r, g, b];
            }
        }
    }

    /// The image as a PNG file that states its resolution.
    pub fn png(&self, dpi: f64) -> io::Result<Vec<u8>> {
        const UP_FILTER: u8 = 2;
        let stride = 3 * self.width;
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(3));
        let (blank, mut filtered) = (vec![0; stride], vec![UP_FILTER; stride + 1]);
        let mut above = blank.as_slice();
        for row in self.pixels.as_flattened().chunks_exact(stride) {
            for ((difference, byte), above) in filtered[1..].iter_mut().zip(row).zip(above) {
                *difference = byte.wrapping_sub(*above);
            }
            encoder.write_all(&filtered)?;
            above = row;
        }
        let [width, height, per_metre] =
            [self.width as u32, self.height as u32, (dpi / 0.0254).round() as u32].map(u32::to_be_bytes);
        let chunks = [
            (b"IHDR", [&width[..], &height, &[8, 2, 0, 0, 0]].concat()),
            (b"pHYs", [&per_metre[..], &per_metre, &[1]].concat()),
            (b"IDAT", encoder.finish()?),
            (b"IEND", Vec::new()),
        ];
        let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
        for (name, data) in chunks {
            let mut checksum = Crc::new();
            checksum.update(name);
            checksum.update(&data);
            let (length, checksum) = ((data.len() as u32).to_be_bytes(), checksum.sum().to_be_bytes());
            file.extend([&length[..], name, &data, &checksum].concat());
        }
        Ok(file)
    }
}
