//! The key to a colour scale. A pointed end says that some values lie beyond it.

use super::canvas::{Align, Area, Canvas, Label};
use super::chart::{TICK, TICK_GAP, level_ticks};
use super::colour::{ColourScale, INK};
use super::font::{self, BODY, LINE};
use super::raster::Raster;

const THICKNESS: f64 = 6.0;
const TIP: f64 = 5.0;
const STEPS: usize = 256;

impl ColourScale {
    /// The width that an upright bar of this length takes, with its labels.
    pub(super) fn upright_room(&self, label: &str, length: f64) -> f64 {
        let ticks = font::widest(self.scale.upright_ticks(length).iter().map(|tick| &tick.label));
        THICKNESS + TICK_GAP + ticks + 3.0 + font::wrap(label, BODY, length, 2).len() as f64 * LINE
    }

    /// Draws a level bar from `left` and `top`, and returns the lower edge of its labels.
    pub(super) fn draw_level(
        &self,
        canvas: &mut Canvas,
        label: &str,
        (left, top): (f64, f64),
        length: f64,
    ) -> f64 {
        let bar = Area { left, top, width: length, height: THICKNESS };
        canvas
            .mosaic(Raster::from_fn(STEPS, 2, |column, _| self.at(column as f64 / (STEPS - 1) as f64)), bar);
        canvas.outline(bar, INK, 0.4);
        for (end, edge, tip) in
            [(0, left, -TIP), (1, bar.right(), TIP)].into_iter().filter(|end| self.overflows[end.0])
        {
            let corners = [(edge, top), (edge, bar.bottom()), (edge + tip, bar.centre().1)];
            canvas.polygon(corners, self.at(end as f64), 1.0);
        }
        level_ticks(canvas, &self.scale.level_ticks(length), bar);
        let mut bottom = bar.bottom() + TICK_GAP + LINE;
        for line in font::wrap(label, BODY, 1.7 * length, 2) {
            canvas.text(Label::new(line, (bar.centre().0, bottom + 5.0), Align::Middle));
            bottom += LINE;
        }
        bottom
    }

    /// Draws an upright bar from `left` and `top`.
    pub(super) fn draw_upright(
        &self,
        canvas: &mut Canvas,
        label: &str,
        (left, top): (f64, f64),
        length: f64,
    ) {
        let [below, above] = self.overflows.map(|overflows| if overflows { TIP } else { 0.0 });
        let bar = Area { left, top: top + above, width: THICKNESS, height: length - above - below };
        let ramp = Raster::from_fn(2, STEPS, |_, row| self.at(1.0 - row as f64 / (STEPS - 1) as f64));
        canvas.mosaic(ramp, bar);
        canvas.outline(bar, INK, 0.4);
        for (share, edge, tip) in [(0.0, bar.bottom(), below), (1.0, bar.top, -above)] {
            let corners = [(left, edge), (bar.right(), edge), (bar.centre().0, edge + tip)];
            canvas.polygon(corners, self.at(share), 1.0);
        }
        for tick in self.scale.upright_ticks(length) {
            let y = bar.bottom() - tick.share * bar.height;
            canvas.line([(bar.right(), y), (bar.right() + TICK, y)], INK, 0.6);
            canvas.text(Label::new(tick.label, (bar.right() + TICK_GAP, y - 0.5), Align::Start));
        }
        let right = left + self.upright_room(label, length);
        for (row, line) in font::wrap(label, BODY, length, 2).iter().rev().enumerate() {
            let at = (right - (row as f64 + 0.5) * LINE, top + length / 2.0);
            canvas.text(Label::new(line, at, Align::Middle).upright());
        }
    }
}
