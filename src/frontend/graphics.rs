//! Figures inside the terminal, by the protocols of kitty, iTerm2 and sixel.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::io::{IsTerminal, stdout};

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::Result;
use crate::plot::Figure;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Protocol {
    Kitty,
    Iterm,
    Sixel,
}

impl Protocol {
    /// What `CONNECTOLAB_GRAPHICS` names, or else what the terminal is known or says to speak.
    pub fn detect() -> Option<Self> {
        let variable = |name| std::env::var(name).unwrap_or_default().to_lowercase();
        let names = ["TERM", "TERM_PROGRAM", "LC_TERMINAL"].map(variable).join(" ");
        let is_any = |known: &[&str]| known.iter().any(|name| names.contains(name));
        match variable("CONNECTOLAB_GRAPHICS").as_str() {
            "kitty" => Some(Self::Kitty),
            "iterm" | "iterm2" => Some(Self::Iterm),
            "sixel" => Some(Self::Sixel),
            "none" => None,
            // A multiplexer swallows the first two, and claims sixel whatever the terminal outside it can do.
            _ if !stdout().is_terminal() || is_any(&["tmux", "screen", "dumb"]) => None,
            _ if is_any(&["kitty", "ghostty"]) => Some(Self::Kitty),
            _ if is_any(&["iterm", "wezterm", "mintty"]) => Some(Self::Iterm),
            _ => reports_sixel().then_some(Self::Sixel),
        }
    }

    /// The escape sequence that draws `figure`, no wider than the window.
    pub fn encode(self, figure: &Figure) -> Result<String> {
        let inches = figure.size().0 / 25.4;
        let window = crossterm::terminal::window_size().map_or(0, |size| size.width);
        let widest = if window == 0 { 1000.0 } else { 0.95 * f64::from(window) };
        let dpi = (widest / inches).clamp(30.0, 180.0);
        if self == Self::Sixel {
            let (width, pixels) = figure.pixels_at(dpi)?;
            return Ok(sixel(width, &pixels));
        }
        let png = figure.png_at(dpi)?;
        if self == Self::Iterm {
            return Ok(format!(
                "\x1b]1337;File=inline=1;size={}:{}\x07",
                png.len(),
                BASE64_STANDARD.encode(&png)
            ));
        }
        // A chunk is at most 4096 characters, and `m=0` marks the last.
        let chunks = png.chunks(3072);
        let last = chunks.len() - 1;
        let chunk = |(index, bytes)| {
            let control = if index == 0 { "a=T,f=100,q=2," } else { "" };
            format!("\x1b_G{control}m={};{}\x1b\\", u8::from(index < last), BASE64_STANDARD.encode(bytes))
        };
        Ok(chunks.enumerate().map(chunk).collect())
    }
}

/// Asks for the terminal's primary attributes, among which 4 is sixel, and waits briefly for the answer.
#[cfg(unix)]
fn reports_sixel() -> bool {
    use std::io::{Read, Write};
    use std::os::unix::fs::OpenOptionsExt;
    use std::time::{Duration, Instant};

    let ask = || -> std::io::Result<Vec<u8>> {
        let mut tty = std::fs::File::options()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK)
            .open("/dev/tty")?;
        tty.write_all(b"\x1b[c")?;
        let (start, mut answer) = (Instant::now(), Vec::new());
        while !(answer.ends_with(b"c") && answer.contains(&0x1b))
            && start.elapsed() < Duration::from_millis(500)
        {
            let mut byte = [0];
            match tty.read(&mut byte) {
                Ok(1) => answer.extend(byte),
                _ => std::thread::sleep(Duration::from_millis(5)),
            }
        }
        Ok(answer)
    };
    if !std::io::stdin().is_terminal() || crossterm::terminal::enable_raw_mode().is_err() {
        return false;
    }
    let answer = ask().unwrap_or_default();
    let _ = crossterm::terminal::disable_raw_mode();
    String::from_utf8_lossy(&answer).split([';', 'c']).skip(1).any(|attribute| attribute == "4")
}

#[cfg(not(unix))]
fn reports_sixel() -> bool {
    false
}

/// An image in bands of six rows, with one pass over a band for each of its colours.
fn sixel(width: usize, pixels: &[[u8; 3]]) -> String {
    let (palette, indices) = quantised(pixels);
    let mut text = format!("\x1bPq\"1;1;{width};{}", pixels.len() / width);
    for (index, colour) in palette.iter().enumerate() {
        let [r, g, b] = colour.map(|channel| (u32::from(channel) * 100 + 127) / 255);
        let _ = write!(text, "#{index};2;{r};{g};{b}");
    }
    for band in indices.chunks(6 * width) {
        let mut passes = BTreeMap::<usize, Vec<u8>>::new();
        for (offset, &colour) in band.iter().enumerate() {
            passes.entry(colour).or_insert_with(|| vec![0; width])[offset % width] |= 1 << (offset / width);
        }
        for (colour, columns) in passes {
            let _ = write!(text, "#{colour}");
            for run in columns.chunk_by(|a, b| a == b) {
                let symbol = char::from(b'?' + run[0]);
                let _ = if run.len() > 1 {
                    write!(text, "!{}{symbol}", run.len())
                } else {
                    write!(text, "{symbol}")
                };
            }
            text.push('$');
        }
        text.push('-');
    }
    text + "\x1b\\"
}

/// At most 256 colours, the commonest of the cells of a coarse grid, and the nearest of them for each pixel.
fn quantised(pixels: &[[u8; 3]]) -> (Vec<[u8; 3]>, Vec<usize>) {
    let cell = |pixel: &[u8; 3]| pixel.iter().fold(0, |cell, &channel| cell << 4 | usize::from(channel >> 4));
    let mut sums = vec![(0_u64, [0_u64; 3]); 1 << 12];
    for pixel in pixels {
        let (count, sum) = &mut sums[cell(pixel)];
        *count += 1;
        (0..3).for_each(|channel| sum[channel] += u64::from(pixel[channel]));
    }
    let mean = |&(count, sum): &(u64, [u64; 3])| sum.map(|total| ((total + count / 2) / count.max(1)) as u8);
    let mut common: Vec<_> = sums.iter().filter(|(count, _)| *count > 0).collect();
    common.sort_by_key(|(count, _)| std::cmp::Reverse(*count));
    let palette: Vec<[u8; 3]> = common.into_iter().take(256).map(mean).collect();
    let distance =
        |a: [u8; 3], b: [u8; 3]| (0..3).map(|i| u32::from(a[i].abs_diff(b[i])).pow(2)).sum::<u32>();
    let nearest =
        |colour| (0..palette.len()).min_by_key(|&index| distance(palette[index], colour)).unwrap_or(0);
    let of_cell: Vec<usize> = sums.iter().map(|sum| nearest(mean(sum))).collect();
    let indices = pixels.iter().map(|pixel| of_cell[cell(pixel)]).collect();
    (palette, indices)
}
